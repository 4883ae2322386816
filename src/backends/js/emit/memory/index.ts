// Memory is reached in one of three ways. Lowering chooses, by what it gives an access as its first operand.

import type { Value } from '../../../../ir/function.ts';
import type { ByOp } from '../../../../ir/ops/index.ts';
import type * as js from '../../estree.ts';
import { type ExpressionWriter, type OpWriter, writes } from '../expression-writer.ts';
import { accessByAccessor } from './by-accessor.ts';
import { accessByElements } from './by-elements.ts';
import { accessByView, currentView } from './by-view.ts';

function access(w: ExpressionWriter, value: Value): js.Expression {
  const [way] = value.args;
  if (way.op !== 'handle') return accessByView(w, value);
  return way.data === 'accessors' ? accessByAccessor(w, value) : accessByElements(w, value);
}

export const MEMORY_WRITERS: ByOp<OpWriter> = {
  'memory.view': writes('exact', (w, { imm }) => currentView(w.scope, imm)),
  'view.get': writes('exact', access),
  'view.set': writes('exact', access),
};

// Writes constant expressions.

import type { Block, IrFunction, Value } from '../../ir/function.ts';
import type { Initialiser } from '../../ir/module.ts';
import type { RefType, ValueType } from '../../ir/types.ts';
import { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { Expression } from '../../wasm-binary/module-image.ts';
import { writeConstant } from './constants.ts';
import { type Context, type Selection, selectInstruction } from './instructions.ts';
import type { ModuleScope } from './scope.ts';

/** No pass has run on the function, so it is still one tree, though of any depth. */
function writeTree(fn: IrFunction, context: Context): void {
  const reversed: [Value, Selection][] = [];
  const pending = [...(fn.blocks.at(-1) as Block).exit.args];
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    const selection = selectInstruction(value, context);
    reversed.push([value, selection]);
    for (const operand of selection.operands) pending.push(operand);
  }
  for (const [value, { write }] of reversed.reverse()) write(context, value);
}

export function writeInitialiser(initialiser: Initialiser, type: ValueType, scope: ModuleScope): Expression {
  const out = new CodeWriter();
  if (initialiser.kind === 'constant') writeConstant(out, initialiser.type, initialiser.value);
  else if (initialiser.kind === 'null') out.opWithHeapType('ref.null', (type as RefType).heap);
  else if (initialiser.kind === 'function') out.op('ref.func', initialiser.index);
  else writeTree(initialiser.build(), { out, scope, isInlined: () => true });
  out.op('end');
  return out.toBytes();
}

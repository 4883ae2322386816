// Until a function is optimised, each `DataView` method is a slow call of a built-in. A call of an accessor that is
// already optimised takes about half as long, and far less code.

import type { Value } from '../../../../ir/function.ts';
import * as js from '../../estree.ts';
import type { ExpressionWriter } from '../expression-writer.ts';
import { limitedOffset } from './addresses.ts';
import { methodOf, storedValue } from './by-view.ts';

export function accessByAccessor(w: ExpressionWriter, value: Value): js.Expression {
  const { scope } = w;
  const { imm: memory, args } = value;
  const { name } = methodOf(value);
  const accessor = scope.late(`$${name}$${memory}`, () =>
    scope.callRuntime('accessorOf', scope.memory(memory), js.string(name)),
  );
  const operands = [w.addend(args[1]), js.number(limitedOffset(value))];
  for (let i = 2; i < args.length; i++) operands.push(storedValue(w, args[i]));
  return js.call(w.at(value, accessor), operands);
}

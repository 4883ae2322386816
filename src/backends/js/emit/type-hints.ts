import type { IrFunction, Value } from '../../../ir/function.ts';
import * as js from '../estree.ts';

const isOpaque = ({ op, block }: Value): boolean =>
  op === 'param' ? block?.id === 0 : op.startsWith('call') || op === 'global.get' || op === 'result.get';

/**
 * The numbers that are worth marking with `| 0` or `+` as they arrive. A JIT knows nothing of an argument or of a call's
 * result. Arithmetic on one teaches it the type, but a merge keeps it boxed, and a store converts it the slow way.
 */
export function findValuesToHint(fn: IrFunction, hintsFloats: boolean): Set<Value> {
  const hinted = new Set<Value>();
  const consider = (value: Value): void => {
    const isNumber = value.type === 'i32' || (hintsFloats && (value.type === 'f32' || value.type === 'f64'));
    if (isNumber && isOpaque(value)) hinted.add(value);
  };
  for (const { body, edges } of fn.blocks) {
    for (const { op, args } of body) if (op === 'view.set') consider(args[2]);
    for (const { args } of edges) args.forEach(consider);
  }
  return hinted;
}

export function withHint({ type }: Value, expression: js.Expression): js.Expression {
  return type === 'i32' ? js.binary('|', expression, js.ZERO) : js.unary('+', expression);
}

import type { Initialiser } from '../../../ir/module.ts';
import { lowHalf } from '../../../ir/ops/integer.ts';
import type { AddressType, ValueType } from '../../../ir/types.ts';
import { compileFunction, type FunctionOptions } from '../compile-function.ts';
import * as js from '../estree.ts';
import { laneTypes } from '../lanes.ts';
import type { Scope } from '../scope.ts';

/** What the parts of `instantiate` are written with. */
export interface InstanceContext {
  readonly scope: Scope;
  readonly options: FunctionOptions;
  /** An expression for some bytes of the input. */
  readonly bytes: (bytes: Uint8Array) => js.Expression;
  /** An expression for the record of a function that the module defines. */
  readonly record: (index: number, type: js.Expression, adapter: js.Expression) => js.Expression;
}

/** What a function returns, if it does nothing else. */
function soleExpression([only, ...others]: readonly js.Statement[]): js.Expression | undefined {
  if (others.length > 0 || only.type !== 'FunctionDeclaration') return undefined;
  const [first] = only.body.body;
  return first?.type === 'ReturnStatement' ? (first.argument ?? undefined) : undefined;
}

/** The lanes of an initial value. They must be evaluated in order. */
export function initialLanes(
  { scope, options }: InstanceContext,
  initial: Initialiser,
  type: ValueType,
): js.Expression[] {
  switch (initial.kind) {
    case 'null':
      return [js.NULL];
    case 'function':
      return [scope.functionRecord(initial.index)];
    case 'constant': {
      const { value } = initial;
      if (typeof value === 'number') return [js.number(value)];
      return laneTypes(type).map((_, lane) => js.number(lowHalf(value >> BigInt(32 * lane))));
    }
    case 'computed': {
      const definition = compileFunction(initial.build(), '$value', scope, options);
      const call = js.returning(js.call(js.identifier('$value'), []));
      const first = soleExpression(definition) ?? js.call(js.arrow([], [...definition, call]), []);
      return laneTypes(type).map((_, lane) => (lane === 0 ? first : scope.resultSlot(true, lane - 1)));
    }
  }
}

const OUT_OF_ANY_BOUNDS = 2 ** 32 - 1;

export function constantOffset(offset: Initialiser): number | undefined {
  if (offset.kind !== 'constant') return undefined;
  const { value } = offset;
  return typeof value === 'number' ? value >>> 0 : Math.min(Number(BigInt.asUintN(64, value)), OUT_OF_ANY_BOUNDS);
}

/** Where a segment goes, as a number that the runtime reads as unsigned. */
export function offsetOf(context: InstanceContext, offset: Initialiser, address: AddressType): js.Expression {
  const constant = constantOffset(offset);
  if (constant !== undefined) return js.number(constant);
  const [low, high] = initialLanes(context, offset, address);
  // A high half that is not zero sets every bit.
  return high === undefined ? low : js.binary('|', low, js.conditional(high, js.number(-1), js.ZERO));
}

// Constants, arithmetic, conversions and comparisons.

import { PURE } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import type { NumberType } from '../../../ir/types.ts';
import type { Instruction } from '../model.ts';
import { isShift } from '../opcodes.ts';
import { type MethodState, valueTypeOf } from './state.ts';

const INTEGER_OPERATORS: Readonly<Record<string, string>> = {
  div: 'div_s',
  rem: 'rem_s',
  shr: 'shr_s',
  ushr: 'shr_u',
};

const bits = new DataView(new ArrayBuffer(8));

const opFor = (type: string, operator: string): OpName => `${valueTypeOf(type)}.${operator}` as OpName;
const isFloating = (type: string): boolean => type === 'F' || type === 'D';

/** A constant is set under every reading. Those that nothing uses disappear. */
export function liftConstant(state: MethodState, { opcode, a, literal, operands }: Instruction): void {
  const { out } = state;
  if (opcode.kind === 'const-wide') {
    bits.setBigInt64(0, operands.wide);
    state.set(a, 'J', out.i64(operands.wide));
    state.set(a, 'D', out.f64(bits.getFloat64(0)));
    return;
  }
  bits.setInt32(0, literal);
  state.set(a, 'I', out.i32(literal));
  state.set(a, 'F', out.fn.constant('f32', bits.getFloat32(0)));
  if (literal === 0) state.set(a, 'L', state.null());
}

/** The least integer over -1 wraps in Java, where the IR's division traps. */
function divide(state: MethodState, type: string, operator: string, dividend: Value, divisor: Value): Value {
  const { out } = state;
  const op = opFor(type, INTEGER_OPERATORS[operator]);
  state.throwIf(out.isZero(divisor), 'dexDivideByZero');
  if (type === 'I') return out.emitWithEffects(PURE, op, 'i32', [dividend, divisor]);
  if (operator === 'rem') return out.op(op, dividend, divisor);
  const negates = out.op('i64.eq', divisor, out.i64(-1n));
  const negated = out.select(negates, out.op('i64.sub', out.i64(0n), dividend), dividend);
  return out.op(op, negated, out.select(negates, out.i64(1n), divisor));
}

function binary(state: MethodState, type: string, operator: string, first: Value, second: Value): Value {
  const { out } = state;
  if (operator === 'rsub') return out.op('i32.sub', second, first);
  if (isFloating(type)) {
    return operator === 'rem'
      ? state.runtime('dexRemainder', type, PURE, first, second)
      : out.op(opFor(type, operator), first, second);
  }
  if (operator === 'div' || operator === 'rem') return divide(state, type, operator, first, second);
  const widened = second.type === first.type ? second : out.op('i64.extend_i32_u', second);
  return out.op(opFor(type, INTEGER_OPERATORS[operator] ?? operator), first, widened);
}

function unary({ out }: MethodState, type: string, operator: string, value: Value): Value {
  const constant = (number: number): Value =>
    out.fn.constant(value.type as NumberType, type === 'J' ? BigInt(number) : number);
  if (operator === 'not') return out.op(opFor(type, 'xor'), value, constant(-1));
  // With --exact-nan the IR's negation may box a NaN, and the library takes only numbers.
  return isFloating(type)
    ? out.op(opFor(type, 'mul'), value, constant(-1))
    : out.op(opFor(type, 'sub'), constant(0), value);
}

function convert({ out }: MethodState, from: string, to: string, value: Value): Value {
  if (to === 'B' || to === 'S') return out.op(to === 'B' ? 'i32.extend8_s' : 'i32.extend16_s', value);
  if (to === 'C') return out.op('i32.and', value, out.i32(0xffff));
  if (isFloating(from) && isFloating(to)) return out.op(to === 'F' ? 'f32.demote_f64' : 'f64.promote_f32', value);
  if (isFloating(from) || isFloating(to)) {
    return out.op(opFor(to, `${isFloating(to) ? 'convert' : 'trunc_sat'}_${value.type}_s`), value);
  }
  return out.op(to === 'I' ? 'i32.wrap_i64' : 'i64.extend_i32_s', value);
}

export function liftArithmetic(state: MethodState, { opcode, a, b, c, literal }: Instruction): void {
  const { kind, type, variant } = opcode;
  const first = state.get(b, type);
  if (kind === 'convert') {
    state.set(a, variant, convert(state, type, variant, first));
  } else if (kind === 'unary') {
    state.set(a, type, unary(state, type, variant, first));
  } else {
    const second = kind === 'binary' ? state.get(c, isShift(opcode) ? 'I' : type) : state.out.i32(literal);
    state.set(a, type, binary(state, type, variant, first, second));
  }
}

/** A condition of `if`, on integers or references. */
export function test({ out }: MethodState, type: string, condition: string, first: Value, second: Value): Value {
  if (type !== 'L')
    return out.op(opFor(type, condition === 'eq' || condition === 'ne' ? condition : `${condition}_s`), first, second);
  const areSame = second.op === 'ref.null' ? out.op('ref.is_null', first) : out.op('ref.eq', first, second);
  return condition === 'eq' ? areSame : out.isZero(areSame);
}

/** Tests how the result of a `cmp` instruction compares with zero, straight from that instruction's operands. */
export type Comparison = (condition: string) => Value;

const OPPOSITES: Readonly<Record<string, string>> = { lt: 'ge', ge: 'lt', gt: 'le', le: 'gt' };

export function liftComparison(state: MethodState, { opcode: { type, variant }, a, b, c }: Instruction): Comparison {
  const { out } = state;
  const [first, second] = [state.get(b, type), state.get(c, type)];
  const comparison: Comparison = (condition) => {
    if (type === 'J') return test(state, type, condition, first, second);
    // For a NaN, `cmpg` gives "greater" and `cmpl` gives "less", whereas the IR's orderings are all false.
    const holdsForNan = condition[0] === variant[3];
    const ordering = out.op(opFor(type, holdsForNan ? OPPOSITES[condition] : condition), first, second);
    return holdsForNan ? out.isZero(ordering) : ordering;
  };
  state.set(a, 'I', out.op('i32.sub', comparison('gt'), comparison('lt')));
  return comparison;
}

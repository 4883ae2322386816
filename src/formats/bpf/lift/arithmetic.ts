// Arithmetic and comparisons, in 32 bits wherever the ranges of the values allow.

import { PURE } from '../../../ir/effects.ts';
import type { Emitter } from '../../../ir/emitter.ts';
import type { Value } from '../../../ir/function.ts';
import { constantOf, exactly, isWithin, type Range, S32, U31, U32 } from '../analysis/range.ts';
import type { Arithmetic, FormOf } from '../instructions.ts';
import type { Step } from '../module.ts';
import type { Lifting } from './context.ts';
import { lowBytes, lowHalf, reverseBytes } from './words.ts';

type IntegerType = 'i32' | 'i64';

const PLAIN_OPS = {
  add: 'add',
  sub: 'sub',
  mul: 'mul',
  or: 'or',
  and: 'and',
  xor: 'xor',
  lsh: 'shl',
  rsh: 'shr_u',
  arsh: 'shr_s',
} as const;

const COMPARISONS = { gt: 'gt', ge: 'ge', lt: 'lt', le: 'le', sgt: 'gt', sge: 'ge', slt: 'lt', sle: 'le' } as const;

/** The low half of the result depends only on the low halves of the operands. */
const MODULAR: readonly Arithmetic[] = ['add', 'sub', 'mul', 'or', 'and', 'xor', 'neg'];

function constant(out: Emitter, type: IntegerType, value: number): Value {
  return type === 'i32' ? out.i32(value) : out.i64(BigInt(value));
}

/** Division never traps. The divisors that would are replaced by 1, which is nearly what is wanted of them. */
function divide(out: Emitter, operation: 'div' | 'sdiv' | 'mod' | 'smod', a: Value, b: Value): Value {
  const type = a.type as IntegerType;
  const isZero = out.isZero(b);
  const isMinusOne = operation === 'sdiv' ? out.op(`${type}.eq`, b, constant(out, type, -1)) : out.i32(0);
  const divisor = out.select(out.op('i32.or', isZero, isMinusOne), constant(out, type, 1), b);
  const name = ({ div: 'div_u', sdiv: 'div_s', mod: 'rem_u', smod: 'rem_s' } as const)[operation];
  const result = out.emitWithEffects(PURE, `${type}.${name}`, type, [a, divisor]);
  if (operation === 'mod' || operation === 'smod') return out.select(isZero, a, result);
  const zero = constant(out, type, 0);
  return out.select(isZero, zero, out.select(isMinusOne, out.op(`${type}.sub`, zero, a), result));
}

/** The operands have one type, and so has the result. */
export function calculate(out: Emitter, operation: Arithmetic, a: Value, b: Value): Value {
  const type = a.type as IntegerType;
  switch (operation) {
    case 'mov':
      return b;
    case 'neg':
      return out.op(`${type}.sub`, constant(out, type, 0), a);
    case 'div':
    case 'sdiv':
    case 'mod':
    case 'smod':
      return divide(out, operation, a, b);
    default:
      return out.op(`${type}.${PLAIN_OPS[operation]}`, a, b);
  }
}

function rangeOfOperand(lifting: Lifting, { form, src, imm }: Step): Range {
  return form.usesSource ? lifting.rangeOf(src) : exactly(BigInt(imm));
}

/** Whether a 64-bit operation gives the same as the 32-bit one. */
function isNarrow(operation: Arithmetic, a: Range, b: Range, result: Range): boolean {
  if (MODULAR.includes(operation)) return isWithin(result, U32);
  if (operation === 'div' || operation === 'mod') return isWithin(a, U32) && isWithin(b, U32);
  const isShortShift = b.min >= 0n && b.max < 32n;
  return isShortShift && (operation === 'rsh' ? isWithin(a, U32) : operation === 'lsh' && isWithin(result, U32));
}

export function liftArithmetic(
  lifting: Lifting,
  step: Step,
  { operation, width }: FormOf<'arithmetic'>,
  result: Range,
): Value {
  const { out } = lifting;
  const known = constantOf(result);
  if (known !== undefined) return out.i64(known);
  const [a, b] = [lifting.get(step.dst), lifting.operand(step)];
  const isWide = width === 64 && !isNarrow(operation, lifting.rangeOf(step.dst), rangeOfOperand(lifting, step), result);
  return isWide ? calculate(out, operation, a, b) : calculate(out, operation, lowHalf(out, a), lowHalf(out, b));
}

/** Sign-extends the low `bits` of a value, to an i32. */
export function signExtended(out: Emitter, value: Value, bits: number): Value {
  const low = lowHalf(out, value);
  return bits === 32 ? low : out.op(bits === 8 ? 'i32.extend8_s' : 'i32.extend16_s', low);
}

export function liftSwap(lifting: Lifting, { dst }: Step, { order, bits }: FormOf<'swap'>): Value {
  const isNative = order === (lifting.description.littleEndian ? 'le' : 'be');
  return (isNative ? lowBytes : reverseBytes)(lifting.out, lifting.get(dst), bits / 8);
}

export function liftCondition(lifting: Lifting, step: Step, { test, width }: FormOf<'branch'>): Value {
  const { out } = lifting;
  const ranges = [lifting.rangeOf(step.dst), rangeOfOperand(lifting, step)];
  const bothWithin = (bounds: Range): boolean => ranges.every((range) => isWithin(range, bounds));
  // Sign extension keeps both orders. After zero extension both are the unsigned one.
  const isZeroExtended = width === 64 && !bothWithin(S32) && bothWithin(U32);
  const type = width === 32 || bothWithin(S32) || isZeroExtended ? 'i32' : 'i64';
  const [a, b] = [lifting.get(step.dst), lifting.operand(step)].map((value) =>
    type === 'i32' ? lowHalf(out, value) : value,
  );
  if (test === 'set') return out.op(`${type}.ne`, out.op(`${type}.and`, a, b), constant(out, type, 0));
  if (test === 'eq' || test === 'ne') return out.op(`${type}.${test}`, a, b);
  const isSigned = bothWithin(U31) || (test.startsWith('s') && !isZeroExtended);
  return out.op(`${type}.${COMPARISONS[test]}_${isSigned ? 's' : 'u'}`, a, b);
}

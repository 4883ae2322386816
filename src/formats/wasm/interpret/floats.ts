// Float operators (the specification's "Floating-Point Operations"). Arithmetic sees a boxed NaN as NaN, so any NaN
// that it produces is the positive canonical one, as in the specification's deterministic profile.

import {
  type ExactFloat,
  exactF32Bits,
  exactF32FromBits,
  exactF64Bits,
  exactF64FromBits,
} from '../../../../runtime/nan.ts';
import { intResults } from '../../../../runtime/results.ts';
import { joinHalves, splitHalves } from './values.ts';

export function f64Bits(value: ExactFloat): bigint {
  return joinHalves(exactF64Bits(value), intResults[0]);
}

export function f64FromBits(bits: bigint): ExactFloat {
  return exactF64FromBits(...splitHalves(bits));
}

interface FloatFormat {
  /** Doubles have over twice the precision of floats, so rounding a result twice does no harm. */
  round(value: number): number;
  isNegative(value: ExactFloat): boolean;
  negate(value: ExactFloat): ExactFloat;
}

type Unary = (a: ExactFloat) => ExactFloat;
type Binary = (a: ExactFloat, b: ExactFloat) => ExactFloat;
type Comparison = (a: ExactFloat, b: ExactFloat) => number;

export type FloatOperators = Record<'abs' | 'neg' | 'ceil' | 'floor' | 'trunc' | 'nearest' | 'sqrt', Unary> &
  Record<'add' | 'sub' | 'mul' | 'div' | 'min' | 'max' | 'copysign', Binary> &
  Record<'eq' | 'ne' | 'lt' | 'gt' | 'le' | 'ge', Comparison>;

function roundToEven(value: number): number {
  const isTie = Math.abs(value % 1) === 0.5;
  return isTie ? 2 * Math.round(value / 2) : Math.round(value);
}

function floatOperators({ round, isNegative, negate }: FloatFormat): FloatOperators {
  return {
    eq: (a, b) => Number(+a === +b),
    ne: (a, b) => Number(+a !== +b),
    lt: (a, b) => Number(+a < +b),
    gt: (a, b) => Number(+a > +b),
    le: (a, b) => Number(+a <= +b),
    ge: (a, b) => Number(+a >= +b),
    abs: (a) => (isNegative(a) ? negate(a) : a),
    neg: negate,
    copysign: (a, b) => (isNegative(a) === isNegative(b) ? a : negate(a)),
    ceil: (a) => Math.ceil(+a),
    floor: (a) => Math.floor(+a),
    trunc: (a) => Math.trunc(+a),
    nearest: (a) => roundToEven(+a),
    sqrt: (a) => round(Math.sqrt(+a)),
    add: (a, b) => round(+a + +b),
    sub: (a, b) => round(+a - +b),
    mul: (a, b) => round(+a * +b),
    div: (a, b) => round(+a / +b),
    min: (a, b) => Math.min(+a, +b),
    max: (a, b) => Math.max(+a, +b),
  };
}

export const F32 = floatOperators({
  round: Math.fround,
  isNegative: (value) => exactF32Bits(value) < 0,
  negate: (value) => exactF32FromBits(exactF32Bits(value) ^ (1 << 31)),
});

export const F64 = floatOperators({
  round: (value) => value,
  isNegative: (value) => f64Bits(value) < 0n,
  negate: (value) => f64FromBits(f64Bits(value) ^ (1n << 63n)),
});

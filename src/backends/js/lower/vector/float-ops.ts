// Arithmetic on float lanes, and conversions to and from them.

import type { OpName } from '../../../../ir/ops/index.ts';
import { MIN_I32 } from '../../../../ir/ops/integer.ts';
import { bitselect } from './bit-ops.ts';
import { compareLanes } from './comparisons.ts';
import { bothSigns, type Expansion, type Expansions } from './expansion.ts';
import { keepLow } from './permutation.ts';
import { type FloatShape, LANE_BYTES, Lanes, type Shape, VECTOR_BYTES, WORD_BYTES } from './vector.ts';

const ARITHMETIC = ['add', 'sub', 'mul', 'div', 'min', 'max', 'sqrt', 'ceil', 'floor', 'trunc', 'nearest'] as const;
const RELATIONS = ['eq', 'ne', 'lt', 'gt', 'le', 'ge'] as const;

function arithmetic(shape: FloatShape, op: OpName): Expansion {
  return (out, vectors) => new Lanes(out, shape, (start) => out.op(op, ...vectors.map((a) => a.lane(shape, start))));
}

function comparison(shape: FloatShape, op: OpName): Expansion {
  return (out, [a, b]) => compareLanes(out, shape, op, a, b);
}

/** These change one bit and keep the rest, even of a NaN, so they use floats only where floats are wanted. */
function signChange(shape: FloatShape, kind: 'neg' | 'abs'): Expansion {
  return (out, [a]) => {
    const hasSign = (start: number): boolean => (start + WORD_BYTES) % LANE_BYTES[shape] === 0;
    return new Lanes(
      out,
      'i32',
      (start) => {
        if (!hasSign(start)) return a.word(start);
        return kind === 'neg' ? out.xor(a.word(start), out.i32(MIN_I32)) : out.and(a.word(start), out.i32(~MIN_I32));
      },
      {
        holds: (wanted, start) => wanted === shape && a.holds(shape, start),
        read: (wanted, start) => (wanted === shape ? out.op(`${shape}.${kind}`, a.lane(shape, start)) : undefined),
      },
    );
  };
}

function floatOps(shape: FloatShape): Expansions {
  return {
    ...Object.fromEntries(ARITHMETIC.map((name) => [name, arithmetic(shape, `${shape}.${name}`)])),
    ...Object.fromEntries(RELATIONS.map((name) => [name, comparison(shape, `${shape}.${name}`)])),
    neg: signChange(shape, 'neg'),
    abs: signChange(shape, 'abs'),
    pmin: (out, [a, b]) => bitselect(out, b, a, compareLanes(out, shape, `${shape}.lt`, b, a)),
    pmax: (out, [a, b]) => bitselect(out, b, a, compareLanes(out, shape, `${shape}.lt`, a, b)),
  };
}

/** Converts as many lanes as both shapes have. Any that are left in the result are zero. */
function conversion(to: Shape, from: Shape, op: OpName): Expansion {
  const ratio = LANE_BYTES[from] / LANE_BYTES[to];
  return (out, [a]) => {
    const converted = new Lanes(out, to, (start) => out.op(op, a.lane(from, start * ratio)));
    return ratio > 1 ? keepLow(out, converted, VECTOR_BYTES / ratio) : converted;
  };
}

export const FLOAT_OPS: Record<FloatShape, Expansions> = {
  f32: {
    ...floatOps('f32'),
    ...bothSigns('convert_i32x4', (sign) => conversion('f32', 'i32', `f32.convert_i32_${sign}`)),
    demote_f64x2_zero: conversion('f32', 'f64', 'f32.demote_f64'),
  },
  f64: {
    ...floatOps('f64'),
    ...bothSigns('convert_low_i32x4', (sign) => conversion('f64', 'i32', `f64.convert_i32_${sign}`)),
    promote_low_f32x4: conversion('f64', 'f32', 'f64.promote_f32'),
  },
};

export const TRUNCATIONS: Expansions = {
  ...bothSigns('trunc_sat_f32x4', (sign) => conversion('i32', 'f32', `i32.trunc_sat_f32_${sign}`)),
  ...bothSigns('trunc_sat_f64x2_%_zero', (sign) => conversion('i32', 'f64', `i32.trunc_sat_f64_${sign}`)),
};

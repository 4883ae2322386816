// Arithmetic on integer lanes. Each op asks for its operands with only the extension that it needs.

import { numberOf, type Value } from '../../../../ir/function.ts';
import type { OpName } from '../../../../ir/ops/index.ts';
import { compareLanes } from './comparisons.ts';
import { bothSigns, type Expansion, type Expansions, type Sign, VECTOR_NAMES } from './expansion.ts';
import { Permutation } from './permutation.ts';
import type { Extension, Scalars } from './scalars.ts';
import { type IntegerShape, integerShape, LANE_BYTES, Lanes, laneStarts, VECTOR_BYTES, type Vector } from './vector.ts';

type Combine = (out: Scalars, a: Value, b: Value) => Value;
type Shift = 'shl' | 'shr_s' | 'shr_u';

const HALF = VECTOR_BYTES / 2;
const RELATIONS = ['lt', 'gt', 'le', 'ge'] as const;

function lanewise(shape: IntegerShape, extension: Extension, combine: Combine): Expansion {
  return (out, [a, b = a]) =>
    new Lanes(out, shape, (start) => combine(out, a.lane(shape, start, extension), b.lane(shape, start, extension)));
}

function halfOf(shape: IntegerShape): IntegerShape {
  return integerShape(LANE_BYTES[shape] / 2);
}

/** Widens the lanes of the half of `a` that begins at byte `first`. */
export function extendLanes(out: Scalars, a: Vector, shape: IntegerShape, first: number, sign: Sign): Vector {
  return new Lanes(out, shape, (start) => {
    const narrow = a.lane(halfOf(shape), first + start / 2, sign);
    return shape === 'i64' ? out.op(`i64.extend_i32_${sign}`, narrow) : narrow;
  });
}

/** A shift by whole bytes only moves them. Compilers extend a narrow lane with two of these. */
function shiftBytes(out: Scalars, shape: IntegerShape, kind: Shift, a: Vector, bytes: number): Vector {
  const size = LANE_BYTES[shape];
  if (kind === 'shr_s') return new Lanes(out, shape, (start) => a.integer(start + bytes, size - bytes, 's'));
  const distance = kind === 'shl' ? -bytes : bytes;
  return new Permutation(out, (byte) => {
    const from = (byte % size) + distance;
    return from >= 0 && from < size ? [a, byte + distance] : undefined;
  });
}

function shift(shape: IntegerShape, kind: Shift): Expansion {
  const limit = 8 * LANE_BYTES[shape] - 1;
  const extension = ({ shl: 'any', shr_s: 's', shr_u: 'u' } as const)[kind];
  const method = ({ shl: 'shl', shr_s: 'shrSigned', shr_u: 'shrUnsigned' } as const)[kind];
  return (out, [a], { args }) => {
    const count = out.and(args[1], out.i32(limit));
    const lanes = (emit: (lane: Value) => Value): Vector =>
      new Lanes(out, shape, (start) => emit(a.lane(shape, start, extension)));
    if (shape === 'i64') {
      const wideCount = out.op('i64.extend_i32_u', count);
      return lanes((lane) => out.op(`i64.${kind}`, lane, wideCount));
    }
    const constant = numberOf(count);
    if (constant === undefined) return lanes((lane) => out.op(`i32.${kind}`, lane, count));
    if (constant % 8 === 0) return shiftBytes(out, shape, kind, a, constant / 8);
    return lanes((lane) => out[method](lane, constant));
  };
}

function comparisons(shape: IntegerShape): Expansions {
  const type = shape === 'i64' ? 'i64' : 'i32';
  const compare =
    (op: OpName, sign: Sign): Expansion =>
    (out, [a, b]) =>
      compareLanes(out, shape, op, a, b, sign);
  const orderings = RELATIONS.map((relation) =>
    bothSigns(relation, (sign) => compare(`${type}.${relation}_${sign}`, sign)),
  );
  return Object.assign({ eq: compare(`${type}.eq`, 'u'), ne: compare(`${type}.ne`, 'u') }, ...orderings);
}

function reductions(shape: IntegerShape): Expansions {
  const size = LANE_BYTES[shape];
  const isTrue = (out: Scalars, a: Vector, start: number): Value =>
    shape === 'i64'
      ? out.op('i64.ne', a.lane(shape, start), out.i64(0n))
      : out.op('i32.ne', out.conditionOf(a.lane(shape, start, a.maskBytes > 0 ? 's' : 'u')), out.i32(0));
  const signBit = (out: Scalars, a: Vector, start: number): Value =>
    out.and(out.shrSigned(a.integer(start + size - 1, 1, 'any'), 7), out.i32(1));
  return {
    all_true: (out, [a]) =>
      laneStarts(shape)
        .map((start) => isTrue(out, a, start))
        .reduce((all, next) => out.and(all, next)),
    bitmask: (out, [a]) =>
      laneStarts(shape)
        .map((start, index) => out.shl(signBit(out, a, start), index))
        .reduce((all, next) => out.or(all, next)),
  };
}

function wideningOps(shape: IntegerShape, multiply: Combine): Expansions {
  const source = VECTOR_NAMES[halfOf(shape)];
  const extend =
    (first: number) =>
    (sign: Sign): Expansion =>
    (out, [a]) =>
      extendLanes(out, a, shape, first, sign);
  const extendAndMultiply =
    (first: number) =>
    (sign: Sign): Expansion =>
    (out, vectors, value) => {
      const extended = vectors.map((vector) => extendLanes(out, vector, shape, first, sign));
      return lanewise(shape, 'any', multiply)(out, extended, value);
    };
  return {
    mul: lanewise(shape, 'any', multiply),
    ...bothSigns(`extend_low_${source}`, extend(0)),
    ...bothSigns(`extend_high_${source}`, extend(HALF)),
    ...bothSigns(`extmul_low_${source}`, extendAndMultiply(0)),
    ...bothSigns(`extmul_high_${source}`, extendAndMultiply(HALF)),
  };
}

function everyShape(shape: IntegerShape): Expansions {
  return {
    shl: shift(shape, 'shl'),
    shr_s: shift(shape, 'shr_s'),
    shr_u: shift(shape, 'shr_u'),
    ...comparisons(shape),
    ...reductions(shape),
  };
}

const absolute: Combine = (out, a) => {
  const [lowest, highest] = out.rangeOf(a);
  if (lowest >= 0) return a;
  const sign = out.shrSigned(a, 31);
  return out.bounded(out.op('i32.sub', out.xor(a, sign), sign), [0, Math.max(-lowest, highest)]);
};

function extreme(kind: 'min' | 'max', sign: Sign): Combine {
  return (out, a, b) => {
    if (sign === 's' || out.eitherRange(a, b)[0] >= 0) return out[kind](a, b);
    if (kind === 'max') return out.select(out.op('i32.gt_u', a, b), a, b);
    return out.bounded(out.select(out.op('i32.lt_u', a, b), a, b), out.belowBoth(a, b));
  };
}

function upTo32Bits(shape: IntegerShape): Expansions {
  return {
    ...everyShape(shape),
    add: lanewise(shape, 'any', (out, a, b) => out.add(a, b)),
    sub: lanewise(shape, 'any', (out, a, b) => out.sub(a, b)),
    neg: lanewise(shape, 'any', (out, a) => out.sub(out.i32(0), a)),
    abs: lanewise(shape, 's', absolute),
    ...bothSigns('min', (sign) => lanewise(shape, sign, extreme('min', sign))),
    ...bothSigns('max', (sign) => lanewise(shape, sign, extreme('max', sign))),
  };
}

function upTo16Bits(shape: IntegerShape): Expansions {
  const size = LANE_BYTES[shape];
  const wide = integerShape(2 * size);
  const saturating = (sign: Sign, kind: 'add' | 'sub'): Expansion =>
    lanewise(shape, sign, (out, a, b) => out.saturate(out[kind](a, b), 8 * size, sign));
  const narrow =
    (sign: Sign): Expansion =>
    (out, [a, b]) =>
      new Lanes(out, shape, (start) =>
        out.saturate((start < HALF ? a : b).lane(wide, 2 * (start % HALF), 's'), 8 * size, sign),
      );
  return {
    ...upTo32Bits(shape),
    ...bothSigns('add_sat', (sign) => saturating(sign, 'add')),
    ...bothSigns('sub_sat', (sign) => saturating(sign, 'sub')),
    ...bothSigns(`narrow_${VECTOR_NAMES[wide]}`, narrow),
    avgr_u: lanewise(shape, 'u', (out, a, b) => out.shrSigned(out.add(out.add(a, b), out.i32(1)), 1)),
  };
}

/** Each lane is the sum of `term` over its two halves. */
function pairwise(shape: IntegerShape, sign: Sign, term: Combine): Expansion {
  const half = halfOf(shape);
  return (out, [a, b = a]) => {
    const termAt = (start: number): Value => term(out, a.lane(half, start, sign), b.lane(half, start, sign));
    return new Lanes(out, shape, (start) => out.add(termAt(start), termAt(start + LANE_BYTES[half])));
  };
}

const multiply: Combine = (out, a, b) => out.mul(a, b);

const countOnes: Combine = (out, byte) => {
  const pairs = out.sub(byte, out.and(out.shrSigned(byte, 1), out.i32(0x55)));
  const nibbles = out.add(out.and(pairs, out.i32(0x33)), out.and(out.shrSigned(pairs, 2), out.i32(0x33)));
  return out.and(out.add(nibbles, out.shrSigned(nibbles, 4)), out.i32(0x0f));
};

const multiplyQ15: Combine = (out, a, b) =>
  out.saturate(out.shrSigned(out.add(out.mul(a, b), out.i32(0x4000)), 15), 16, 's');

const negate64: Combine = (out, a) => out.op('i64.sub', out.i64(0n), a);

export const INTEGER_OPS: Record<IntegerShape, Expansions> = {
  i8: { ...upTo16Bits('i8'), popcnt: lanewise('i8', 'any', countOnes) },
  i16: {
    ...upTo16Bits('i16'),
    ...wideningOps('i16', multiply),
    ...bothSigns('extadd_pairwise_i8x16', (sign) => pairwise('i16', sign, (_, a) => a)),
    q15mulr_sat_s: lanewise('i16', 's', multiplyQ15),
  },
  i32: {
    ...upTo32Bits('i32'),
    ...wideningOps('i32', multiply),
    ...bothSigns('extadd_pairwise_i16x8', (sign) => pairwise('i32', sign, (_, a) => a)),
    dot_i16x8_s: pairwise('i32', 's', multiply),
  },
  i64: {
    ...everyShape('i64'),
    ...wideningOps('i64', (out, a, b) => out.op('i64.mul', a, b)),
    add: lanewise('i64', 'any', (out, a, b) => out.op('i64.add', a, b)),
    sub: lanewise('i64', 'any', (out, a, b) => out.op('i64.sub', a, b)),
    neg: lanewise('i64', 'any', negate64),
    abs: lanewise('i64', 'any', (out, a) => out.select(out.op('i64.lt_s', a, out.i64(0n)), negate64(out, a, a), a)),
  },
};

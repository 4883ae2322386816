// Vector operators. The relaxed ones follow the specification's deterministic profile.

import type { ExactFloat } from '../../../../runtime/nan.ts';
import type { VectorName } from '../../../wasm-binary/instructions/index.ts';
import { buildVector, type Cell, FLOAT32, FLOAT64, laneOf, lanesOf, S8, S16, S32, S64, U8, U16, U32 } from './cells.ts';
import { F32, F64, type FloatOperators } from './floats.ts';
import { I32, I64 } from './integers.ts';
import {
  type Binary,
  binary,
  compare,
  convert,
  extract,
  replace,
  shift,
  splat,
  type Unary,
  unary,
} from './lanewise.ts';
import { type Operator, prefixed } from './operator.ts';
import { SCALAR_OPERATORS } from './scalars.ts';

type Family<Name extends string> = Record<Name, Operator>;
type Signed<Name extends string> = `${Name}_${'s' | 'u'}`;

function saturate(cell: Cell<number>, value: number): number {
  const range = 2 ** (8 * cell.size);
  const min = cell === S8 || cell === S16 ? -range / 2 : 0;
  return Math.min(Math.max(value, min), min + range - 1);
}

function bitselect(a: DataView, b: DataView, mask: DataView): DataView {
  return buildVector(S32, (lane) => {
    const bits = laneOf(S32, mask, lane);
    return (laneOf(S32, a, lane) & bits) | (laneOf(S32, b, lane) & ~bits);
  });
}

function swizzle(a: DataView, indices: DataView): DataView {
  const bytes = lanesOf(U8, a);
  return buildVector(U8, (lane) => bytes[laneOf(U8, indices, lane)] ?? 0);
}

function shuffle(a: DataView, b: DataView, indices: Uint8Array): DataView {
  const bytes = [...lanesOf(U8, a), ...lanesOf(U8, b)];
  return buildVector(U8, (lane) => bytes[indices[lane]]);
}

function narrow(to: Cell<number>, from: Cell<number>): Binary {
  return (a, b) => {
    const wide = [...lanesOf(from, a), ...lanesOf(from, b)];
    return buildVector(to, (lane) => saturate(to, wide[lane]));
  };
}

function addPairs(to: Cell<number>, from: Cell<number>): Unary {
  return (a) => buildVector(to, (lane) => laneOf(from, a, 2 * lane) + laneOf(from, a, 2 * lane + 1));
}

/** The sum of the two products that make up one wide lane. */
function dotOfPair(from: Cell<number>, a: DataView, b: DataView, lane: number): number {
  const product = (index: number): number => laneOf(from, a, index) * laneOf(from, b, index);
  return product(2 * lane) + product(2 * lane + 1);
}

function dotOfBytes(a: DataView, b: DataView): DataView {
  return buildVector(S16, (lane) => saturate(S16, dotOfPair(S8, a, b, lane)));
}

function dotOfBytesAdd(a: DataView, b: DataView, addend: DataView): DataView {
  return binary(S32, I32.add)(addPairs(S32, S16)(dotOfBytes(a, b)), addend);
}

const multiplyQ15 = binary(S16, (a, b) => saturate(S16, (a * b + 0x4000) >> 15));

/** What every integer shape has, whatever the width of its lanes. */
function integerFamily<Integer extends number | bigint>(
  cell: Cell<Integer>,
): Family<'splat' | 'replace_lane' | 'all_true' | 'bitmask' | 'abs' | 'neg' | 'relaxed_laneselect'> {
  return {
    splat: splat(cell),
    replace_lane: replace(cell),
    all_true: (a: DataView) => Number(lanesOf(cell, a).every(Boolean)),
    bitmask: (a: DataView) => lanesOf(cell, a).reduce((mask, value, lane) => mask | (Number(value < 0) << lane), 0),
    abs: unary(cell, (a) => (a < 0 ? (-a as Integer) : a)),
    neg: unary(cell, (a) => -a as Integer),
    relaxed_laneselect: bitselect,
  };
}

/** For lanes of up to 32 bits. */
function arithmeticFamily(
  signed: Cell<number>,
  unsigned: Cell<number>,
): Family<'eq' | 'ne' | 'add' | 'sub' | 'shl' | Signed<'lt' | 'gt' | 'le' | 'ge' | 'shr' | 'min' | 'max'>> {
  return {
    eq: compare(signed, I32.eq),
    ne: compare(signed, I32.ne),
    lt_s: compare(signed, I32.lt_s),
    lt_u: compare(unsigned, I32.lt_u),
    gt_s: compare(signed, I32.gt_s),
    gt_u: compare(unsigned, I32.gt_u),
    le_s: compare(signed, I32.le_s),
    le_u: compare(unsigned, I32.le_u),
    ge_s: compare(signed, I32.ge_s),
    ge_u: compare(unsigned, I32.ge_u),
    add: binary(signed, I32.add),
    sub: binary(signed, I32.sub),
    shl: shift(signed, I32.shl),
    shr_s: shift(signed, I32.shr_s),
    shr_u: shift(unsigned, I32.shr_u),
    min_s: binary(signed, Math.min),
    min_u: binary(unsigned, Math.min),
    max_s: binary(signed, Math.max),
    max_u: binary(unsigned, Math.max),
  };
}

/** For lanes of 8 and 16 bits. */
function packedFamily(
  signed: Cell<number>,
  unsigned: Cell<number>,
): Family<'avgr_u' | Signed<'extract_lane' | 'add_sat' | 'sub_sat'>> {
  return {
    extract_lane_s: extract(signed),
    extract_lane_u: extract(unsigned),
    add_sat_s: binary(signed, (a, b) => saturate(signed, a + b)),
    add_sat_u: binary(unsigned, (a, b) => saturate(unsigned, a + b)),
    sub_sat_s: binary(signed, (a, b) => saturate(signed, a - b)),
    sub_sat_u: binary(unsigned, (a, b) => saturate(unsigned, a - b)),
    avgr_u: binary(unsigned, (a, b) => (a + b + 1) >> 1),
  };
}

/** `extend` and `extmul`, from the shape `source` with half the width. */
function wideningFamily<Source extends string, Wide>(
  source: Source,
  narrowCells: { s: Cell<number>; u: Cell<number> },
  to: Cell<Wide>,
  widen: (value: number) => Wide,
  multiply: (a: Wide, b: Wide) => Wide,
): Family<Signed<`${'extend' | 'extmul'}_${'low' | 'high'}_${Source}`>> {
  const family: Family<string> = {};
  for (const half of ['low', 'high'] as const) {
    for (const sign of ['s', 'u'] as const) {
      const extend = convert(to, narrowCells[sign], widen, half);
      family[`extend_${half}_${source}_${sign}`] = extend;
      family[`extmul_${half}_${source}_${sign}`] = (a: DataView, b: DataView) =>
        binary(to, multiply)(extend(a), extend(b));
    }
  }
  return family;
}

type FloatVectorName =
  | Exclude<keyof FloatOperators, 'copysign'>
  | 'splat'
  | `${'extract' | 'replace'}_lane`
  | `p${'min' | 'max'}`
  | `relaxed_${'min' | 'max' | 'madd' | 'nmadd'}`;

function floatFamily(cell: Cell<ExactFloat>, scalar: FloatOperators): Family<FloatVectorName> {
  const add = binary(cell, scalar.add);
  const multiply = binary(cell, scalar.mul);
  const negate = unary(cell, scalar.neg);
  return {
    splat: splat(cell),
    extract_lane: extract(cell),
    replace_lane: replace(cell),
    eq: compare(cell, scalar.eq),
    ne: compare(cell, scalar.ne),
    lt: compare(cell, scalar.lt),
    gt: compare(cell, scalar.gt),
    le: compare(cell, scalar.le),
    ge: compare(cell, scalar.ge),
    abs: unary(cell, scalar.abs),
    neg: negate,
    ceil: unary(cell, scalar.ceil),
    floor: unary(cell, scalar.floor),
    trunc: unary(cell, scalar.trunc),
    nearest: unary(cell, scalar.nearest),
    sqrt: unary(cell, scalar.sqrt),
    add,
    sub: binary(cell, scalar.sub),
    mul: multiply,
    div: binary(cell, scalar.div),
    min: binary(cell, scalar.min),
    max: binary(cell, scalar.max),
    pmin: binary(cell, (a, b) => (scalar.lt(b, a) ? b : a)),
    pmax: binary(cell, (a, b) => (scalar.lt(a, b) ? b : a)),
    relaxed_min: binary(cell, scalar.min),
    relaxed_max: binary(cell, scalar.max),
    relaxed_madd: (a: DataView, b: DataView, c: DataView) => add(multiply(a, b), c),
    relaxed_nmadd: (a: DataView, b: DataView, c: DataView) => add(multiply(negate(a), b), c),
  };
}

const truncateSigned = SCALAR_OPERATORS['i32.trunc_sat_f64_s'];
const truncateUnsigned = SCALAR_OPERATORS['i32.trunc_sat_f64_u'];

export const VECTOR_OPERATORS = {
  ...prefixed('v128', {
    not: unary(S32, (a) => ~a),
    and: binary(S32, I32.and),
    andnot: binary(S32, (a, b) => a & ~b),
    or: binary(S32, I32.or),
    xor: binary(S32, I32.xor),
    bitselect,
    any_true: (a: DataView): number => Number(lanesOf(S32, a).some(Boolean)),
  }),
  ...prefixed('i8x16', {
    ...integerFamily(S8),
    ...arithmeticFamily(S8, U8),
    ...packedFamily(S8, U8),
    shuffle,
    swizzle,
    relaxed_swizzle: swizzle,
    popcnt: unary(U8, I32.popcnt),
    narrow_i16x8_s: narrow(S8, S16),
    narrow_i16x8_u: narrow(U8, S16),
  }),
  ...prefixed('i16x8', {
    ...integerFamily(S16),
    ...arithmeticFamily(S16, U16),
    ...packedFamily(S16, U16),
    ...wideningFamily('i8x16', { s: S8, u: U8 }, S16, Number, I32.mul),
    mul: binary(S16, I32.mul),
    q15mulr_sat_s: multiplyQ15,
    relaxed_q15mulr_s: multiplyQ15,
    relaxed_dot_i8x16_i7x16_s: dotOfBytes,
    narrow_i32x4_s: narrow(S16, S32),
    narrow_i32x4_u: narrow(U16, S32),
    extadd_pairwise_i8x16_s: addPairs(S16, S8),
    extadd_pairwise_i8x16_u: addPairs(S16, U8),
  }),
  ...prefixed('i32x4', {
    ...integerFamily(S32),
    ...arithmeticFamily(S32, U32),
    ...wideningFamily('i16x8', { s: S16, u: U16 }, S32, Number, I32.mul),
    extract_lane: extract(S32),
    mul: binary(S32, I32.mul),
    dot_i16x8_s: (a: DataView, b: DataView): DataView => buildVector(S32, (lane) => dotOfPair(S16, a, b, lane)),
    relaxed_dot_i8x16_i7x16_add_s: dotOfBytesAdd,
    extadd_pairwise_i16x8_s: addPairs(S32, S16),
    extadd_pairwise_i16x8_u: addPairs(S32, U16),
    trunc_sat_f32x4_s: convert(S32, FLOAT32, truncateSigned),
    trunc_sat_f32x4_u: convert(S32, FLOAT32, truncateUnsigned),
    trunc_sat_f64x2_s_zero: convert(S32, FLOAT64, truncateSigned),
    trunc_sat_f64x2_u_zero: convert(S32, FLOAT64, truncateUnsigned),
    relaxed_trunc_f32x4_s: convert(S32, FLOAT32, truncateSigned),
    relaxed_trunc_f32x4_u: convert(S32, FLOAT32, truncateUnsigned),
    relaxed_trunc_f64x2_s_zero: convert(S32, FLOAT64, truncateSigned),
    relaxed_trunc_f64x2_u_zero: convert(S32, FLOAT64, truncateUnsigned),
  }),
  ...prefixed('i64x2', {
    ...integerFamily(S64),
    ...wideningFamily('i32x4', { s: S32, u: U32 }, S64, BigInt, I64.mul),
    extract_lane: extract(S64),
    eq: compare(S64, I64.eq),
    ne: compare(S64, I64.ne),
    lt_s: compare(S64, I64.lt_s),
    gt_s: compare(S64, I64.gt_s),
    le_s: compare(S64, I64.le_s),
    ge_s: compare(S64, I64.ge_s),
    add: binary(S64, I64.add),
    sub: binary(S64, I64.sub),
    mul: binary(S64, I64.mul),
    shl: shift(S64, (a, count) => I64.shl(a, BigInt(count))),
    shr_s: shift(S64, (a, count) => I64.shr_s(a, BigInt(count))),
    shr_u: shift(S64, (a, count) => I64.shr_u(a, BigInt(count))),
  }),
  ...prefixed('f32x4', {
    ...floatFamily(FLOAT32, F32),
    convert_i32x4_s: convert(FLOAT32, S32, Math.fround),
    convert_i32x4_u: convert(FLOAT32, U32, Math.fround),
    demote_f64x2_zero: convert(FLOAT32, FLOAT64, SCALAR_OPERATORS['f32.demote_f64']),
  }),
  ...prefixed('f64x2', {
    ...floatFamily(FLOAT64, F64),
    convert_low_i32x4_s: convert(FLOAT64, S32, Number),
    convert_low_i32x4_u: convert(FLOAT64, U32, Number),
    promote_low_f32x4: convert(FLOAT64, FLOAT32, SCALAR_OPERATORS['f64.promote_f32']),
  }),
} satisfies Record<Exclude<VectorName, `v128.${'const' | `load${string}` | `store${string}`}`>, Operator>;

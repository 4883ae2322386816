// Ops on v128. They mean what the WebAssembly instructions of the same names do. None folds: the JavaScript back end
// turns them into scalar ops, which do. Relaxed SIMD has no ops, because the lifter picks one meaning for each.

import { FAULTS, READS_MEMORY, WRITES_MEMORY } from '../effects.ts';
import { defineOp, type Op, pureOp, withPrefix } from './op.ts';

const unary = pureOp(['v128'], 'v128');
const binary = pureOp(['v128', 'v128'], 'v128');
const test = pureOp(['v128'], 'i32');
/** vector, count */
const shift = pureOp(['v128', 'i32'], 'v128');
/** [memory, offset] address; or, for one lane, [memory, offset] {lane} address, vector */
const load = defineOp({ result: 'v128', effects: READS_MEMORY | FAULTS });
/** [memory, offset] address, vector; with {lane} for one lane */
const store = defineOp({ result: 'void', effects: WRITES_MEMORY | FAULTS });

function each<Name extends string>(op: Op, ...names: Name[]): Record<Name, Op> {
  return Object.fromEntries(names.map((name) => [name, op])) as Record<Name, Op>;
}

function signedAndUnsigned<Name extends string>(op: Op, ...names: Name[]): Record<`${Name}_${'s' | 'u'}`, Op> {
  return each(op, ...names.flatMap((name) => [`${name}_s`, `${name}_u`] as const));
}

/** `extract_lane` and `replace_lane` take [lane]. */
function laneOps(scalar: 'i32' | 'i64' | 'f32' | 'f64'): Record<'splat' | 'extract_lane' | 'replace_lane', Op> {
  return {
    splat: pureOp([scalar], 'v128'),
    extract_lane: pureOp(['v128'], scalar),
    replace_lane: pureOp(['v128', scalar], 'v128'),
  };
}

function widening<Source extends string>(source: Source): Record<`${Widening}_${Source}_${'s' | 'u'}`, Op> {
  return {
    ...signedAndUnsigned(unary, `extend_low_${source}`, `extend_high_${source}`),
    ...signedAndUnsigned(binary, `extmul_low_${source}`, `extmul_high_${source}`),
  } as Record<`${Widening}_${Source}_${'s' | 'u'}`, Op>;
}

type Widening = `${'extend' | 'extmul'}_${'low' | 'high'}`;

const EVERY_INTEGER = {
  ...each(unary, 'abs', 'neg'),
  ...each(binary, 'add', 'sub', 'eq', 'ne', 'lt_s', 'gt_s', 'le_s', 'ge_s'),
  ...each(shift, 'shl', 'shr_s', 'shr_u'),
  ...each(test, 'all_true', 'bitmask'),
};

const UP_TO_32_BITS = {
  ...EVERY_INTEGER,
  ...each(binary, 'lt_u', 'gt_u', 'le_u', 'ge_u'),
  ...signedAndUnsigned(binary, 'min', 'max'),
};

const UP_TO_16_BITS = {
  ...UP_TO_32_BITS,
  ...signedAndUnsigned(binary, 'add_sat', 'sub_sat'),
  ...signedAndUnsigned(test, 'extract_lane'),
  avgr_u: binary,
  splat: laneOps('i32').splat,
  replace_lane: laneOps('i32').replace_lane,
};

const EVERY_FLOAT = {
  ...each(unary, 'abs', 'neg', 'sqrt', 'ceil', 'floor', 'trunc', 'nearest'),
  ...each(binary, 'add', 'sub', 'mul', 'div', 'min', 'max', 'pmin', 'pmax', 'eq', 'ne', 'lt', 'gt', 'le', 'ge'),
};

export const VECTOR_OPS = {
  ...withPrefix('v128', {
    ...each(load, 'load', 'load8_splat', 'load16_splat', 'load32_splat', 'load64_splat', 'load32_zero', 'load64_zero'),
    ...signedAndUnsigned(load, 'load8x8', 'load16x4', 'load32x2'),
    ...each(load, 'load8_lane', 'load16_lane', 'load32_lane', 'load64_lane'),
    ...each(store, 'store', 'store8_lane', 'store16_lane', 'store32_lane', 'store64_lane'),
    ...each(binary, 'and', 'andnot', 'or', 'xor'),
    not: unary,
    bitselect: pureOp(['v128', 'v128', 'v128'], 'v128'),
    any_true: test,
  }),
  ...withPrefix('i8x16', {
    ...UP_TO_16_BITS,
    ...signedAndUnsigned(binary, 'narrow_i16x8'),
    /** {the sixteen lanes} */
    shuffle: binary,
    swizzle: binary,
    popcnt: unary,
  }),
  ...withPrefix('i16x8', {
    ...UP_TO_16_BITS,
    ...widening('i8x16'),
    ...signedAndUnsigned(unary, 'extadd_pairwise_i8x16'),
    ...signedAndUnsigned(binary, 'narrow_i32x4'),
    ...each(binary, 'mul', 'q15mulr_sat_s'),
  }),
  ...withPrefix('i32x4', {
    ...UP_TO_32_BITS,
    ...laneOps('i32'),
    ...widening('i16x8'),
    ...signedAndUnsigned(unary, 'extadd_pairwise_i16x8', 'trunc_sat_f32x4'),
    ...each(unary, 'trunc_sat_f64x2_s_zero', 'trunc_sat_f64x2_u_zero'),
    ...each(binary, 'mul', 'dot_i16x8_s'),
    /** A vector from its four lanes. Only lowering makes this op. */
    pack: pureOp(['i32', 'i32', 'i32', 'i32'], 'v128'),
  }),
  ...withPrefix('i64x2', { ...EVERY_INTEGER, ...laneOps('i64'), ...widening('i32x4'), mul: binary }),
  ...withPrefix('f32x4', {
    ...EVERY_FLOAT,
    ...laneOps('f32'),
    ...signedAndUnsigned(unary, 'convert_i32x4'),
    demote_f64x2_zero: unary,
  }),
  ...withPrefix('f64x2', {
    ...EVERY_FLOAT,
    ...laneOps('f64'),
    ...signedAndUnsigned(unary, 'convert_low_i32x4'),
    promote_low_f32x4: unary,
  }),
};

// Vector instructions. Those without immediates are the ops of the same names, and need no lifter here.

import type { Emitter } from '../../../ir/emitter.ts';
import type { Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import {
  type FixedSignature,
  INSTRUCTIONS,
  type Instruction,
  PREFIXES,
} from '../../../wasm-binary/instructions/index.ts';
import type { Lifter, Lifters } from './state.ts';

function withImmediates({ name, immediates, signature }: Instruction): Lifter | undefined {
  const op = name as OpName;
  const { params, results } = signature as FixedSignature;
  const type = results[0] ?? 'void';
  switch (immediates) {
    case 'v128':
      return (state) => {
        const bits = state.cursor.vector.reduceRight((higher, byte) => (higher << 8n) | BigInt(byte), 0n);
        state.push(state.out.fn.constant('v128', bits));
      };
    case 'shuffle':
      return (state) => state.apply(op, params.length, type, 0, 0, [...state.cursor.vector]);
    case 'lane':
      return (state) => state.apply(op, params.length, type, state.cursor.lane);
    case 'memarg':
      return (state) => state.apply(op, 1 + params.length, type, state.cursor.index, state.memoryOffset);
    case 'memargLane':
      return (state) => state.apply(op, 2, type, state.cursor.index, state.memoryOffset, state.cursor.lane);
    default:
      return undefined;
  }
}

function expand(operandCount: number, emit: (out: Emitter, ...operands: Value[]) => Value): Lifter {
  return (state) => state.push(emit(state.out, ...state.popMany(operandCount)));
}

function alias(op: OpName, operandCount: number): Lifter {
  return (state) => state.apply(op, operandCount, 'v128');
}

function multiplyAdd(shape: 'f32x4' | 'f64x2', negated: boolean): Lifter {
  return expand(3, (out, a, b, c) => {
    const product = out.op(`${shape}.mul`, a, b);
    return negated ? out.op(`${shape}.sub`, c, product) : out.op(`${shape}.add`, product, c);
  });
}

function dotOfBytes(out: Emitter, a: Value, b: Value): Value {
  const halves = (['i16x8.extmul_low_i8x16_s', 'i16x8.extmul_high_i8x16_s'] as const).map((multiply) =>
    out.op('i32x4.extadd_pairwise_i16x8_s', out.op(multiply, a, b)),
  );
  return out.op('i16x8.narrow_i32x4_s', ...halves);
}

/** Relaxed SIMD, as the specification's deterministic profile has it. */
const RELAXED_LIFTERS: Lifters = {
  'i8x16.relaxed_swizzle': alias('i8x16.swizzle', 2),
  'i32x4.relaxed_trunc_f32x4_s': alias('i32x4.trunc_sat_f32x4_s', 1),
  'i32x4.relaxed_trunc_f32x4_u': alias('i32x4.trunc_sat_f32x4_u', 1),
  'i32x4.relaxed_trunc_f64x2_s_zero': alias('i32x4.trunc_sat_f64x2_s_zero', 1),
  'i32x4.relaxed_trunc_f64x2_u_zero': alias('i32x4.trunc_sat_f64x2_u_zero', 1),
  'f32x4.relaxed_madd': multiplyAdd('f32x4', false),
  'f32x4.relaxed_nmadd': multiplyAdd('f32x4', true),
  'f64x2.relaxed_madd': multiplyAdd('f64x2', false),
  'f64x2.relaxed_nmadd': multiplyAdd('f64x2', true),
  'i8x16.relaxed_laneselect': alias('v128.bitselect', 3),
  'i16x8.relaxed_laneselect': alias('v128.bitselect', 3),
  'i32x4.relaxed_laneselect': alias('v128.bitselect', 3),
  'i64x2.relaxed_laneselect': alias('v128.bitselect', 3),
  'f32x4.relaxed_min': alias('f32x4.min', 2),
  'f32x4.relaxed_max': alias('f32x4.max', 2),
  'f64x2.relaxed_min': alias('f64x2.min', 2),
  'f64x2.relaxed_max': alias('f64x2.max', 2),
  'i16x8.relaxed_q15mulr_s': alias('i16x8.q15mulr_sat_s', 2),
  'i16x8.relaxed_dot_i8x16_i7x16_s': expand(2, dotOfBytes),
  'i32x4.relaxed_dot_i8x16_i7x16_add_s': expand(3, (out, a, b, c) =>
    out.op('i32x4.add', out.op('i32x4.extadd_pairwise_i16x8_s', dotOfBytes(out, a, b)), c),
  ),
};

const VECTOR_INSTRUCTIONS = INSTRUCTIONS.filter(({ prefix }) => prefix === PREFIXES.vector);

export const VECTOR_LIFTERS: Lifters = {
  ...Object.fromEntries(VECTOR_INSTRUCTIONS.map((instruction) => [instruction.name, withImmediates(instruction)])),
  ...RELAXED_LIFTERS,
};

// Conversions, and the table of all scalar operators.

import { type ExactFloat, exactF32Bits, exactF32FromBits } from '../../../../runtime/nan.ts';
import { trap } from '../../../../runtime/traps.ts';
import type { NumericName } from '../../../wasm-binary/instructions/index.ts';
import { F32, F64, f64Bits, f64FromBits } from './floats.ts';
import { I32, I64, s64, u64 } from './integers.ts';
import { type Operator, prefixed } from './operator.ts';

interface IntegerRange<Integer> {
  readonly min: bigint;
  readonly max: bigint;
  wrap(value: bigint): Integer;
}

const wrap32 = (value: bigint): number => Number(BigInt.asIntN(32, value));

const S32: IntegerRange<number> = { min: -(2n ** 31n), max: 2n ** 31n - 1n, wrap: wrap32 };
const U32: IntegerRange<number> = { min: 0n, max: 2n ** 32n - 1n, wrap: wrap32 };
const S64: IntegerRange<bigint> = { min: -(2n ** 63n), max: 2n ** 63n - 1n, wrap: s64 };
const U64: IntegerRange<bigint> = { min: 0n, max: 2n ** 64n - 1n, wrap: s64 };

function truncate<Integer>({ min, max, wrap }: IntegerRange<Integer>): (a: ExactFloat) => Integer {
  return (a) => {
    const whole = Math.trunc(+a);
    if (Number.isNaN(whole)) trap('invalid conversion to integer');
    if (whole < min || whole > max) trap('integer overflow');
    return wrap(BigInt(whole));
  };
}

function truncateSaturating<Integer>({ min, max, wrap }: IntegerRange<Integer>): (a: ExactFloat) => Integer {
  return (a) => {
    const whole = Math.trunc(+a);
    if (Number.isNaN(whole)) return wrap(0n);
    if (whole < min) return wrap(min);
    return wrap(whole > max ? max : BigInt(whole));
  };
}

/** Going through a double would round twice, so the bits that a double would drop are first folded into one. */
function f32FromInteger(value: bigint): number {
  if (value < 0n) return -f32FromInteger(-value);
  const isInexact = value >= 2n ** 53n && (value & 0xfffn) !== 0n;
  return Math.fround(Number(isInexact ? (value & ~0xfffn) | 0x800n : value));
}

export const SCALAR_OPERATORS = {
  ...prefixed('i32', I32),
  ...prefixed('i64', I64),
  ...prefixed('f32', F32),
  ...prefixed('f64', F64),

  'i32.wrap_i64': wrap32,
  'i64.extend_i32_s': (a: number): bigint => BigInt(a),
  'i64.extend_i32_u': (a: number): bigint => BigInt(a >>> 0),

  'i32.trunc_f32_s': truncate(S32),
  'i32.trunc_f32_u': truncate(U32),
  'i32.trunc_f64_s': truncate(S32),
  'i32.trunc_f64_u': truncate(U32),
  'i64.trunc_f32_s': truncate(S64),
  'i64.trunc_f32_u': truncate(U64),
  'i64.trunc_f64_s': truncate(S64),
  'i64.trunc_f64_u': truncate(U64),
  'i32.trunc_sat_f32_s': truncateSaturating(S32),
  'i32.trunc_sat_f32_u': truncateSaturating(U32),
  'i32.trunc_sat_f64_s': truncateSaturating(S32),
  'i32.trunc_sat_f64_u': truncateSaturating(U32),
  'i64.trunc_sat_f32_s': truncateSaturating(S64),
  'i64.trunc_sat_f32_u': truncateSaturating(U64),
  'i64.trunc_sat_f64_s': truncateSaturating(S64),
  'i64.trunc_sat_f64_u': truncateSaturating(U64),

  'f32.convert_i32_s': (a: number): number => Math.fround(a),
  'f32.convert_i32_u': (a: number): number => Math.fround(a >>> 0),
  'f32.convert_i64_s': f32FromInteger,
  'f32.convert_i64_u': (a: bigint): number => f32FromInteger(u64(a)),
  'f64.convert_i32_s': (a: number): number => a,
  'f64.convert_i32_u': (a: number): number => a >>> 0,
  'f64.convert_i64_s': (a: bigint): number => Number(a),
  'f64.convert_i64_u': (a: bigint): number => Number(u64(a)),
  'f32.demote_f64': (a: ExactFloat): number => Math.fround(+a),
  'f64.promote_f32': (a: ExactFloat): number => +a,

  'i32.reinterpret_f32': exactF32Bits,
  'i64.reinterpret_f64': f64Bits,
  'f32.reinterpret_i32': exactF32FromBits,
  'f64.reinterpret_i64': f64FromBits,
} satisfies Record<Exclude<NumericName, `${string}.const`>, Operator>;

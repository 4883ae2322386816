// Float ops mean what the WebAssembly instructions of the same names do.

import { roundToEven } from '../../../runtime/numerics.ts';
import { TRAPS } from '../effects.ts';
import type { NumberType } from '../types.ts';
import { type Constant, type Op, pureOp, withEffects, withPrefix } from './op.ts';

type FloatType = 'f32' | 'f64';

const bytes = new DataView(new ArrayBuffer(8));

const CANONICAL_NAN_32 = 0x7fc00000;
const CANONICAL_NAN_64 = 0x7ff8000000000000n;

function f32ToBits(value: number): number {
  bytes.setFloat32(0, value);
  return Number.isNaN(value) ? CANONICAL_NAN_32 : bytes.getInt32(0);
}

export function f64ToBits(value: number): bigint {
  bytes.setFloat64(0, value);
  return Number.isNaN(value) ? CANONICAL_NAN_64 : bytes.getBigInt64(0);
}

/** No constant holds any other NaN than the canonical one: those stay a reinterpretation of their bits. */
function f32FromBits(bits: number): number | undefined {
  bytes.setInt32(0, bits);
  const value = bytes.getFloat32(0);
  return Number.isNaN(value) && bits !== CANONICAL_NAN_32 ? undefined : value;
}

export function f64FromBits(bits: bigint): number | undefined {
  bytes.setBigInt64(0, bits);
  const value = bytes.getFloat64(0);
  return Number.isNaN(value) && bits !== CANONICAL_NAN_64 ? undefined : value;
}

const round = (type: FloatType, value: number): number => (type === 'f32' ? Math.fround(value) : value);

function unary(type: FloatType, fold: (a: number) => number): Op {
  return pureOp([type], type, (a: number) => round(type, fold(a)));
}

function binary(type: FloatType, fold: (a: number, b: number) => number): Op {
  return pureOp([type, type], type, (a: number, b: number) => round(type, fold(a, b)));
}

function compare(type: FloatType, test: (a: number, b: number) => boolean): Op {
  return pureOp([type, type], 'i32', (a: number, b: number) => Number(test(a, b)));
}

const negate = (a: number): number | undefined => (Number.isNaN(a) ? undefined : -a);

function copySign(a: number, b: number): number | undefined {
  return b < 0 || Object.is(b, -0) ? negate(Math.abs(a)) : Math.abs(a);
}

function integerRange(type: NumberType, sign: 's' | 'u'): [lowest: bigint, highest: bigint] {
  const size = type === 'i32' ? 1n << 32n : 1n << 64n;
  return sign === 's' ? [-size / 2n, size / 2n - 1n] : [0n, size - 1n];
}

function toConstant(type: NumberType, value: bigint): Constant {
  return type === 'i32' ? Number(BigInt.asIntN(32, value)) : BigInt.asIntN(64, value);
}

function truncate(to: NumberType, from: FloatType, sign: 's' | 'u'): Op {
  const [lowest, highest] = integerRange(to, sign);
  const fold = (a: number): Constant | undefined => {
    const whole = Math.trunc(a);
    return whole >= lowest && whole <= highest ? toConstant(to, BigInt(whole)) : undefined;
  };
  return withEffects(TRAPS, pureOp([from], to, fold));
}

function saturate(to: NumberType, from: FloatType, sign: 's' | 'u'): Op {
  const [lowest, highest] = integerRange(to, sign);
  return pureOp([from], to, (a: number) => {
    if (a <= lowest) return toConstant(to, lowest);
    return toConstant(to, a >= highest ? highest : BigInt(Math.trunc(a) || 0));
  });
}

function convert(to: FloatType, from: NumberType, sign: 's' | 'u'): Op {
  return pureOp([from], to, (a: Constant) => {
    const whole = sign === 's' ? BigInt(a) : BigInt.asUintN(from === 'i32' ? 32 : 64, BigInt(a));
    const roundsTwice = to === 'f32' && BigInt(Number(whole)) !== whole;
    return roundsTwice ? undefined : round(to, Number(whole));
  });
}

type Arithmetic = 'add' | 'sub' | 'mul' | 'div' | 'min' | 'max' | 'copysign' | 'neg' | 'abs' | 'sqrt';
type Rounding = 'ceil' | 'floor' | 'trunc' | 'nearest';
type Comparison = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

function arithmetic(type: FloatType): Record<Arithmetic | Rounding | Comparison, Op> {
  return {
    add: binary(type, (a, b) => a + b),
    sub: binary(type, (a, b) => a - b),
    mul: binary(type, (a, b) => a * b),
    div: binary(type, (a, b) => a / b),
    min: binary(type, Math.min),
    max: binary(type, Math.max),
    copysign: pureOp([type, type], type, copySign),
    neg: pureOp([type], type, negate),
    abs: unary(type, Math.abs),
    sqrt: unary(type, Math.sqrt),
    ceil: unary(type, Math.ceil),
    floor: unary(type, Math.floor),
    trunc: unary(type, Math.trunc),
    nearest: unary(type, roundToEven),
    eq: compare(type, (a, b) => a === b),
    ne: compare(type, (a, b) => a !== b),
    lt: compare(type, (a, b) => a < b),
    le: compare(type, (a, b) => a <= b),
    gt: compare(type, (a, b) => a > b),
    ge: compare(type, (a, b) => a >= b),
  };
}

export const FLOAT_OPS = {
  ...withPrefix('f32', arithmetic('f32')),
  ...withPrefix('f64', arithmetic('f64')),

  'f32.demote_f64': pureOp(['f64'], 'f32', Math.fround),
  'f64.promote_f32': pureOp(['f32'], 'f64', (a: number) => a),
  'i32.reinterpret_f32': pureOp(['f32'], 'i32', f32ToBits),
  'i64.reinterpret_f64': pureOp(['f64'], 'i64', f64ToBits),
  'f32.reinterpret_i32': pureOp(['i32'], 'f32', f32FromBits),
  'f64.reinterpret_i64': pureOp(['i64'], 'f64', f64FromBits),

  'i32.trunc_f32_s': truncate('i32', 'f32', 's'),
  'i32.trunc_f32_u': truncate('i32', 'f32', 'u'),
  'i32.trunc_f64_s': truncate('i32', 'f64', 's'),
  'i32.trunc_f64_u': truncate('i32', 'f64', 'u'),
  'i64.trunc_f32_s': truncate('i64', 'f32', 's'),
  'i64.trunc_f32_u': truncate('i64', 'f32', 'u'),
  'i64.trunc_f64_s': truncate('i64', 'f64', 's'),
  'i64.trunc_f64_u': truncate('i64', 'f64', 'u'),
  'i32.trunc_sat_f32_s': saturate('i32', 'f32', 's'),
  'i32.trunc_sat_f32_u': saturate('i32', 'f32', 'u'),
  'i32.trunc_sat_f64_s': saturate('i32', 'f64', 's'),
  'i32.trunc_sat_f64_u': saturate('i32', 'f64', 'u'),
  'i64.trunc_sat_f32_s': saturate('i64', 'f32', 's'),
  'i64.trunc_sat_f32_u': saturate('i64', 'f32', 'u'),
  'i64.trunc_sat_f64_s': saturate('i64', 'f64', 's'),
  'i64.trunc_sat_f64_u': saturate('i64', 'f64', 'u'),
  'f32.convert_i32_s': convert('f32', 'i32', 's'),
  'f32.convert_i32_u': convert('f32', 'i32', 'u'),
  'f32.convert_i64_s': convert('f32', 'i64', 's'),
  'f32.convert_i64_u': convert('f32', 'i64', 'u'),
  'f64.convert_i32_s': convert('f64', 'i32', 's'),
  'f64.convert_i32_u': convert('f64', 'i32', 'u'),
  'f64.convert_i64_s': convert('f64', 'i64', 's'),
  'f64.convert_i64_u': convert('f64', 'i64', 'u'),
};

// Integer operators (the specification's "Integer Operations").

import { trap } from '../../../../runtime/traps.ts';

export const s64 = (value: bigint): bigint => BigInt.asIntN(64, value);
export const u64 = (value: bigint): bigint => BigInt.asUintN(64, value);

function divisor<Integer extends number | bigint>(value: Integer): Integer {
  return value === 0 || value === 0n ? trap('integer divide by zero') : value;
}

function trailingZeros(value: number): number {
  return value === 0 ? 32 : 31 - Math.clz32(value & -value);
}

function countOnes(value: number): number {
  let count = 0;
  for (let rest = value; rest !== 0; rest >>>= 1) count += rest & 1;
  return count;
}

/** JavaScript's shifts take their count modulo 32, as WebAssembly's do. */
export const I32 = {
  eqz: (a: number): number => Number(a === 0),
  eq: (a: number, b: number): number => Number(a === b),
  ne: (a: number, b: number): number => Number(a !== b),
  lt_s: (a: number, b: number): number => Number(a < b),
  lt_u: (a: number, b: number): number => Number(a >>> 0 < b >>> 0),
  gt_s: (a: number, b: number): number => Number(a > b),
  gt_u: (a: number, b: number): number => Number(a >>> 0 > b >>> 0),
  le_s: (a: number, b: number): number => Number(a <= b),
  le_u: (a: number, b: number): number => Number(a >>> 0 <= b >>> 0),
  ge_s: (a: number, b: number): number => Number(a >= b),
  ge_u: (a: number, b: number): number => Number(a >>> 0 >= b >>> 0),
  clz: Math.clz32,
  ctz: trailingZeros,
  popcnt: countOnes,
  add: (a: number, b: number): number => (a + b) | 0,
  sub: (a: number, b: number): number => (a - b) | 0,
  mul: Math.imul,
  div_s: (a: number, b: number): number => (a / divisor(b) === 2 ** 31 ? trap('integer overflow') : (a / b) | 0),
  div_u: (a: number, b: number): number => ((a >>> 0) / divisor(b >>> 0)) | 0,
  rem_s: (a: number, b: number): number => (a % divisor(b)) | 0,
  rem_u: (a: number, b: number): number => ((a >>> 0) % divisor(b >>> 0)) | 0,
  and: (a: number, b: number): number => a & b,
  or: (a: number, b: number): number => a | b,
  xor: (a: number, b: number): number => a ^ b,
  shl: (a: number, b: number): number => a << b,
  shr_s: (a: number, b: number): number => a >> b,
  shr_u: (a: number, b: number): number => (a >>> b) | 0,
  rotl: (a: number, b: number): number => (a << b) | (a >>> (32 - b)),
  rotr: (a: number, b: number): number => (a >>> b) | (a << (32 - b)),
  extend8_s: (a: number): number => (a << 24) >> 24,
  extend16_s: (a: number): number => (a << 16) >> 16,
};

function bitLength(value: bigint): number {
  return value === 0n ? 0 : u64(value).toString(2).length;
}

function rotateLeft(value: bigint, count: bigint): bigint {
  return s64((value << (count & 63n)) | (u64(value) >> (64n - (count & 63n))));
}

export const I64 = {
  eqz: (a: bigint): number => Number(a === 0n),
  eq: (a: bigint, b: bigint): number => Number(a === b),
  ne: (a: bigint, b: bigint): number => Number(a !== b),
  lt_s: (a: bigint, b: bigint): number => Number(a < b),
  lt_u: (a: bigint, b: bigint): number => Number(u64(a) < u64(b)),
  gt_s: (a: bigint, b: bigint): number => Number(a > b),
  gt_u: (a: bigint, b: bigint): number => Number(u64(a) > u64(b)),
  le_s: (a: bigint, b: bigint): number => Number(a <= b),
  le_u: (a: bigint, b: bigint): number => Number(u64(a) <= u64(b)),
  ge_s: (a: bigint, b: bigint): number => Number(a >= b),
  ge_u: (a: bigint, b: bigint): number => Number(u64(a) >= u64(b)),
  clz: (a: bigint): bigint => BigInt(64 - bitLength(a)),
  ctz: (a: bigint): bigint => BigInt(bitLength(~a & (a - 1n))),
  popcnt: (a: bigint): bigint => BigInt(countOnes(Number(a & 0xffffffffn)) + countOnes(Number(a >> 32n))),
  add: (a: bigint, b: bigint): bigint => s64(a + b),
  sub: (a: bigint, b: bigint): bigint => s64(a - b),
  mul: (a: bigint, b: bigint): bigint => s64(a * b),
  div_s: (a: bigint, b: bigint): bigint => (a / divisor(b) === 2n ** 63n ? trap('integer overflow') : a / b),
  div_u: (a: bigint, b: bigint): bigint => s64(u64(a) / divisor(u64(b))),
  rem_s: (a: bigint, b: bigint): bigint => a % divisor(b),
  rem_u: (a: bigint, b: bigint): bigint => s64(u64(a) % divisor(u64(b))),
  and: (a: bigint, b: bigint): bigint => a & b,
  or: (a: bigint, b: bigint): bigint => a | b,
  xor: (a: bigint, b: bigint): bigint => a ^ b,
  shl: (a: bigint, b: bigint): bigint => s64(a << (b & 63n)),
  shr_s: (a: bigint, b: bigint): bigint => a >> (b & 63n),
  shr_u: (a: bigint, b: bigint): bigint => s64(u64(a) >> (b & 63n)),
  rotl: rotateLeft,
  rotr: (a: bigint, b: bigint): bigint => rotateLeft(a, -b),
  extend8_s: (a: bigint): bigint => BigInt.asIntN(8, a),
  extend16_s: (a: bigint): bigint => BigInt.asIntN(16, a),
  extend32_s: (a: bigint): bigint => BigInt.asIntN(32, a),
};

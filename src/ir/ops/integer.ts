// Integer ops mean what the WebAssembly instructions of the same names do. Comparisons give an i32 of 0 or 1.

import { TRAPS } from '../effects.ts';
import { commutative, type Op, pureOp, withEffects } from './op.ts';

export const MIN_I32 = -0x80000000;
export const MIN_I64 = -(1n << 63n);

const signed = (value: bigint): bigint => BigInt.asIntN(64, value);
const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);

export const lowHalf = (value: bigint): number => Number(BigInt.asIntN(32, value));
export const highHalf = (value: bigint): number => Number(BigInt.asIntN(32, value >> 32n));

const trailingZeros = (a: number): number => (a === 0 ? 32 : 31 - Math.clz32(a & -a));
const countOnes = (a: bigint): number => a.toString(2).replace(/0/g, '').length;

const unary32 = (fold: (a: number) => number): Op => pureOp(['i32'], 'i32', fold);
const binary32 = (fold: (a: number, b: number) => number | undefined): Op => pureOp(['i32', 'i32'], 'i32', fold);
const compare32 = (test: (a: number, b: number) => boolean): Op => binary32((a, b) => Number(test(a, b)));

function divide32(fold: (a: number, b: number) => number | undefined): Op {
  const unlessByZero = binary32((a, b) => (b === 0 ? undefined : fold(a, b)));
  return withEffects(TRAPS, unlessByZero);
}

const unary64 = (fold: (a: bigint) => bigint): Op => pureOp(['i64'], 'i64', fold);

function binary64(fold: (a: bigint, b: bigint) => bigint): Op {
  return pureOp(['i64', 'i64'], 'i64', (a: bigint, b: bigint) => signed(fold(a, b)));
}

function compare64(test: (a: bigint, b: bigint) => boolean): Op {
  return pureOp(['i64', 'i64'], 'i32', (a: bigint, b: bigint) => Number(test(a, b)));
}

function divide64(fold: (a: bigint, b: bigint) => bigint | undefined): Op {
  const unlessByZero = pureOp(['i64', 'i64'], 'i64', (a: bigint, b: bigint) => (b === 0n ? undefined : fold(a, b)));
  return withEffects(TRAPS, unlessByZero);
}

export const INTEGER_OPS = {
  'i32.add': commutative(binary32((a, b) => (a + b) | 0)),
  'i32.sub': binary32((a, b) => (a - b) | 0),
  'i32.mul': commutative(binary32(Math.imul)),
  'i32.div_s': divide32((a, b) => (a === MIN_I32 && b === -1 ? undefined : (a / b) | 0)),
  'i32.div_u': divide32((a, b) => ((a >>> 0) / (b >>> 0)) | 0),
  'i32.rem_s': divide32((a, b) => (a % b) | 0),
  'i32.rem_u': divide32((a, b) => ((a >>> 0) % (b >>> 0)) | 0),
  'i32.and': commutative(binary32((a, b) => a & b)),
  'i32.or': commutative(binary32((a, b) => a | b)),
  'i32.xor': commutative(binary32((a, b) => a ^ b)),
  'i32.shl': binary32((a, b) => a << b),
  'i32.shr_s': binary32((a, b) => a >> b),
  'i32.shr_u': binary32((a, b) => (a >>> b) | 0),
  'i32.rotl': binary32((a, b) => (a << b) | (a >>> -b)),
  'i32.rotr': binary32((a, b) => (a >>> b) | (a << -b)),
  'i32.clz': unary32(Math.clz32),
  'i32.ctz': unary32(trailingZeros),
  'i32.popcnt': unary32((a) => countOnes(BigInt(a >>> 0))),
  'i32.extend8_s': unary32((a) => (a << 24) >> 24),
  'i32.extend16_s': unary32((a) => (a << 16) >> 16),
  'i32.eq': commutative(compare32((a, b) => a === b)),
  'i32.ne': commutative(compare32((a, b) => a !== b)),
  'i32.lt_s': compare32((a, b) => a < b),
  'i32.le_s': compare32((a, b) => a <= b),
  'i32.gt_s': compare32((a, b) => a > b),
  'i32.ge_s': compare32((a, b) => a >= b),
  'i32.lt_u': compare32((a, b) => a >>> 0 < b >>> 0),
  'i32.le_u': compare32((a, b) => a >>> 0 <= b >>> 0),
  'i32.gt_u': compare32((a, b) => a >>> 0 > b >>> 0),
  'i32.ge_u': compare32((a, b) => a >>> 0 >= b >>> 0),

  'i64.add': commutative(binary64((a, b) => a + b)),
  'i64.sub': binary64((a, b) => a - b),
  'i64.mul': commutative(binary64((a, b) => a * b)),
  'i64.div_s': divide64((a, b) => (a === MIN_I64 && b === -1n ? undefined : a / b)),
  'i64.div_u': divide64((a, b) => signed(unsigned(a) / unsigned(b))),
  'i64.rem_s': divide64((a, b) => a % b),
  'i64.rem_u': divide64((a, b) => signed(unsigned(a) % unsigned(b))),
  'i64.and': commutative(binary64((a, b) => a & b)),
  'i64.or': commutative(binary64((a, b) => a | b)),
  'i64.xor': commutative(binary64((a, b) => a ^ b)),
  'i64.shl': binary64((a, b) => a << (b & 63n)),
  'i64.shr_s': binary64((a, b) => a >> (b & 63n)),
  'i64.shr_u': binary64((a, b) => unsigned(a) >> (b & 63n)),
  'i64.rotl': binary64((a, b) => (a << (b & 63n)) | (unsigned(a) >> (-b & 63n))),
  'i64.rotr': binary64((a, b) => (unsigned(a) >> (b & 63n)) | (a << (-b & 63n))),
  'i64.clz': unary64((a) => BigInt(highHalf(a) === 0 ? 32 + Math.clz32(lowHalf(a)) : Math.clz32(highHalf(a)))),
  'i64.ctz': unary64((a) => BigInt(lowHalf(a) === 0 ? 32 + trailingZeros(highHalf(a)) : trailingZeros(lowHalf(a)))),
  'i64.popcnt': unary64((a) => BigInt(countOnes(unsigned(a)))),
  'i64.extend8_s': unary64((a) => BigInt.asIntN(8, a)),
  'i64.extend16_s': unary64((a) => BigInt.asIntN(16, a)),
  'i64.extend32_s': unary64((a) => BigInt.asIntN(32, a)),
  'i64.eq': commutative(compare64((a, b) => a === b)),
  'i64.ne': commutative(compare64((a, b) => a !== b)),
  'i64.lt_s': compare64((a, b) => a < b),
  'i64.le_s': compare64((a, b) => a <= b),
  'i64.gt_s': compare64((a, b) => a > b),
  'i64.ge_s': compare64((a, b) => a >= b),
  'i64.lt_u': compare64((a, b) => unsigned(a) < unsigned(b)),
  'i64.le_u': compare64((a, b) => unsigned(a) <= unsigned(b)),
  'i64.gt_u': compare64((a, b) => unsigned(a) > unsigned(b)),
  'i64.ge_u': compare64((a, b) => unsigned(a) >= unsigned(b)),

  'i32.wrap_i64': pureOp(['i64'], 'i32', lowHalf),
  'i64.extend_i32_s': pureOp(['i32'], 'i64', (a: number) => BigInt(a)),
  'i64.extend_i32_u': pureOp(['i32'], 'i64', (a: number) => BigInt(a >>> 0)),
};

// Arithmetic that is too long to write inline. An i64 result is its low half, with the high half in `intResults[0]`.

import { IS_HOST_LITTLE_ENDIAN } from './byte-order.ts';
import { intResults } from './results.ts';
import { trap } from './traps.ts';

const TWO_32 = 4294967296;
const TWO_63 = 2 ** 63;

/** One cell seen as several types, for reinterpreting. */
export const cellF64: Float64Array = new Float64Array(1);
export const cellF32: Float32Array = new Float32Array(cellF64.buffer);
export const cellI32: Int32Array = new Int32Array(cellF64.buffer);

const lowHalfOffset: number = IS_HOST_LITTLE_ENDIAN ? 0 : 4;
export const cellLow: Int32Array = new Int32Array(cellF64.buffer, lowHalfOffset, 1);
export const cellHigh: Int32Array = new Int32Array(cellF64.buffer, 4 - lowHalfOffset, 1);

export function countOnes(value: number): number {
  const pairs = value - ((value >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Rounds a tie to the even neighbour, where `Math.round` takes it upwards. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export function copySign(magnitude: number, sign: number): number {
  cellF64[0] = sign;
  return cellHigh[0] < 0 ? -Math.abs(magnitude) : Math.abs(magnitude);
}

export function trapTruncation(value: number): never {
  trap(Number.isNaN(+value) ? 'invalid conversion to integer' : 'integer overflow');
}

/** The whole part of a float, modulo 2^64. */
function wrapToI64(value: number): number {
  const whole = Math.trunc(value);
  intResults[0] = Math.floor(whole / TWO_32);
  return whole | 0;
}

function resultOf(low: number, high: number): number {
  intResults[0] = high;
  return low;
}

export function truncateToI64(value: number): number {
  return value >= -TWO_63 && value < TWO_63 ? wrapToI64(value) : trapTruncation(value);
}

export function truncateToU64(value: number): number {
  return value > -1 && value < 2 * TWO_63 ? wrapToI64(value) : trapTruncation(value);
}

export function saturateToI64(value: number): number {
  return value >= TWO_63 ? resultOf(-1, 0x7fffffff) : wrapToI64(Math.max(value, -TWO_63));
}

export function saturateToU64(value: number): number {
  return value >= 2 * TWO_63 ? resultOf(-1, -1) : wrapToI64(Math.max(value, 0));
}

/**
 * `high` is signed or unsigned as the integer is. Past 2^53, the bits that a double would round away are replaced by
 * one that says whether any was set, so that there is only the one rounding, to f32.
 */
export function wideToF32(low: number, high: number): number {
  const isExact = Math.abs(high) < 0x200000 || (low & 0xfff) === 0;
  return Math.fround(high * TWO_32 + ((isExact ? low : (low & ~0xfff) | 0x800) >>> 0));
}

// JavaScript may change the bits of a NaN that is held as a number. Where they must survive, the number NaN stands
// for the positive canonical NaN alone, and any other is a box that arithmetic treats as NaN.

import { intResults } from './results.ts';

export interface BoxedNaN {
  /** All the bits of an f32, or the low half of an f64's. */
  low: number;
  high: number;
  valueOf(): number;
}

export type ExactFloat = number | BoxedNaN;

const floatBytes: DataView = new DataView(new ArrayBuffer(8));

function notANumber(): number {
  return Number.NaN;
}

export function exactF32FromBits(bits: number): ExactFloat {
  floatBytes.setInt32(0, bits);
  const value = floatBytes.getFloat32(0);
  return Number.isNaN(value) && bits !== 0x7fc00000 ? { low: bits, high: 0, valueOf: notANumber } : value;
}

export function exactF32Bits(value: ExactFloat): number {
  if (typeof value !== 'number') return value.low;
  if (Number.isNaN(value)) return 0x7fc00000;
  floatBytes.setFloat32(0, value);
  return floatBytes.getInt32(0);
}

export function exactF64FromBits(low: number, high: number): ExactFloat {
  floatBytes.setInt32(0, high);
  floatBytes.setInt32(4, low);
  const value = floatBytes.getFloat64(0);
  return Number.isNaN(value) && (high !== 0x7ff80000 || low !== 0) ? { low, high, valueOf: notANumber } : value;
}

export function exactF64Low(value: ExactFloat): number {
  if (typeof value !== 'number') return value.low;
  floatBytes.setFloat64(0, value);
  return Number.isNaN(value) ? 0 : floatBytes.getInt32(4);
}

export function exactF64High(value: ExactFloat): number {
  if (typeof value !== 'number') return value.high;
  floatBytes.setFloat64(0, value);
  return Number.isNaN(value) ? 0x7ff80000 : floatBytes.getInt32(0);
}

/** Returns an i64 in the raw convention: the low half, with the high half in `intResults[0]`. */
export function exactF64Bits(value: ExactFloat): number {
  intResults[0] = exactF64High(value);
  return exactF64Low(value);
}

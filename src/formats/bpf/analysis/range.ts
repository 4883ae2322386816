// Sets of 64-bit integers: a signed interval, and a number of low bits that are zero.

import type { Arithmetic, Width } from '../instructions.ts';

export interface Range {
  readonly min: bigint;
  readonly max: bigint;
  readonly zeros: number;
}

const MIN = -(1n << 63n);
const MAX = (1n << 63n) - 1n;

export const ANY: Range = { min: MIN, max: MAX, zeros: 0 };

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const greatest = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** Pulls the ends in to multiples of 2^zeros. The result is empty if `min` then exceeds `max`. */
function aligned(min: bigint, max: bigint, zeros: number): Range {
  if (zeros === 0) return { min, max, zeros };
  const shift = BigInt(zeros);
  return { min: -((-min >> shift) << shift), max: (max >> shift) << shift, zeros };
}

/** Bounds that overflow tell nothing. */
export function between(min: bigint, max: bigint, zeros = 0): Range {
  const kept = Math.min(zeros, 32);
  return min < MIN || max > MAX ? aligned(MIN, MAX, kept) : aligned(min, max, kept);
}

export function exactly(value: bigint): Range {
  const low = Number(BigInt.asIntN(32, value));
  return { min: value, max: value, zeros: low === 0 ? 32 : 31 - Math.clz32(low & -low) };
}

export function unsignedBits(bits: number): Range {
  return between(0n, (1n << BigInt(bits)) - 1n);
}

export function signedBits(bits: number): Range {
  return between(-(1n << BigInt(bits - 1)), (1n << BigInt(bits - 1)) - 1n);
}

export const U32 = unsignedBits(32);
export const S32 = signedBits(32);
export const U31 = unsignedBits(31);

/** Far from overflow: sums of these are exact, even as doubles, and none is the address of a frame. */
export const MODEST = signedBits(41);

export function constantOf({ min, max }: Range): bigint | undefined {
  return min === max ? min : undefined;
}

export function isWithin(inner: Range, outer: Range): boolean {
  return inner.min >= outer.min && inner.max <= outer.max;
}

export function union(a: Range, b: Range): Range {
  if (isWithin(b, a) && b.zeros >= a.zeros) return a;
  return { min: least(a.min, b.min), max: greatest(a.max, b.max), zeros: Math.min(a.zeros, b.zeros) };
}

/** The part of a range from `min` to `max`, if there is one. */
export function restrict(range: Range, min: bigint, max: bigint): Range | undefined {
  const part = aligned(greatest(range.min, min), least(range.max, max), range.zeros);
  return part.min <= part.max ? part : undefined;
}

/** Moves each end that has grown out to the nearest of `stops`, so that a loop is not followed step by step. */
export function widen(old: Range, grown: Range, stops: readonly bigint[]): Range {
  const min = grown.min < old.min ? stops.filter((stop) => stop <= grown.min).reduce(greatest, MIN) : grown.min;
  const max = grown.max > old.max ? stops.filter((stop) => stop >= grown.max).reduce(least, MAX) : grown.max;
  return aligned(min, max, grown.zeros);
}

/** The low bits, as an unsigned number. */
export function truncate(range: Range, bits: number): Range {
  const shift = BigInt(bits);
  if (bits === 64 || (range.min >= 0n && range.max >> shift === 0n)) return range;
  if (range.min >> shift !== range.max >> shift) return between(0n, (1n << shift) - 1n, range.zeros);
  return between(BigInt.asUintN(bits, range.min), BigInt.asUintN(bits, range.max), range.zeros);
}

export function signExtend(range: Range, bits: number): Range {
  const whole = signedBits(bits);
  if (isWithin(range, whole)) return range;
  const constant = constantOf(range);
  return constant === undefined ? whole : exactly(BigInt.asIntN(bits, constant));
}

export function add(a: Range, b: Range): Range {
  return between(a.min + b.min, a.max + b.max, Math.min(a.zeros, b.zeros));
}

export function subtract(a: Range, b: Range): Range {
  return between(a.min - b.max, a.max - b.min, Math.min(a.zeros, b.zeros));
}

function multiply(a: Range, b: Range): Range {
  const corners = [a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max];
  return between(corners.reduce(least), corners.reduce(greatest), a.zeros + b.zeros);
}

function and(a: Range, b: Range): Range {
  const zeros = Math.max(a.zeros, b.zeros);
  const bounds = [a, b].filter(({ min }) => min >= 0n).map(({ max }) => max);
  return bounds.length > 0 ? between(0n, bounds.reduce(least), zeros) : between(MIN, MAX, zeros);
}

function orOrXor(a: Range, b: Range): Range {
  const zeros = Math.min(a.zeros, b.zeros);
  const bits = [a.max, b.max, ~a.min, ~b.min].reduce(greatest).toString(2).length;
  const max = least((1n << BigInt(bits)) - 1n, MAX);
  return a.min >= 0n && b.min >= 0n ? between(0n, least(max, a.max + b.max), zeros) : between(~max, max, zeros);
}

function shiftRight(a: Range, count: bigint | undefined, isSigned: boolean): Range {
  if (count === 0n) return a;
  if (!isSigned && a.min < 0n) return count === undefined ? ANY : unsignedBits(64 - Number(count));
  if (count === undefined) return between(least(a.min, 0n), greatest(a.max, 0n));
  return between(a.min >> count, a.max >> count, Math.max(a.zeros - Number(count), 0));
}

/** The result before it is cut to the width. Only the low bits of the operands count where that cannot matter. */
function uncut(operation: Arithmetic, width: Width, dst: Range, src: Range): Range {
  const a = truncate(dst, width);
  const b = truncate(src, width);
  const constant = constantOf(src);
  const count = constant === undefined ? undefined : constant & BigInt(width - 1);
  switch (operation) {
    case 'mov':
      return src;
    case 'add':
      return add(a, constant === undefined ? b : signExtend(src, width));
    case 'sub':
      return subtract(a, constant === undefined ? b : signExtend(src, width));
    case 'neg':
      return subtract(exactly(0n), a);
    case 'mul':
      return multiply(a, b);
    case 'div':
      return a.min >= 0n ? between(0n, a.max / greatest(b.min, 1n)) : ANY;
    case 'mod':
      if (b.min > 0n) return between(0n, a.min >= 0n ? least(a.max, b.max - 1n) : b.max - 1n);
      return a.min >= 0n ? between(0n, a.max) : ANY;
    case 'and':
      return and(a, b);
    case 'or':
    case 'xor':
      return orOrXor(a, b);
    case 'lsh':
      return count === undefined ? ANY : between(a.min << count, a.max << count, a.zeros + Number(count));
    case 'rsh':
      return shiftRight(a, count, false);
    case 'arsh':
      return shiftRight(signExtend(a, width), count, true);
    case 'sdiv':
    case 'smod':
      return ANY;
  }
}

export function calculate(operation: Arithmetic, width: Width, dst: Range, src: Range): Range {
  return truncate(uncut(operation, width, dst, src), width);
}

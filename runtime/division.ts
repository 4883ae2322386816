// 64-bit division on halves, with doubles doing the work. Results are in the raw convention.

import { intResults } from './results.ts';
import { trap } from './traps.ts';

const TWO_32 = 4294967296;

/** The low half of the remainder of the last division; its high half is next. */
const remainder: Int32Array = new Int32Array(2);

/** More than a rounded quotient can leave a remainder below zero or above its divisor. */
const SLACK = 4096;

/** As `divideLong`, for a divisor from 1 to 2^31, whose remainder one word can hold. */
function divideShort(aLow: number, aHigh: number, divisor: number): number {
  const high = aHigh >>> 0;
  const quotientHigh = high < divisor ? 0 : Math.floor(high / divisor);
  const quotient = (((high - quotientHigh * divisor) * TWO_32 + (aLow >>> 0)) / divisor) | 0;
  const rest = ((aLow - Math.imul(quotient, divisor) + SLACK) >>> 0) - SLACK;
  const correction = rest < 0 ? -1 : Number(rest >= divisor);
  remainder[0] = rest - correction * divisor;
  remainder[1] = 0;
  intResults[0] = quotientHigh;
  return (quotient + correction) | 0;
}

/**
 * Divides unsigned halves in two steps, as by hand. The second step's quotient fits 32 bits, so a division of doubles
 * is wrong by at most one, and the sign and size of the exact remainder tell which way.
 */
function divideLong(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  const divisor = (bHigh >>> 0) * TWO_32 + (bLow >>> 0);
  if (divisor === 0) trap('integer divide by zero');
  const quotientHigh = Math.floor((aHigh >>> 0) / divisor);
  const restHigh = (aHigh >>> 0) - quotientHigh * divisor;
  let quotient = Math.floor((restHigh * TWO_32 + (aLow >>> 0)) / divisor);

  // The remainder is `high * 2^32 + low`, where `high` may be negative or reach 2^32.
  const productLow = Math.imul(quotient, bLow) >>> 0;
  const productHigh = Math.round((quotient * (bLow >>> 0) - productLow) / TWO_32) + quotient * (bHigh >>> 0);
  let low = (aLow >>> 0) - productLow;
  let high = restHigh - productHigh;
  let correction = 0;
  if (high * TWO_32 + low < 0) correction = -1;
  else if ((high - (bHigh >>> 0)) * TWO_32 + (low - (bLow >>> 0)) >= 0) correction = 1;
  quotient += correction;
  low -= correction * (bLow >>> 0);
  high -= correction * (bHigh >>> 0);

  remainder[0] = low;
  remainder[1] = high + Math.floor(low / TWO_32);
  intResults[0] = quotientHigh;
  return quotient | 0;
}

function divideUnsigned(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  const isShort = bHigh === 0 && ((bLow - 1) | 0) >= 0;
  return isShort ? divideShort(aLow, aHigh, bLow >>> 0) : divideLong(aLow, aHigh, bLow, bHigh);
}

/** The high half of the negation of an i64. */
function negatedHigh(low: number, high: number): number {
  return low === 0 ? -high | 0 : ~high;
}

function divideMagnitudes(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  return divideUnsigned(
    aHigh < 0 ? -aLow | 0 : aLow,
    aHigh < 0 ? negatedHigh(aLow, aHigh) : aHigh,
    bHigh < 0 ? -bLow | 0 : bLow,
    bHigh < 0 ? negatedHigh(bLow, bHigh) : bHigh,
  );
}

function withSign(low: number, high: number, negative: boolean): number {
  intResults[0] = negative ? negatedHigh(low, high) : high;
  return negative ? -low | 0 : low;
}

/** Whether both operands are below 2^31 and the divisor is not zero, as they most often are. */
function areSmall(aLow: number, aHigh: number, bLow: number, bHigh: number): boolean {
  return (aHigh | bHigh) === 0 && aLow >= 0 && bLow > 0;
}

export function divideU64(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  if (!areSmall(aLow, aHigh, bLow, bHigh)) return divideUnsigned(aLow, aHigh, bLow, bHigh);
  intResults[0] = 0;
  return (aLow / bLow) | 0;
}

export function remainderU64(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  if (areSmall(aLow, aHigh, bLow, bHigh)) return withSign(aLow % bLow, 0, false);
  divideUnsigned(aLow, aHigh, bLow, bHigh);
  return withSign(remainder[0], remainder[1], false);
}

export function divideI64(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  if (areSmall(aLow, aHigh, bLow, bHigh)) return withSign((aLow / bLow) | 0, 0, false);
  if (aLow === 0 && aHigh === -0x80000000 && (bLow & bHigh) === -1) trap('integer overflow');
  const low = divideMagnitudes(aLow, aHigh, bLow, bHigh);
  return withSign(low, intResults[0], (aHigh ^ bHigh) < 0);
}

export function remainderI64(aLow: number, aHigh: number, bLow: number, bHigh: number): number {
  if (areSmall(aLow, aHigh, bLow, bHigh)) return withSign(aLow % bLow, 0, false);
  divideMagnitudes(aLow, aHigh, bLow, bHigh);
  return withSign(remainder[0], remainder[1], aHigh < 0);
}

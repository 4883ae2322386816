// Helpers for a `long`, which is two halves.

import { intResults } from '../../results.ts';
import { joinBigInt } from '../../values.ts';

const TWO_32 = 4294967296;

export function returnLong(low: number, high: number): number {
  intResults[0] = high;
  return low | 0;
}

/** For a whole number that fits. */
export function returnAsLong(value: number): number {
  return returnLong(value, Math.floor(value / TWO_32));
}

/** The nearest double. */
export function numberOfLong(low: number, high: number): number {
  return high * TWO_32 + (low >>> 0);
}

export function textOfLong(low: number, high: number): string {
  return `${Math.abs(high) < 0x100000 ? numberOfLong(low, high) : joinBigInt(low, high)}`;
}

export function compareNumbers(first: number, second: number): number {
  return first < second ? -1 : Number(first > second);
}

export function compareLongs(low: number, high: number, otherLow: number, otherHigh: number): number {
  return high === otherHigh ? compareNumbers(low >>> 0, otherLow >>> 0) : compareNumbers(high, otherHigh);
}

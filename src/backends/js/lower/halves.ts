import { numberOf, type Value } from '../../../ir/function.ts';

export type Halves = readonly [low: Value, high: Value];

/** Whether the i64 is known to equal its low half, read as signed. */
export function isSignExtended([low, high]: Halves): boolean {
  const constant = numberOf(high);
  if (constant === 0) return low.possibleBits >= 0;
  if (constant === -1) return (numberOf(low) ?? 0) < 0;
  if (high.op !== 'i32.shr_s' || numberOf(high.args[1]) !== 31) return false;
  // Two shifts in a row have been joined into one.
  return high.args[0] === low || (low.op === 'i32.shr_s' && high.args[0] === low.args[0]);
}

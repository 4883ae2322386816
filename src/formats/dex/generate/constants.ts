// Constants, with a liking for the edges of each type.

import type { Choices } from '../../../fuzz/choices.ts';
import type { Listing } from '../encode/listing.ts';

const INTEGERS = [0, 1, -1, 2, 7, 31, 32, 33, 63, 64, 255, -128, 0x8000, 0xffff, 0x10000, 0x7fffffff, -0x80000000];
const FLOATS = [0, 1, -0, -1.5, 0.1, 2 ** 24, 2 ** 31, -(2 ** 31), 2 ** 63, 1e-40, 3e38, Infinity, -Infinity, NaN];

const bits = new DataView(new ArrayBuffer(8));

export function chooseInteger(choices: Choices): number {
  return choices.chance(0.25) ? choices.below(2 ** 32) | 0 : choices.pick(INTEGERS);
}

function chooseBits(choices: Choices, type: string): bigint {
  if (type === 'I') return BigInt(chooseInteger(choices));
  if (type === 'J') {
    const low = BigInt(chooseInteger(choices));
    return choices.chance(0.5) ? BigInt.asIntN(64, (BigInt(chooseInteger(choices)) << 32n) ^ low) : low;
  }
  const value = choices.chance(0.3) ? chooseInteger(choices) / 3 : choices.pick(FLOATS);
  if (type === 'F') bits.setFloat32(0, value);
  else bits.setFloat64(0, value);
  return type === 'F' ? BigInt(bits.getInt32(0)) : bits.getBigInt64(0);
}

const fits = (value: bigint, width: number): boolean => BigInt.asIntN(width, value) === value;

/** Uses the shortest instruction that can hold the value. */
export function loadConstant(out: Listing, choices: Choices, type: string, a: number): void {
  const value = chooseBits(choices, type);
  if (type === 'J' || type === 'D') {
    const long = BigInt.asUintN(48, value) === 0n ? '/high16' : '';
    const short = fits(value, 16) ? '/16' : '/32';
    out.emit(`const-wide${fits(value, 32) ? short : long}`, { a }, { wide: value });
  } else {
    const long = BigInt.asUintN(16, value) === 0n ? '/high16' : '';
    const short = fits(value, 4) && a < 16 ? '/4' : '/16';
    out.emit(`const${fits(value, 16) ? short : long}`, { a, literal: Number(value) });
  }
}

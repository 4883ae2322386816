// The specification's sections 3.2 and 3.3. Where it is silent, these follow the JVM, which it names as its model.

import type { CkpmName, CkpmType } from './instructions.ts';

/** A long is a BigInt. A result may be too wide or too precise for its type, and is cut down when it is stored. */
export type CkpmValue = number | bigint;

/** A divisor of an integer type must not be zero. */
export function combineCkpm(name: CkpmName, type: CkpmType, first: CkpmValue, second: CkpmValue): CkpmValue {
  // JavaScript's operators take two BigInts as they take two numbers.
  const [a, b] = [first as number, second as number];
  // biome-ignore format: one instruction on each line
  switch (name) {
    case 'add': return a + b;
    case 'sub': return a - b;
    case 'mul': return type === 'i' ? Math.imul(a, b) : a * b;
    case 'div': return a / b;
    case 'rem': return a % b;
    case 'shl': return type === 'i' ? a << b : BigInt(first) << BigInt(b & 63);
    case 'shr': return type === 'i' ? a >> b : BigInt(first) >> BigInt(b & 63);
    case 'and': return a & b;
    case 'or': return a | b;
    case 'xor': return a ^ b;
    default: return a < b ? -1 : Number(a !== b);
  }
}

/** A double has room for all but the lowest 11 bits. Folding those into one keeps the float from being rounded twice. */
function ckpmLongToFloat(value: bigint): number {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  const sticky = BigInt(BigInt.asUintN(11, value) > 0);
  return Number((value >> BigInt(11)) | sticky) * 2 ** 11;
}

function ckpmFloatToLong(value: number): bigint {
  if (value >= 2 ** 63) return BigInt(2 ** 63) - BigInt(1);
  return BigInt(Math.trunc(Math.max(value, -(2 ** 63))) || 0);
}

export function convertCkpm(value: CkpmValue, to: CkpmType): CkpmValue {
  if (typeof value === 'bigint') {
    return to === 'f' ? ckpmLongToFloat(value) : Number(to === 'i' ? BigInt.asIntN(32, value) : value);
  }
  // biome-ignore format: one type on each line
  switch (to) {
    case 'b': return (value << 24) >> 24;
    case 's': return (value << 16) >> 16;
    case 'i': return Math.min(Math.max(value, -(2 ** 31)), 2 ** 31 - 1);
    case 'l': return ckpmFloatToLong(value);
    default: return value;
  }
}

// The SHA-2 digests, as FIPS 180-4 defines them. A 64-bit word is two entries of an array, with the upper half first.

import { flatMapped } from '../../collections.ts';
import type { DigestAlgorithm } from '../../digests.ts';

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let n = 2; primes.length < count; n++) if (primes.every((prime) => n % prime !== 0)) primes.push(n);
  return primes;
}

/** The first 64 bits after the point of a root, by Newton's method from above. */
function fractionOfRoot(number: number, degree: number): number[] {
  const [power, lower] = [BigInt(degree), BigInt(degree - 1)];
  const scaled = BigInt(number) << BigInt(64 * degree);
  const improve = (guess: bigint): bigint => (lower * guess + scaled / guess ** lower) / power;
  let root = BigInt(Math.ceil(number ** (1 / degree))) << BigInt(64);
  while (improve(root) < root) root = improve(root);
  return [root >> BigInt(32), root].map((half) => Number(BigInt.asIntN(32, half)));
}

function rootsOfPrimes(count: number, degree: number): number[] {
  return flatMapped(firstPrimes(count), (prime) => fractionOfRoot(prime, degree));
}

const ROUND_CONSTANTS = Int32Array.from(rootsOfPrimes(80, 3));
const SQUARE_ROOTS = rootsOfPrimes(16, 2);

const words = new Int32Array(160);

const rotateRight = (word: number, count: number): number => (word >>> count) | (word << -count);
const choose = (x: number, y: number, z: number): number => (x & y) ^ (~x & z);
const majority = (x: number, y: number, z: number): number => (x & y) ^ (x & z) ^ (y & z);

function mix256(state: Int32Array, block: DataView): void {
  for (let i = 0; i < 16; i++) words[i] = block.getInt32(4 * i);
  for (let i = 16; i < 64; i++) {
    const far = words[i - 15];
    const near = words[i - 2];
    const farMix = rotateRight(far, 7) ^ rotateRight(far, 18) ^ (far >>> 3);
    const nearMix = rotateRight(near, 17) ^ rotateRight(near, 19) ^ (near >>> 10);
    words[i] = words[i - 16] + farMix + words[i - 7] + nearMix;
  }
  let [a, b, c, d, e, f, g, h] = state;
  for (let i = 0; i < 64; i++) {
    const mixOfE = rotateRight(e, 6) ^ rotateRight(e, 11) ^ rotateRight(e, 25);
    const mixOfA = rotateRight(a, 2) ^ rotateRight(a, 13) ^ rotateRight(a, 22);
    const first = (h + mixOfE + choose(e, f, g) + ROUND_CONSTANTS[2 * i] + words[i]) | 0;
    const second = (mixOfA + majority(a, b, c)) | 0;
    h = g;
    g = f;
    f = e;
    e = (d + first) | 0;
    d = c;
    c = b;
    b = a;
    a = (first + second) | 0;
  }
  for (const [index, word] of [a, b, c, d, e, f, g, h].entries()) state[index] += word;
}

/** One half of a rotated word, given that half and the other. */
function rotateHalf(own: number, other: number, count: number): number {
  return count < 32 ? (own >>> count) | (other << -count) : (other >>> count) | (own << -count);
}

/** `half` is 0 for the upper half of the word that starts at `at`, and 1 for the lower. */
function spread(array: Int32Array, at: number, half: number, first: number, second: number, third: number): number {
  const own = array[at + half];
  const other = array[at + 1 - half];
  return rotateHalf(own, other, first) ^ rotateHalf(own, other, second) ^ rotateHalf(own, other, third);
}

/** The same with a shift in place of the last rotation. */
function spreadShifting(at: number, half: number, first: number, second: number, shift: number): number {
  const wrapped = half === 0 ? words[at + 1] << -shift : 0;
  return spread(words, at, half, first, second, shift) ^ wrapped;
}

/** Each is a sum of halves, taken as unsigned. */
function storeSum(array: Int32Array, at: number, upper: number, lower: number): void {
  array[at] = upper + Math.floor(lower / 2 ** 32);
  array[at + 1] = lower;
}

function scheduledHalf(at: number, half: number): number {
  const mixes = (spreadShifting(at - 30, half, 1, 8, 7) >>> 0) + (spreadShifting(at - 4, half, 19, 61, 6) >>> 0);
  return mixes + (words[at - 32 + half] >>> 0) + (words[at - 14 + half] >>> 0);
}

/** The eight working words, from a to h. */
const working = new Int32Array(16);

function firstTerm(at: number, half: number): number {
  const chosen = choose(working[8 + half], working[10 + half], working[12 + half]) >>> 0;
  const inputs = (ROUND_CONSTANTS[at + half] >>> 0) + (words[at + half] >>> 0);
  return (working[14 + half] >>> 0) + (spread(working, 8, half, 14, 18, 41) >>> 0) + chosen + inputs;
}

function secondTerm(half: number): number {
  const most = majority(working[half], working[2 + half], working[4 + half]) >>> 0;
  return (spread(working, 0, half, 28, 34, 39) >>> 0) + most;
}

function mix512(state: Int32Array, block: DataView): void {
  for (let i = 0; i < 32; i++) words[i] = block.getInt32(4 * i);
  for (let at = 32; at < 160; at += 2) storeSum(words, at, scheduledHalf(at, 0), scheduledHalf(at, 1));
  working.set(state);
  for (let at = 0; at < 160; at += 2) {
    const upper = firstTerm(at, 0);
    const lower = firstTerm(at, 1);
    const nextUpper = upper + secondTerm(0);
    const nextLower = lower + secondTerm(1);
    for (let i = 15; i >= 2; i--) working[i] = working[i - 2];
    storeSum(working, 8, working[8] + upper, (working[9] >>> 0) + lower);
    storeSum(working, 0, nextUpper, nextLower);
  }
  for (let at = 0; at < 16; at += 2)
    storeSum(state, at, state[at] + working[at], (state[at + 1] >>> 0) + (working[at + 1] >>> 0));
}

/** `bits` is 224, 256, 384 or 512. The shorter of each pair starts from the second eight primes. */
export function sha2Algorithm(bits: number): DigestAlgorithm {
  const isTruncated = bits % 256 !== 0;
  const roots = isTruncated ? SQUARE_ROOTS.slice(16) : SQUARE_ROOTS.slice(0, 16);
  const common = { size: bits / 8, isLittleEndian: false };
  if (bits > 256) return { ...common, blockSize: 128, initial: roots, mix: mix512 };
  return { ...common, blockSize: 64, initial: roots.filter((_, i) => i % 2 === Number(isTruncated)), mix: mix256 };
}

// The MD5 and SHA-1 digests of `$Keyring` and `$Crypt`, as RFC 1321 and RFC 3174 define them.

import { raiseFromBuiltin } from '../files/failures.ts';
import type { HandleTarget } from '../memory/heap.ts';
import { DIS_NIL, DIS_TYPE } from '../memory/layout.ts';
import { type Builtin, defineBuiltin } from './builtin.ts';

const BLOCK_SIZE = 64;

interface Algorithm {
  readonly initial: readonly number[];
  readonly isLittleEndian: boolean;
  mix(state: Int32Array, block: DataView): void;
}

/** What a `DigestState` hides. */
interface Progress extends HandleTarget {
  readonly state: Int32Array;
  readonly block: Uint8Array;
  length: number;
}

const rotate = (word: number, count: number): number => (word << count) | (word >>> -count);

const MD5_SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
const MD5_SINES = Int32Array.from({ length: 64 }, (_, step) => Math.abs(Math.sin(step + 1)) * 2 ** 32);
const MD5_FIRST_WORDS = [0, 1, 5, 0];
const MD5_WORD_STRIDES = [1, 5, 3, 7];

function md5Function(round: number, b: number, c: number, d: number): number {
  if (round === 0) return (b & c) | (~b & d);
  if (round === 1) return (d & b) | (~d & c);
  return round === 2 ? b ^ c ^ d : c ^ (b | ~d);
}

const MD5_ALGORITHM: Algorithm = {
  initial: [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476],
  isLittleEndian: true,
  mix(state: Int32Array, block: DataView): void {
    let [a, b, c, d] = state;
    for (let step = 0; step < 64; step++) {
      const round = step >> 4;
      const word = block.getInt32(4 * ((MD5_FIRST_WORDS[round] + MD5_WORD_STRIDES[round] * step) & 15), true);
      const sum = (a + md5Function(round, b, c, d) + MD5_SINES[step] + word) | 0;
      a = d;
      d = c;
      c = b;
      b = (b + rotate(sum, MD5_SHIFTS[4 * round + (step & 3)])) | 0;
    }
    for (const [index, word] of [a, b, c, d].entries()) state[index] += word;
  },
};

const SHA1_CONSTANTS = Int32Array.of(0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6);

const schedule = new Int32Array(80);

function sha1Function(round: number, b: number, c: number, d: number): number {
  if (round === 0) return (b & c) | (~b & d);
  return round === 2 ? (b & c) | (b & d) | (c & d) : b ^ c ^ d;
}

const SHA1_ALGORITHM: Algorithm = {
  initial: [...MD5_ALGORITHM.initial, 0xc3d2e1f0],
  isLittleEndian: false,
  mix(state: Int32Array, block: DataView): void {
    let [a, b, c, d, e] = state;
    for (let i = 0; i < 80; i++) {
      schedule[i] =
        i < 16
          ? block.getInt32(4 * i)
          : rotate(schedule[i - 3] ^ schedule[i - 8] ^ schedule[i - 14] ^ schedule[i - 16], 1);
      const round = (i / 20) | 0;
      const sum = (rotate(a, 5) + sha1Function(round, b, c, d) + e + SHA1_CONSTANTS[round] + schedule[i]) | 0;
      e = d;
      d = c;
      c = rotate(b, 30);
      b = a;
      a = sum;
    }
    for (const [index, word] of [a, b, c, d, e].entries()) state[index] += word;
  },
};

function absorb(algorithm: Algorithm, progress: Progress, bytes: Uint8Array): void {
  const view = new DataView(progress.block.buffer);
  for (let at = 0; at < bytes.length; ) {
    const used = progress.length % BLOCK_SIZE;
    const part = bytes.subarray(at, at + BLOCK_SIZE - used);
    progress.block.set(part, used);
    progress.length += part.length;
    at += part.length;
    if (used + part.length === BLOCK_SIZE) algorithm.mix(progress.state, view);
  }
}

function conclude(algorithm: Algorithm, progress: Progress, digest: Uint8Array): void {
  const { isLittleEndian } = algorithm;
  const padding = new Uint8Array(((-progress.length - 9) & (BLOCK_SIZE - 1)) + 9);
  padding[0] = 0x80;
  new DataView(padding.buffer).setBigUint64(padding.length - 8, BigInt(8 * progress.length), isLittleEndian);
  absorb(algorithm, progress, padding);
  const view = new DataView(digest.buffer, digest.byteOffset);
  for (const [index, word] of progress.state.entries()) view.setInt32(4 * index, word, isLittleEndian);
}

function digester(algorithm: Algorithm): Builtin {
  return defineBuiltin(0x07656377, 'pwpp:p', ({ machine: { heap, arrays } }, input, count, digest, earlier) => {
    if (count < 0 || (input === DIS_NIL && count > 0)) raiseFromBuiltin('invalid argument');
    if (digest !== DIS_NIL && arrays.lengthOf(digest) < 4 * algorithm.initial.length)
      raiseFromBuiltin('bad digest value');
    if (earlier !== DIS_NIL && heap.typeOf(earlier) !== DIS_TYPE.handle) raiseFromBuiltin('type check');
    const fresh: Progress = { state: Int32Array.from(algorithm.initial), block: new Uint8Array(BLOCK_SIZE), length: 0 };
    const handle = earlier === DIS_NIL ? heap.createHandle(DIS_TYPE.handle, 0, fresh) : earlier;
    heap.retain(earlier);
    const progress = heap.targetOf(handle) as Progress;
    absorb(algorithm, progress, arrays.bytesOf(input).subarray(0, count));
    if (digest !== DIS_NIL) conclude(algorithm, progress, arrays.bytesOf(digest));
    return handle;
  });
}

export const DIS_DIGEST_FUNCTIONS: Readonly<Record<string, Builtin>> = {
  'DigestState.copy': defineBuiltin(0x491fbd11, 'p:p', ({ machine: { heap } }, handle) => {
    if (handle === DIS_NIL) return DIS_NIL;
    if (heap.typeOf(handle) !== DIS_TYPE.handle) raiseFromBuiltin('type check');
    const { state, block, length } = heap.targetOf(handle) as Progress;
    const copy: Progress = { state: state.slice(), block: block.slice(), length };
    return heap.createHandle(DIS_TYPE.handle, 0, copy);
  }),
  md5: digester(MD5_ALGORITHM),
  sha1: digester(SHA1_ALGORITHM),
};

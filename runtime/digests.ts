// Message digests for the guests' libraries: MD5 and SHA-1, as RFC 1321 and RFC 3174 define them, and the padding that
// they share with SHA-2.

export interface DigestAlgorithm {
  /** Of the result, in bytes. */
  readonly size: number;
  readonly blockSize: number;
  readonly initial: readonly number[];
  readonly isLittleEndian: boolean;
  mix(state: Int32Array, block: DataView): void;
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

export const MD5_ALGORITHM: DigestAlgorithm = {
  size: 16,
  blockSize: 64,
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

export const SHA1_ALGORITHM: DigestAlgorithm = {
  size: 20,
  blockSize: 64,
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

export class RunningDigest {
  readonly algorithm: DigestAlgorithm;
  private readonly state: Int32Array;
  private readonly block: Uint8Array;
  private length: number;

  constructor(algorithm: DigestAlgorithm) {
    this.algorithm = algorithm;
    this.state = Int32Array.from(algorithm.initial);
    this.block = new Uint8Array(algorithm.blockSize);
    this.length = 0;
  }

  absorb(bytes: Uint8Array): void {
    const { algorithm, block } = this;
    const view = new DataView(block.buffer);
    for (let at = 0; at < bytes.length; ) {
      const used = this.length % block.length;
      const part = bytes.subarray(at, at + block.length - used);
      block.set(part, used);
      this.length += part.length;
      at += part.length;
      if (used + part.length === block.length) algorithm.mix(this.state, view);
    }
  }

  /** Pads the message. Its length takes the last eighth of a block. */
  conclude(): Uint8Array {
    const { size, blockSize, isLittleEndian } = this.algorithm;
    const shortest = 1 + blockSize / 8;
    const padding = new Uint8Array(((-this.length - shortest) & (blockSize - 1)) + shortest);
    padding[0] = 0x80;
    new DataView(padding.buffer).setBigUint64(padding.length - 8, BigInt(8 * this.length), isLittleEndian);
    this.absorb(padding);
    const view = new DataView(new ArrayBuffer(size));
    for (let at = 0; at < size; at += 4) view.setInt32(at, this.state[at / 4], isLittleEndian);
    return new Uint8Array(view.buffer);
  }

  copy(): RunningDigest {
    const copy = new RunningDigest(this.algorithm);
    copy.state.set(this.state);
    copy.block.set(this.block);
    copy.length = this.length;
    return copy;
  }
}

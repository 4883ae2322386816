// The object files of Beetle, SMite and Mit: a signature, the byte order, a length, and the first bytes of memory.

export interface ObjectKind {
  /** Each with the zero bytes that follow it; the byte order comes next. A second one is the first in lower case. */
  readonly signatures: readonly string[];
  /**
   * If so, the header gives the word size, the length is in bytes, and the machine has the file's byte order. If not,
   * words are four bytes, the length counts them, and each is made little-endian on loading.
   */
  readonly hasWordSize: boolean;
}

export interface ObjectFile {
  readonly image: Uint8Array;
  readonly bigEndian: boolean;
  readonly wordBytes: number;
  /** Whether the signature is the specification's, which no real file has. */
  readonly lowerCase: boolean;
  /** Where the image starts in the file. */
  readonly offset: number;
}

export interface ObjectFault {
  readonly fault: 'header' | 'word size' | 'length';
  readonly reason: string;
  readonly offset: number;
}

/** Gives the offset of the signature, which may follow a `#!` line, or -1. */
export function findSignature(bytes: Uint8Array, { signatures }: ObjectKind): number {
  const start = bytes[0] === 0x23 && bytes[1] === 0x21 ? bytes.indexOf(0x0a) + 1 : 0;
  const matches = (signature: string): boolean =>
    Array.from(signature).every((character, index) => bytes[start + index] === character.charCodeAt(0));
  return signatures.some(matches) ? start : -1;
}

function reverseWords(bytes: Uint8Array): Uint8Array {
  return Uint8Array.from(bytes, (_, index) => bytes[index ^ 3]);
}

export function readObjectFile(bytes: Uint8Array, kind: ObjectKind): ObjectFile | ObjectFault {
  const start = findSignature(bytes, kind);
  if (start < 0) return { fault: 'header', reason: 'the signature is missing', offset: 0 };
  const cutShort: ObjectFault = { fault: 'header', reason: 'the file ends within its header', offset: bytes.length };
  if (bytes.length < start + 8) return cutShort;
  const orderAt = start + kind.signatures[0].length;
  const order = bytes[orderAt];
  if (order > 1) return { fault: 'header', reason: `the byte order must be 0 or 1, not ${order}`, offset: orderAt };
  const wordBytes = kind.hasWordSize ? bytes[start + 7] : 4;
  if (wordBytes === 16 || wordBytes === 32) {
    const reason = `words of ${wordBytes} bytes are not supported, only those of 2, 4 and 8`;
    return { fault: 'word size', reason, offset: start + 7 };
  }
  if (![2, 4, 8].includes(wordBytes)) {
    return { fault: 'header', reason: `a word cannot have ${wordBytes} bytes`, offset: start + 7 };
  }
  const offset = start + 8 + wordBytes;
  if (bytes.length < offset) return cutShort;
  const digits = Array.from(bytes.subarray(start + 8, offset));
  const count = (order === 1 ? digits : digits.reverse()).reduce((sum, digit) => sum * 256 + digit, 0);
  const length = kind.hasWordSize ? count : 4 * count;
  if (length > bytes.length - offset) {
    const reason = `the header promises ${length} bytes of code, but only ${bytes.length - offset} follow`;
    return { fault: 'length', reason, offset: start + 8 };
  }
  const stored = bytes.subarray(offset, offset + length);
  const image = order === 1 && !kind.hasWordSize ? reverseWords(stored) : stored;
  const lowerCase = bytes[start] !== kind.signatures[0].charCodeAt(0);
  return { image, bigEndian: order === 1, wordBytes, lowerCase, offset };
}

export function writeObjectFile(
  kind: ObjectKind,
  { image, bigEndian, wordBytes, lowerCase }: Omit<ObjectFile, 'offset'>,
): Uint8Array {
  const header = Array.from(kind.signatures[Number(lowerCase)], (character) => character.charCodeAt(0));
  header.push(Number(bigEndian));
  if (kind.hasWordSize) header.push(wordBytes);
  const count = kind.hasWordSize ? image.length : image.length / 4;
  const digits = Array.from({ length: wordBytes }, (_, index) => Math.floor(count / 256 ** index) % 256);
  const file = new Uint8Array(8 + wordBytes + image.length);
  file.set(header.concat(bigEndian ? digits.reverse() : digits));
  file.set(bigEndian && !kind.hasWordSize ? reverseWords(image) : image, 8 + wordBytes);
  return file;
}

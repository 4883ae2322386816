// Arithmetic on Mit's words. A word of two bytes is an unsigned number, one of four a signed number, and one of eight
// a signed BigInt, just as compiled code keeps them on the stack.

export interface MitWords<Word> {
  readonly bytes: number;
  from(value: number | bigint): Word;
  /** Exact below 2^53, and no smaller than that otherwise. */
  unsigned(word: Word): number;
  lowByte(word: Word): number;
  /** Zero-extends. */
  read(view: DataView, at: number, bytes: number, littleEndian: boolean): Word;
  write(view: DataView, at: number, bytes: number, word: Word, littleEndian: boolean): void;
  isLess(first: Word, second: Word): boolean;
  isBelow(first: Word, second: Word): boolean;
  add(first: Word, second: Word): Word;
  multiply(first: Word, second: Word): Word;
  divide(dividend: Word, divisor: Word, isSigned: boolean): [quotient: Word, remainder: Word];
  and(first: Word, second: Word): Word;
  or(first: Word, second: Word): Word;
  xor(first: Word, second: Word): Word;
  shiftLeft(word: Word, count: number): Word;
  shiftRight(word: Word, count: number): Word;
  shiftRightSigned(word: Word, count: number): Word;
}

function readNumber(view: DataView, at: number, bytes: number, littleEndian: boolean): number {
  if (bytes === 4) return view.getInt32(at, littleEndian);
  return bytes === 2 ? view.getUint16(at, littleEndian) : view.getUint8(at);
}

function writeNumber(view: DataView, at: number, bytes: number, word: number, littleEndian: boolean): void {
  if (bytes === 4) view.setInt32(at, word, littleEndian);
  else if (bytes === 2) view.setUint16(at, word, littleEndian);
  else view.setUint8(at, word);
}

export function narrowMitWords(bytes: number): MitWords<number> {
  const bits = 8 * bytes;
  const mask = bytes === 4 ? -1 : 0xffff;
  const signed = (word: number): number => (word << (32 - bits)) >> (32 - bits);
  return {
    bytes,
    from: (value) => Number(value) & mask,
    unsigned: (word) => word >>> 0,
    lowByte: (word) => word & 0xff,
    read: readNumber,
    write: writeNumber,
    isLess: (first, second) => signed(first) < signed(second),
    isBelow: (first, second) => first >>> 0 < second >>> 0,
    add: (first, second) => (first + second) & mask,
    multiply: (first, second) => Math.imul(first, second) & mask,
    divide(dividend: number, divisor: number, isSigned: boolean): [number, number] {
      const [top, bottom] = isSigned ? [signed(dividend), signed(divisor)] : [dividend >>> 0, divisor >>> 0];
      return [(top / bottom) & mask, (top % bottom) & mask];
    },
    and: (first, second) => first & second,
    or: (first, second) => first | second,
    xor: (first, second) => first ^ second,
    shiftLeft: (word, count) => (count < bits ? (word << count) & mask : 0),
    shiftRight: (word, count) => (count < bits ? (word >>> count) & mask : 0),
    shiftRightSigned: (word, count) => (signed(word) >> Math.min(count, bits - 1)) & mask,
  };
}

export function wideMitWords(): MitWords<bigint> {
  const wrap = (value: bigint): bigint => BigInt.asIntN(64, value);
  const positive = (word: bigint): bigint => BigInt.asUintN(64, word);
  const shiftOf = (count: number): bigint => BigInt(Math.min(count, 64));
  return {
    bytes: 8,
    from: (value) => wrap(BigInt(value)),
    unsigned: (word) => Number(positive(word)),
    lowByte: (word) => Number(BigInt.asUintN(8, word)),
    read: (view, at, bytes, littleEndian) =>
      bytes === 8 ? view.getBigInt64(at, littleEndian) : BigInt(readNumber(view, at, bytes, littleEndian) >>> 0),
    write(view: DataView, at: number, bytes: number, word: bigint, littleEndian: boolean): void {
      if (bytes === 8) view.setBigInt64(at, word, littleEndian);
      else writeNumber(view, at, bytes, Number(BigInt.asIntN(32, word)), littleEndian);
    },
    isLess: (first, second) => first < second,
    isBelow: (first, second) => positive(first) < positive(second),
    add: (first, second) => wrap(first + second),
    multiply: (first, second) => wrap(first * second),
    divide(dividend: bigint, divisor: bigint, isSigned: boolean): [bigint, bigint] {
      const [top, bottom] = isSigned ? [dividend, divisor] : [positive(dividend), positive(divisor)];
      return [wrap(top / bottom), wrap(top % bottom)];
    },
    and: (first, second) => first & second,
    or: (first, second) => first | second,
    xor: (first, second) => first ^ second,
    shiftLeft: (word, count) => wrap(word << shiftOf(count)),
    shiftRight: (word, count) => wrap(positive(word) >> shiftOf(count)),
    shiftRightSigned: (word, count) => word >> shiftOf(count),
  };
}

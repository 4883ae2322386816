import { decodeUtf8 } from '../../runtime/utf8.ts';
import { InputError } from './errors.ts';

/** Reads a binary file, or a part of one. Anything wrong with the bytes is an `InputError` with its file offset. */
export class ByteReader {
  bytes: Uint8Array;
  /** Where `bytes` begins in the file. */
  base: number;
  /** The index in `bytes` of the next byte. */
  position = 0;
  /** The upper half, as an int32, of the last 64-bit number read. */
  high = 0;
  /** The reason given for reading past the end. */
  endReason = 'unexpected end';

  constructor(bytes: Uint8Array, base = 0) {
    this.bytes = bytes;
    this.base = base;
  }

  /** The file offset of the next byte. */
  get offset(): number {
    return this.base + this.position;
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  fail(reason: string, offset: number = this.offset): never {
    throw new InputError('malformed', reason, { offset });
  }

  /** Moves to an index in `bytes`. */
  seek(position: number): void {
    if (position < 0 || position > this.bytes.length) {
      this.fail(`offset 0x${(this.base + position).toString(16)} is out of bounds`);
    }
    this.position = position;
  }

  peek(): number {
    if (this.position >= this.bytes.length) this.fail(this.endReason);
    return this.bytes[this.position];
  }

  u8(): number {
    if (this.position >= this.bytes.length) this.fail(this.endReason);
    return this.bytes[this.position++];
  }

  /** Little-endian. */
  u16(): number {
    return this.u8() | (this.u8() << 8);
  }

  /** Little-endian. */
  i32(): number {
    return this.u16() | (this.u16() << 16);
  }

  /** Little-endian. */
  u32(): number {
    return this.i32() >>> 0;
  }

  skip(length: number): void {
    if (length > this.remaining) this.fail(this.endReason, this.base + this.bytes.length);
    this.position += length;
  }

  /** The next bytes, not copied. */
  take(length: number): Uint8Array {
    this.skip(length);
    return this.bytes.subarray(this.position - length, this.position);
  }

  utf8(length: number): string {
    this.skip(length);
    const text = decodeUtf8(this.bytes.subarray(this.position - length, this.position));
    return text ?? this.fail('malformed UTF-8 encoding', this.offset - length);
  }

  /** Unsigned LEB128. */
  varU32(): number {
    const first = this.u8();
    return first < 0x80 ? first : this.restOfLeb(first, 32, false) >>> 0;
  }

  /** Signed LEB128. */
  varS32(): number {
    const first = this.u8();
    return first < 0x80 ? (first << 25) >> 25 : this.restOfLeb(first, 32, true);
  }

  /** LEB128 of 32 to 64 bits. Returns the lower half as an int32, and leaves the upper half in `high`. */
  leb(bits: number, signed: boolean): number {
    const first = this.u8();
    if (first >= 0x80) return this.restOfLeb(first, bits, signed);
    const low = signed ? (first << 25) >> 25 : first;
    this.high = low >> 31;
    return low;
  }

  /** Unsigned LEB128. */
  varU64(): bigint {
    const low = this.leb(64, false);
    return (BigInt(this.high >>> 0) << BigInt(32)) | BigInt(low >>> 0);
  }

  private restOfLeb(first: number, bits: number, signed: boolean): number {
    const start = this.position - 1;
    let low = first & 0x7f;
    let high = 0;
    let shift = 7;
    let byte: number;
    do {
      if (shift >= bits) this.fail('integer representation too long', this.base + start);
      byte = this.u8();
      const payload = byte & 0x7f;
      if (shift + 7 > bits && !fitsIn(payload, bits - shift, signed)) this.fail('integer too large', this.base + start);
      if (shift < 32) low |= payload << shift;
      if (shift >= 28) high |= shift === 28 ? payload >> 4 : payload << (shift - 32);
      shift += 7;
    } while (byte >= 0x80);
    if (signed && byte & 0x40 && shift < 64) {
      if (shift < 32) low |= -1 << shift;
      high |= shift < 32 ? -1 : -1 << (shift - 32);
    }
    this.high = high;
    return low;
  }
}

/** Whether the last seven bits of a LEB128 number are only an extension of their lowest `bits`. */
function fitsIn(payload: number, bits: number, signed: boolean): boolean {
  if (!signed) return payload >> bits === 0;
  const excess = (payload << 25) >> (24 + bits);
  return excess === 0 || excess === -1;
}

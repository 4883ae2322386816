import { decodeUtf8Leniently } from '../../../../runtime/utf8.ts';
import { InputError } from '../../../support/errors.ts';

/** Longer names are refused, so that reading all the names of a file takes linear time. */
const MAX_STRING_LENGTH = 4096;

/** A part of an ELF file, read at any offset and in the file's byte order. */
export class Extent {
  readonly bytes: Uint8Array;
  /** Where it begins in the file. */
  readonly place: number;
  readonly littleEndian: boolean;
  private readonly what: string;
  private readonly view: DataView;

  constructor(bytes: Uint8Array, place: number, littleEndian: boolean, what: string) {
    this.bytes = bytes;
    this.place = place;
    this.littleEndian = littleEndian;
    this.what = what;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get length(): number {
    return this.bytes.length;
  }

  fail(at: number, reason: string): never {
    throw new InputError('malformed', reason, { offset: this.place + Math.min(at, this.length) });
  }

  part(at: number, length: number, what: string): Extent {
    if (at + length > this.length) this.fail(at, `${what} runs past the end of ${this.what}`);
    return new Extent(this.bytes.subarray(at, at + length), this.place + at, this.littleEndian, what);
  }

  /** Cuts all of it into records of one size. */
  records(size: number, what: string): Extent[] {
    return Array.from({ length: Math.ceil(this.length / size) }, (_, index) => this.part(index * size, size, what));
  }

  u8(at: number): number {
    return this.view.getUint8(this.checked(at, 1));
  }

  u16(at: number): number {
    return this.view.getUint16(this.checked(at, 2), this.littleEndian);
  }

  u32(at: number): number {
    return this.view.getUint32(this.checked(at, 4), this.littleEndian);
  }

  big(at: number): bigint {
    return this.view.getBigUint64(this.checked(at, 8), this.littleEndian);
  }

  /** Rounded if it is too large to be an offset or a size. */
  u64(at: number): number {
    return Number(this.big(at));
  }

  /** Up to a zero byte. */
  string(at: number): string {
    const text = this.bytes.subarray(this.checked(at, 1), at + MAX_STRING_LENGTH);
    const length = text.indexOf(0);
    if (length < 0) this.fail(at, `a string in ${this.what} does not end within ${MAX_STRING_LENGTH} bytes`);
    return decodeUtf8Leniently(text.subarray(0, length));
  }

  private checked(at: number, size: number): number {
    if (at + size > this.length) this.fail(at, `unexpected end of ${this.what}`);
    return at;
  }
}

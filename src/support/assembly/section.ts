import { InputError } from '../errors.ts';
import { lastAtOrBelow } from '../search.ts';
import type { TextPosition } from '../text.ts';

export type ByteOrder = 'little' | 'big';

/** The bytes that an assembler makes, with the place in the text that each came from and the fields left for later. */
export class Section {
  private readonly content: number[] = [];
  private readonly fixUps: (() => void)[] = [];
  private readonly starts: number[] = [];
  private readonly positions: TextPosition[] = [];
  private readonly order: ByteOrder;
  private readonly limit: number;

  /** `limit` is the greatest length in bytes. */
  constructor(order: ByteOrder, limit: number) {
    this.order = order;
    this.limit = limit;
  }

  get length(): number {
    return this.content.length;
  }

  /** Says where in the text the next bytes come from. */
  mark({ line, column }: TextPosition): void {
    this.starts.push(this.length);
    this.positions.push({ line, column });
  }

  positionOf(offset: number): TextPosition {
    return this.positions[Math.max(0, lastAtOrBelow(this.starts, offset))] ?? { line: 1, column: 1 };
  }

  zeros(count: number): void {
    if (this.length + count > this.limit) {
      throw new InputError('limit', `the program does not fit in ${this.limit} bytes`, this.positionOf(this.length));
    }
    for (let index = 0; index < count; index++) this.content.push(0);
  }

  /** Pads with zeros up to a multiple of `size`. */
  align(size: number): void {
    this.zeros((size - (this.length % size)) % size);
  }

  bytes(bytes: Iterable<number>): void {
    for (const byte of bytes) this.integer(1, byte);
  }

  /** Appends the low `size` bytes of a number. */
  integer(size: number, value: number | bigint): void {
    this.zeros(size);
    this.patch(this.length - size, size, value);
  }

  /** Appends a field whose value `finish` will ask for, when every label is known. */
  fixUp(size: number, value: () => number | bigint): void {
    const offset = this.length;
    this.zeros(size);
    this.fixUps.push(() => this.patch(offset, size, value()));
  }

  patch(offset: number, size: number, value: number | bigint): void {
    let rest = BigInt(value);
    for (let index = 0; index < size; index++, rest >>= 8n) {
      this.content[offset + (this.order === 'little' ? index : size - 1 - index)] = Number(rest & 0xffn);
    }
  }

  finish(): Uint8Array {
    for (const fixUp of this.fixUps) fixUp();
    return Uint8Array.from(this.content);
  }
}

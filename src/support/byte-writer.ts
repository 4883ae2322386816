import { encodeUtf8 } from './text.ts';

/** A growing run of bytes. Fixed-width numbers are little-endian, and wrap to their width. */
export class ByteWriter {
  private buffer: Uint8Array = new Uint8Array(64);
  private used = 0;

  get length(): number {
    return this.used;
  }

  u8(value: number): void {
    if (this.used === this.buffer.length) this.reserve(1);
    this.buffer[this.used++] = value;
  }

  u16(value: number): void {
    this.u8(value);
    this.u8(value >> 8);
  }

  u32(value: number): void {
    this.u16(value);
    this.u16(value >> 16);
  }

  u64(value: bigint): void {
    this.u32(Number(BigInt.asUintN(32, value)));
    this.u32(Number(BigInt.asUintN(32, value >> 32n)));
  }

  bytes(bytes: ArrayLike<number>): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.used);
    this.used += bytes.length;
  }

  /** Unsigned LEB128 in its shortest form. A `number` must fit in 32 bits. */
  unsignedLeb(value: number | bigint): void {
    let rest = value;
    for (; typeof rest === 'bigint' && rest > 0xffffffffn; rest >>= 7n) this.u8(Number(rest & 0x7fn) | 0x80);
    let small = Number(rest) >>> 0;
    for (; small > 0x7f; small >>>= 7) this.u8(small | 0x80);
    this.u8(small);
  }

  /** Signed LEB128 in its shortest form. A `number` must fit in an int32. */
  signedLeb(value: number | bigint): void {
    let rest = value;
    for (; typeof rest === 'bigint' && rest !== BigInt.asIntN(32, rest); rest >>= 7n) {
      this.u8(Number(rest & 0x7fn) | 0x80);
    }
    let small = Number(rest);
    for (; small < -0x40 || small > 0x3f; small >>= 7) this.u8(small | 0x80);
    this.u8(small & 0x7f);
  }

  /** The bytes, after their count in LEB128. */
  sizedBytes(bytes: ArrayLike<number>): void {
    this.unsignedLeb(bytes.length);
    this.bytes(bytes);
  }

  /** UTF-8, after its length in LEB128. */
  sizedText(text: string): void {
    this.sizedBytes(encodeUtf8(text));
  }

  /** The items, after their count in LEB128. */
  vector<Item>(items: readonly Item[], write: (item: Item) => void): void {
    this.unsignedLeb(items.length);
    for (const item of items) write(item);
  }

  /** Removes the bytes from `start` on, and returns them. */
  takeFrom(start: number): Uint8Array {
    const taken = this.buffer.slice(start, this.used);
    this.used = start;
    return taken;
  }

  /** A copy of what has been written. */
  toBytes(): Uint8Array {
    return this.buffer.slice(0, this.used);
  }

  private reserve(count: number): void {
    if (this.used + count <= this.buffer.length) return;
    const larger = new Uint8Array(Math.max(this.used + count, this.buffer.length * 2));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

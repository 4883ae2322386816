import { recordOf } from '../records.ts';
import { failWithCode } from '../system/errors.ts';
import { trap } from '../traps.ts';
import { decodeUtf8 } from '../utf8.ts';

const VECTOR_SIZE = 8;

/** The guest's memory, for system calls: a range that lies outside it is `EFAULT`. */
export class WasiMemory {
  private source: { readonly buffer: ArrayBufferLike } | undefined;

  attach(source: { readonly buffer: ArrayBufferLike }): void {
    this.source = source;
  }

  private whole(): Uint8Array {
    if (!this.source)
      trap('WASI has no memory: the module must export "memory", and make no call from its start function');
    // Asking one of our own memories for `buffer` would cost it the spare capacity that keeps growth cheap.
    return recordOf(this.source, 'memory')?.bytes ?? new Uint8Array(this.source.buffer);
  }

  bytes(address: number, length: number): Uint8Array {
    const whole = this.whole();
    if (address + length > whole.length) failWithCode('EFAULT');
    return whole.subarray(address, address + length);
  }

  view(address: number, length: number): DataView {
    return new DataView(this.bytes(address, length).buffer, address, length);
  }

  /** A structure that is about to be filled in, with its padding cleared. */
  clearedView(address: number, length: number): DataView {
    this.bytes(address, length).fill(0);
    return this.view(address, length);
  }

  text(address: number, length: number): string {
    return decodeUtf8(this.bytes(address, length)) ?? failWithCode('EILSEQ');
  }

  /** The buffers of an array of `iovec`. */
  vectors(address: number, count: number): Uint8Array[] {
    const table = this.view(address, count * VECTOR_SIZE);
    return Array.from({ length: count }, (_, index) =>
      this.bytes(table.getUint32(index * VECTOR_SIZE, true), table.getUint32(index * VECTOR_SIZE + 4, true)),
    );
  }

  setUint32(address: number, value: number): void {
    this.view(address, 4).setUint32(0, value, true);
  }

  setUint64(address: number, value: bigint): void {
    this.view(address, 8).setBigUint64(0, value, true);
  }

  /** Copies as much of `content` as there is room for, and returns how much that was. */
  setTruncated(address: number, room: number, content: Uint8Array): number {
    const part = content.subarray(0, room);
    this.bytes(address, part.length).set(part);
    return part.length;
  }
}

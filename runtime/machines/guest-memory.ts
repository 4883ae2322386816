import type { CodeCache } from './code-cache.ts';

/** A machine's memory as its host and its libraries use it. Writes go through a method so that they can be noticed. */
export class MachineMemory {
  readonly size: number;
  private readonly bytes: Uint8Array;
  private readonly cache: CodeCache;

  constructor(buffer: ArrayBufferLike, size: number, cache: CodeCache) {
    this.size = size;
    this.bytes = new Uint8Array(buffer, 0, size);
    this.cache = cache;
  }

  contains(address: number, length: number): boolean {
    return Number.isInteger(address + length) && address >= 0 && length >= 0 && address + length <= this.size;
  }

  /** Gives a copy. */
  read(address: number, length: number): Uint8Array {
    this.check(address, length);
    return this.bytes.slice(address, address + length);
  }

  /** Gives `undefined` if the memory ends before a zero byte. */
  readUntilZero(address: number): Uint8Array | undefined {
    const end = address < 0 ? -1 : this.bytes.indexOf(0, address);
    return end < 0 ? undefined : this.bytes.slice(address, end);
  }

  write(address: number, bytes: Uint8Array): void {
    this.check(address, bytes.length);
    this.bytes.set(bytes, address);
    this.cache.noteWrite(address, bytes.length);
  }

  private check(address: number, length: number): void {
    if (!this.contains(address, length)) {
      throw new RangeError(`${length} bytes at address ${address} are outside a memory of ${this.size} bytes`);
    }
  }
}

// Linear memory, and which parts of it a program may touch.

import { PAGE_SIZE } from '../memory.ts';
import {
  BPF_FIRST_FRAME,
  BPF_FRAME_SIZE,
  BPF_MEMORY_LIMIT,
  BPF_PAGE_BITS,
  BPF_STACK_TAG,
  bpfAddressAfter,
} from './layout.ts';

/** The part of `WebAssembly.Memory` that is needed. */
export interface BpfLinearMemory {
  readonly buffer: ArrayBufferLike;
  grow(pages: number): unknown;
}

/** A run of cells, `stride` apart, each of `size` bytes. An access must lie within one cell. */
export interface BpfRegion {
  readonly name: string;
  start: number;
  end: number;
  /** Zero if the region is all one cell. */
  stride: number;
  size: number;
  /** The offsets that may not be written. */
  readOnlyFrom: number;
  readOnlyTo: number;
}

export function bpfRegion(name: string, start: number, size: number, writable = true): BpfRegion {
  const readOnlyFrom = writable ? BPF_MEMORY_LIMIT : 0;
  return { name, start, end: start + size, stride: 0, size, readOnlyFrom, readOnlyTo: BPF_MEMORY_LIMIT };
}

export class BpfAddressSpace {
  readonly littleEndian: boolean;
  /** Both are replaced when memory grows. */
  view: DataView;
  bytes: Uint8Array;
  private readonly memory: BpfLinearMemory;
  private readonly regionOfPage: (BpfRegion | undefined)[] = [];
  private next: number;

  constructor(memory: BpfLinearMemory, heap: number, littleEndian: boolean) {
    this.memory = memory;
    this.next = heap;
    this.littleEndian = littleEndian;
    this.view = new DataView(memory.buffer);
    this.bytes = new Uint8Array(memory.buffer);
  }

  /** A region that will move or grow needs all the addresses that it may come to cover. */
  add(region: BpfRegion, from = region.start, to = region.end): BpfRegion {
    const pages = this.regionOfPage;
    while (pages.length <= to >> BPF_PAGE_BITS) pages.push(undefined);
    pages.fill(region, from >> BPF_PAGE_BITS, (to >> BPF_PAGE_BITS) + 1);
    return region;
  }

  /** Gives the address of fresh memory, which belongs to no region yet. */
  reserve(size: number): number {
    const address = this.next;
    const next = bpfAddressAfter(address + size);
    if (next > BPF_MEMORY_LIMIT) throw new RangeError(`${size} more bytes would take the memory over 1 GiB`);
    if (next > this.bytes.length) {
      const wanted = Math.min(Math.max(next, this.bytes.length * 1.25), BPF_MEMORY_LIMIT);
      this.memory.grow(Math.ceil((wanted - this.bytes.length) / PAGE_SIZE));
      this.view = new DataView(this.memory.buffer);
      this.bytes = new Uint8Array(this.memory.buffer);
    }
    this.next = next;
    return address;
  }

  /** Copies `content` to a new region, and gives its address. */
  allocate(name: string, content: Uint8Array): number {
    const address = this.reserve(content.length);
    this.add(bpfRegion(name, address, content.length));
    this.bytes.set(content, address);
    return address;
  }

  regionNear(low: number, high: number): BpfRegion | undefined {
    const page = low >>> BPF_PAGE_BITS;
    return high === 0 && page < this.regionOfPage.length ? this.regionOfPage[page] : undefined;
  }

  /** The address comes as two int32 halves. `frame` is the innermost of the frames that are in use. */
  permits(low: number, high: number, size: number, writes: boolean, frame: number): boolean {
    if (high !== 0) {
      const top = high - BPF_STACK_TAG;
      const isLive = top >= BPF_FIRST_FRAME && top <= frame && top % BPF_FRAME_SIZE === 0;
      return isLive && low >= top - BPF_FRAME_SIZE && low + size <= top;
    }
    const region = this.regionNear(low, high);
    if (region === undefined || low < region.start || low + size > region.end) return false;
    const offset = low - region.start;
    if (region.stride !== 0 && (offset % region.stride) + size > region.size) return false;
    return !writes || offset + size <= region.readOnlyFrom || offset >= region.readOnlyTo;
  }

  /** Says what is wrong with an access that is not permitted. */
  explain(low: number, high: number, size: number, writes: boolean, frame: number): string {
    const digits = (half: number): string => (half >>> 0).toString(16);
    const address = high === 0 ? digits(low) : digits(high) + digits(low).padStart(8, '0');
    const access = `${writes ? 'write' : 'read'} of ${size} ${size === 1 ? 'byte' : 'bytes'} at 0x${address}`;
    if (high >>> 16 === BPF_STACK_TAG >>> 16) return `${access} is outside the stack frame`;
    const region = this.regionNear(low, high);
    if (region === undefined) return `${access} is outside every region`;
    if (writes && this.permits(low, high, size, false, frame))
      return `${access} is in a read-only part of ${region.name}`;
    const offset = region.stride === 0 ? low - region.start : (low - region.start) % region.stride;
    const length = region.stride === 0 ? region.end - region.start : region.size;
    return `${access} is outside ${region.name} (offset ${offset}, length ${length})`;
  }

  /** A 32-bit number in the program's byte order. */
  word(address: number): number {
    return this.view.getInt32(address, this.littleEndian);
  }

  setWord(address: number, value: number): void {
    this.view.setInt32(address, value, this.littleEndian);
  }

  copy(to: number, from: number, size: number): void {
    this.bytes.copyWithin(to, from, from + size);
  }

  clear(address: number, size: number): void {
    this.bytes.fill(0, address, address + size);
  }

  read(address: number, size: number): Uint8Array {
    return this.bytes.slice(address, address + size);
  }
}

// Linear memory. Addresses and lengths arrive as int32 and are read as unsigned.

import type { AddressType, MemoryRecord } from './records.ts';
import { trapOutOfBounds } from './traps.ts';

export const PAGE_SIZE = 65536;

/** 2 GiB. Compiled code relies on this: an address that is negative as an int32 is always out of bounds. */
const MAX_PAGES = 32768;

function allocate(length: number, shared: boolean): ArrayBufferLike {
  return shared && typeof SharedArrayBuffer === 'function' ? new SharedArrayBuffer(length) : new ArrayBuffer(length);
}

function attach(memory: MemoryRecord, buffer: ArrayBufferLike, length: number): void {
  memory.view = new DataView(buffer, 0, length);
  memory.bytes = new Uint8Array(buffer, 0, length);
  for (const refresh of memory.watchers) refresh();
}

function moveTo(memory: MemoryRecord, buffer: ArrayBufferLike, length: number): void {
  new Uint8Array(buffer).set(memory.bytes);
  attach(memory, buffer, length);
}

/** Glue code takes an empty old buffer as its notice of growth. Hosts with neither mechanism leave it attached. */
function detach(buffer: ArrayBuffer & { transfer?: (length: number) => ArrayBuffer }): void {
  if (buffer.transfer) buffer.transfer(0);
  else if (typeof structuredClone === 'function') structuredClone(buffer, { transfer: [buffer] });
}

export function createMemory(
  pages: number,
  maximum?: number,
  address: AddressType = 'i32',
  shared = false,
): MemoryRecord {
  if (pages > MAX_PAGES) throw new RangeError(`a memory of ${pages} pages is over the limit of 2 GiB`);
  const buffer = allocate(pages * PAGE_SIZE, shared);
  const view = new DataView(buffer);
  return {
    kind: 'memory',
    address,
    shared,
    maximum,
    view,
    bytes: new Uint8Array(buffer),
    watchers: [],
    exposed: false,
    spare: undefined,
  };
}

export function memoryPages(memory: MemoryRecord): number {
  return memory.bytes.length / PAGE_SIZE;
}

/** Returns the old size in pages, or -1. Spare capacity behind the views keeps repeated growth linear. */
export function growMemory(memory: MemoryRecord, delta: number): number {
  const oldPages = memoryPages(memory);
  const pages = oldPages + (delta >>> 0);
  const limit = Math.min(memory.maximum ?? MAX_PAGES, MAX_PAGES);
  if (pages > limit) return -1;
  const old = memory.bytes.buffer;
  const length = pages * PAGE_SIZE;
  if (!memory.exposed && length <= old.byteLength) {
    attach(memory, old, length);
    return oldPages;
  }
  // A host that took the last buffer will want the next, which then must have no spare capacity.
  const roomyPages = memory.exposed ? pages : Math.min(Math.max(pages, oldPages * 2), limit);
  const spare = memory.spare?.deref();
  try {
    moveTo(
      memory,
      spare && spare.byteLength >= length ? spare : allocate(roomyPages * PAGE_SIZE, memory.shared),
      length,
    );
  } catch {
    return -1;
  }
  if (memory.exposed && !memory.shared) detach(old as ArrayBuffer);
  memory.exposed = false;
  memory.spare = undefined;
  return oldPages;
}

/** The buffer as the host sees it: of exactly the memory's length, and the same object until the memory grows. */
export function exposeBuffer(memory: MemoryRecord): ArrayBufferLike {
  const { buffer, length } = memory.bytes;
  if (buffer.byteLength !== length) {
    moveTo(memory, allocate(length, memory.shared), length);
    if (typeof WeakRef === 'function') memory.spare = new WeakRef(buffer);
  }
  memory.exposed = true;
  return memory.bytes.buffer;
}

export function checkRange(bytes: Uint8Array, start: number, length: number): void {
  if ((start >>> 0) + (length >>> 0) > bytes.length) trapOutOfBounds();
}

export function fillMemory(memory: MemoryRecord, start: number, value: number, length: number): void {
  checkRange(memory.bytes, start, length);
  memory.bytes.fill(value, start >>> 0, (start >>> 0) + (length >>> 0));
}

/** Copies within one memory; the ranges may overlap. */
export function moveMemory(memory: MemoryRecord, to: number, from: number, length: number): void {
  const bytes = memory.bytes;
  checkRange(bytes, to, length);
  checkRange(bytes, from, length);
  bytes.copyWithin(to >>> 0, from >>> 0, (from >>> 0) + (length >>> 0));
}

/** Copies from a data segment, or from the `bytes` of any memory. */
export function copyToMemory(memory: MemoryRecord, source: Uint8Array, to: number, from: number, length: number): void {
  checkRange(memory.bytes, to, length);
  checkRange(source, from, length);
  memory.bytes.set(source.subarray(from >>> 0, (from >>> 0) + (length >>> 0)), to >>> 0);
}

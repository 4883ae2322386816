// How compact code reaches memory. An engine optimises these few functions at once, long before their many callers.

import type { MemoryRecord } from './records.ts';

/** An address is an int32, read as unsigned. */
type Accessor = (address: number, offset: number, value: number, high: number) => unknown;

function createAccessors(memory: MemoryRecord): Record<string, Accessor> {
  return {
    getInt8: (address, offset) => memory.view.getInt8((address >>> 0) + offset),
    getUint8: (address, offset) => memory.view.getUint8((address >>> 0) + offset),
    getInt16: (address, offset) => memory.view.getInt16((address >>> 0) + offset, true),
    getUint16: (address, offset) => memory.view.getUint16((address >>> 0) + offset, true),
    getInt32: (address, offset) => memory.view.getInt32((address >>> 0) + offset, true),
    getInt64: (address, offset) => {
      const { view } = memory;
      const start = (address >>> 0) + offset;
      view.getUint8(start + 7);
      return view.getInt32(start, true);
    },
    getFloat32: (address, offset) => memory.view.getFloat32((address >>> 0) + offset, true),
    getFloat64: (address, offset) => memory.view.getFloat64((address >>> 0) + offset, true),
    setInt8: (address, offset, value) => memory.view.setInt8((address >>> 0) + offset, value),
    setInt16: (address, offset, value) => memory.view.setInt16((address >>> 0) + offset, value, true),
    setInt32: (address, offset, value) => memory.view.setInt32((address >>> 0) + offset, value, true),
    setFloat32: (address, offset, value) => memory.view.setFloat32((address >>> 0) + offset, value, true),
    setFloat64: (address, offset, value) => memory.view.setFloat64((address >>> 0) + offset, value, true),
    setInt64: (address, offset, low, high) => {
      const { view } = memory;
      const start = (address >>> 0) + offset;
      // The high half goes first, so that a store that traps writes nothing.
      view.setInt32(start + 4, high, true);
      view.setInt32(start, low, true);
    },
  };
}

const accessorsByMemory = new WeakMap<MemoryRecord, Record<string, Accessor>>();

export function accessorOf(memory: MemoryRecord, name: string): Accessor {
  const accessors = accessorsByMemory.get(memory) || createAccessors(memory);
  accessorsByMemory.set(memory, accessors);
  return accessors[name];
}

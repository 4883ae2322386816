// Memory and global variables as the host sees them.

import { trap } from '../../traps.ts';
import type { BpfBuffer } from '../description.ts';
import type { BpfCall } from '../helpers/call.ts';
import type { BpfHelpers } from '../helpers/index.ts';
import type { BpfMachine } from '../machine.ts';
import type { BpfBytes, BpfMemory, BpfValue } from './api.ts';
import { decodeBpfValue, encodeBpfValue, requireBpfBytes } from './values.ts';

function sizeOfBuffer(call: BpfCall, { size }: BpfBuffer): number {
  return typeof size === 'number' ? call.u32(size) : (call.mapIfAny(1)?.description[size].size ?? 0);
}

/** Compiled code puts in memory only those parts of its frame that the helper's signature names. */
function isInSignature(call: BpfCall, address: bigint, size: number, writes: boolean): boolean {
  const covers = (buffer: BpfBuffer): boolean => {
    const offset = Number(address - call.machine.register(buffer.pointer));
    return (buffer.written || !writes) && offset >= 0 && offset + size <= sizeOfBuffer(call, buffer);
  };
  return call.helper.signature?.buffers.some(covers) ?? true;
}

export function exposeBpfMemory({ space }: BpfMachine, helpers: BpfHelpers): BpfMemory {
  const locate = (pointer: bigint, size: number, writes: boolean): number => {
    if (!Number.isInteger(size) || size < 0) throw new RangeError(`${size} is not a size`);
    if (size === 0) return 0;
    const address = BigInt(pointer);
    const low = Number(BigInt.asIntN(32, address));
    const high = Number(BigInt.asIntN(32, address >> BigInt(32)));
    const call = helpers.hostCall;
    const frame = call?.frame ?? 0;
    const fail = (reason: string): never => (call === undefined ? trap(reason) : call.fault(reason));
    if (!space.permits(low, high, size, writes, frame)) fail(space.explain(low, high, size, writes, frame));
    if (call !== undefined && high !== 0 && !isInSignature(call, address, size, writes)) {
      fail(`Linux's helper would not ${writes ? 'write' : 'read'} that part of the stack, so its replacement may not`);
    }
    return low;
  };
  return {
    read: (address, size) => space.read(locate(address, Number(size), false), Number(size)),
    write(address: bigint, data: BpfBytes): void {
      const bytes = requireBpfBytes(data, 'the data');
      space.bytes.set(bytes, locate(address, bytes.length, true));
    },
    allocate: (data) => BigInt(space.allocate("the host's allocation", requireBpfBytes(data, 'the data'))),
  };
}

/** What is read is a copy, so to assign to one of its members must fail rather than be lost. */
function frozen(value: BpfValue): BpfValue {
  if (typeof value !== 'object' || value instanceof Uint8Array) return value;
  for (const member of Object.values(value)) frozen(member);
  return Object.freeze(value);
}

/** Each variable is a property. The host may change even the constants. */
export function exposeBpfGlobals({ description, space }: BpfMachine): Record<string, BpfValue> {
  const globals = Object.create(null);
  for (const { name, address, shape } of description.globals) {
    Object.defineProperty(globals, name, {
      enumerable: true,
      get: () => frozen(decodeBpfValue(shape, space.read(address, shape.size), space.littleEndian)),
      set: (value: BpfValue) => space.bytes.set(encodeBpfValue(shape, value, space.littleEndian, name), address),
    });
  }
  return Object.preventExtensions(globals);
}

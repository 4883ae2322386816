// What a trace knows of memory and the stacks. A store only notes the new value; it is written when another access
// might touch the same bytes, or when the trace ends. No two cells that wait to be written can overlap.

import { READS_MEMORY, WRITES_MEMORY } from '../ir/effects.ts';
import type { Value } from '../ir/function.ts';
import type { Sum, Values } from './values.ts';

export type Width = 1 | 2 | 4 | 8;

/** In the place of a stack's index, for a location that is known to be outside them all. */
export const NO_STACK = -1;

export interface Location extends Sum {
  readonly bytes: Width;
  /** The stack that it is known to be part of. */
  readonly stack: number | undefined;
  /** Whether it is in that stack's own storage, as opposed to the guest's memory. */
  readonly isPrivate: boolean;
  readonly bigEndian: boolean;
}

export interface Cell {
  readonly location: Location;
  readonly value: Value;
  /** `dirty`: not yet written. `doubtful`: a store to an unrelated address may have changed it since. */
  readonly state: 'clean' | 'dirty' | 'doubtful';
}

export function isSameLocation(first: Location, second: Location): boolean {
  const { base, offset, bytes, stack } = first;
  return base === second.base && offset === second.offset && bytes === second.bytes && stack === second.stack;
}

export function mayOverlap(first: Location, second: Location): boolean {
  if (first.base === second.base) {
    const distance = (second.offset - first.offset) | 0;
    return distance < first.bytes && -distance < second.bytes;
  }
  if (first.stack === second.stack) return true;
  return !first.isPrivate && !second.isPrivate && (first.stack === undefined || second.stack === undefined);
}

const LOADS = { 1: 'i32.load8_u', 2: 'i32.load16_u', 4: 'i32.load', 8: 'i64.load' } as const;
const STORES = { 1: 'i32.store8', 2: 'i32.store16', 4: 'i32.store', 8: 'i64.store' } as const;

/** The sum is made afresh for each access, so that it becomes part of the access and needs no variable. */
function addressOf({ builder }: Values, { base, offset }: Sum): Value {
  if (base === undefined) return builder.i32(offset);
  return offset === 0 ? base : builder.op('i32.add', base, builder.i32(offset));
}

/** Every address has been checked by a guard, so no access can fault. */
export function emitLoad(values: Values, location: Location): Value {
  const { bytes, bigEndian } = location;
  const type = bytes === 8 ? 'i64' : 'i32';
  values.size += 2;
  const loaded = values.builder.emitWithEffects(READS_MEMORY, LOADS[bytes], type, [addressOf(values, location)]);
  return bigEndian ? values.swapBytes(loaded, bytes) : loaded;
}

export function emitStore(values: Values, location: Location, value: Value): void {
  const { bytes, bigEndian } = location;
  const stored = bigEndian ? values.swapBytes(value, bytes) : value;
  values.size += 2;
  values.builder.emitWithEffects(WRITES_MEMORY, STORES[bytes], 'void', [addressOf(values, location), stored]);
}

/** A part of the engine's own state. */
export function stateLocation(offset: number, bytes: Width, base?: Value): Location {
  return { base, offset, bytes, stack: undefined, isPrivate: false, bigEndian: false };
}

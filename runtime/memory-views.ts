// How code that is tuned for an interpreter reaches memory. It keeps these in variables, which it refreshes on growth.

import { IS_HOST_LITTLE_ENDIAN } from './byte-order.ts';
import type { MemoryRecord } from './records.ts';

type Elements = ArrayLike<number>;

type ViewMethod = Extract<keyof DataView, `${'get' | 'set'}${string}`>;

interface ElementsClass {
  new (buffer: ArrayBufferLike, start: number, length: number): Elements;
  BYTES_PER_ELEMENT: number;
}

/** Each function that was compiled on demand asks for its own, and most want the same few. */
const madeForView = new WeakMap<DataView, Record<string, unknown>>();

function madeFor({ view }: MemoryRecord): Record<string, unknown> {
  if (!madeForView.has(view)) madeForView.set(view, {});
  return madeForView.get(view) as Record<string, unknown>;
}

/** Calls `refresh` now and after every change of the views. */
export function watchMemory(memory: MemoryRecord, refresh: () => void): void {
  memory.watchers.push(refresh);
  refresh();
}

export function boundViewMethod(memory: MemoryRecord, name: ViewMethod): unknown {
  const made = madeFor(memory);
  made[name] ||= memory.view[name].bind(memory.view);
  return made[name];
}

/** On a big-endian host it is empty, which sends every access to the `DataView`. */
function elementsFrom({ buffer, length }: Uint8Array, Kind: ElementsClass, start: number): Elements {
  const size = Kind.BYTES_PER_ELEMENT;
  const isUsable = start < length && (size === 1 || IS_HOST_LITTLE_ENDIAN);
  return isUsable ? new Kind(buffer, start, (length - start) / size) : new Kind(buffer, 0, 0);
}

/** The memory from `start` on, as a typed array. `key` stands for the two other arguments. */
export function elementsOfMemory(memory: MemoryRecord, key: string, Kind: ElementsClass, start: number): unknown {
  const made = madeFor(memory);
  made[key] ||= elementsFrom(memory.bytes, Kind, start);
  return made[key];
}

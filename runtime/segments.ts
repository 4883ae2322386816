// Data and element segments. An instance keeps each kind in a list, where a dropped segment is an empty one.

import { copyToMemory } from './memory.ts';
import type { MemoryRecord } from './records.ts';

/**
 * Copies active segments that lie end to end in `bytes`. `layout` has two numbers for each: how far it starts after
 * the end of the one before, and its length.
 */
export function placeSegments(memory: MemoryRecord, bytes: Uint8Array, layout: number[]): void {
  let address = 0;
  let from = 0;
  for (let i = 0; i < layout.length; i += 2) {
    const length = layout[i + 1];
    address += layout[i];
    copyToMemory(memory, bytes, address, from, length);
    address += length;
    from += length;
  }
}

export function dataSegmentList(count: number, passive: Record<number, Uint8Array>): Uint8Array[] {
  return Object.assign(new Array(count).fill(new Uint8Array(0)), passive);
}

export function dropSegment<Segment extends { slice(start: 0, end: 0): Segment }>(
  list: Segment[],
  index: number,
): void {
  list[index] = list[index].slice(0, 0);
}

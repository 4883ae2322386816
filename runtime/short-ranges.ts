// Copies and fills for hosts with a JIT. Most are a few bytes long, and a compiled loop ends before a built-in begins.

import { checkRange, fillMemory, moveMemory } from './memory.ts';
import type { MemoryRecord } from './records.ts';

const MAX_SHORT_LENGTH = 64;

export function moveMemoryByWords(memory: MemoryRecord, to: number, from: number, length: number): void {
  const overwritesSource = to > from && to - from < length;
  if (length >>> 0 > MAX_SHORT_LENGTH || overwritesSource) {
    moveMemory(memory, to, from, length);
    return;
  }
  const { view, bytes } = memory;
  checkRange(bytes, to, length);
  checkRange(bytes, from, length);
  let done = 0;
  for (; done + 4 <= length; done += 4) view.setInt32(to + done, view.getInt32(from + done, true), true);
  for (; done < length; done++) bytes[to + done] = bytes[from + done];
}

export function fillMemoryByWords(memory: MemoryRecord, start: number, value: number, length: number): void {
  if (length >>> 0 > MAX_SHORT_LENGTH) {
    fillMemory(memory, start, value, length);
    return;
  }
  const { view, bytes } = memory;
  checkRange(bytes, start, length);
  const word = Math.imul(value & 0xff, 0x01010101);
  let done = 0;
  for (; done + 4 <= length; done += 4) view.setInt32(start + done, word, true);
  for (; done < length; done++) bytes[start + done] = value;
}

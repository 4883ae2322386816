import { expect, test } from 'vitest';
import { createMemory, exposeBuffer, growMemory, PAGE_SIZE } from '../../runtime/memory.ts';

test('growing one page at a time copies a linear number of bytes', () => {
  const pages = 1000;
  const memory = createMemory(1);
  let copied = 0;
  for (let size = 1; size < pages; size++) {
    const { buffer, length } = memory.bytes;
    expect(growMemory(memory, 1)).toBe(size);
    if (memory.bytes.buffer !== buffer) copied += length;
  }
  expect(copied).toBeLessThan(2 * pages * PAGE_SIZE);
});

test('spare capacity is hidden from the guest and from the host', () => {
  const memory = createMemory(4);
  growMemory(memory, 1);
  memory.bytes[5 * PAGE_SIZE - 1] = 7;
  expect([memory.bytes.length, memory.view.byteLength]).toEqual([5 * PAGE_SIZE, 5 * PAGE_SIZE]);
  const buffer = exposeBuffer(memory);
  expect([buffer.byteLength, new Uint8Array(buffer).at(-1)]).toEqual([5 * PAGE_SIZE, 7]);
  expect(exposeBuffer(memory)).toBe(buffer);
});

import { expect, it } from 'vitest';
import { ByteWriter } from '../../src/support/byte-writer.ts';

function written(write) {
  const writer = new ByteWriter();
  write(writer);
  return Buffer.from(writer.toBytes()).toString('hex');
}

it.each([
  [0, '00'],
  [127, '7f'],
  [128, '8001'],
  [0xffffffff, 'ffffffff0f'],
  [1n << 32n, '8080808010'],
  [(1n << 64n) - 1n, 'ffffffffffffffffff01'],
])('writes %s as unsigned LEB128', (value, hex) => {
  expect(written((writer) => writer.unsignedLeb(value))).toBe(hex);
});

it.each([
  [63, '3f'],
  [64, 'c000'],
  [-64, '40'],
  [-65, 'bf7f'],
  [-0x80000000, '8080808078'],
  [1n << 31n, '8080808008'],
  [-(1n << 63n), '8080808080808080807f'],
  [(1n << 63n) - 1n, 'ffffffffffffffffff00'],
])('writes %s as signed LEB128', (value, hex) => {
  expect(written((writer) => writer.signedLeb(value))).toBe(hex);
});

it('writes fixed widths and text, and grows', () => {
  expect(written((writer) => writer.u64(-2n))).toBe('feffffffffffffff');
  expect(written((writer) => writer.sizedText('é'.repeat(100)))).toBe(`c801${'c3a9'.repeat(100)}`);
});

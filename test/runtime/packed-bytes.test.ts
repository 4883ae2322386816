import { expect, test } from 'vitest';
import { packBytes, unpackBytes } from '../../runtime/packed-bytes.ts';
import { textOfBytes } from '../../src/support/text.ts';

test('every pair of bytes survives packing, as ASCII', () => {
  const bytes = Uint8Array.from({ length: 2 * 65536 }, (_, i) => (i % 2 === 0 ? i >> 9 : i >> 1));
  const codes = packBytes(bytes);
  expect(codes.every((code) => code > 0 && code < 0x7f)).toBe(true);
  expect(Buffer.from(unpackBytes(textOfBytes(codes))).equals(bytes)).toBe(true);
});

test('text stays readable', () => {
  expect(textOfBytes(packBytes(Uint8Array.of(0x48, 0x69, 0, 0x7b, 0x80, 0xff)))).toBe('Hi~{z|?}~');
});

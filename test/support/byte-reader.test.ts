import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader } from '../../src/support/byte-reader.ts';

const reading = (...bytes: number[]) => new ByteReader(Uint8Array.from(bytes), 0x100);

/** In exactly `length` bytes. Negative numbers come out in two's complement. */
function leb(value: bigint, length: number) {
  return Array.from({ length }, (_, i) => Number((value >> BigInt(7 * i)) & 0x7fn) | (i < length - 1 ? 0x80 : 0));
}

test.each([32, 33, 64])('reads every LEB128 number of %i bits, of any length, and no other', (bits) => {
  const longest = Math.ceil(bits / 7);
  const cases = [
    fc.bigInt(-(2n ** 70n), 2n ** 70n),
    fc.nat(70),
    fc.integer({ min: 1, max: longest }),
    fc.boolean(),
  ] as const;
  const property = fc.property(...cases, (raw, shift, length, signed) => {
    const wrap = signed ? BigInt.asIntN : BigInt.asUintN;
    const value = wrap(7 * length, raw >> BigInt(shift));
    const reader = reading(...leb(value, length));
    if (wrap(bits, value) !== value) {
      expect(() => reader.leb(bits, signed)).toThrow('at byte 0x100: integer too large');
      return;
    }
    const low = reader.leb(bits, signed);
    expect((BigInt(reader.high) << 32n) | BigInt(low >>> 0)).toBe(BigInt.asIntN(64, value));
    expect(reader.remaining).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('reads the extremes', () => {
  expect(reading(...leb(2n ** 32n - 1n, 5)).varU32()).toBe(2 ** 32 - 1);
  expect(reading(...leb(-(2n ** 31n), 5)).varS32()).toBe(-(2 ** 31));
  expect(reading(0x7f).varS32()).toBe(-1);
  expect(reading(...leb(2n ** 64n - 1n, 10)).varU64()).toBe(2n ** 64n - 1n);
  expect(reading(1, 2, 3, 0xff).u32()).toBe(0xff030201);
});

test('places each fault in the file', () => {
  expect(() => reading(...leb(0n, 6)).varU32()).toThrow('at byte 0x100: integer representation too long');
  expect(() => reading(0x80).varU32()).toThrow('at byte 0x101: unexpected end');
  expect(() => reading(1, 2).take(3)).toThrow('at byte 0x102: unexpected end');
  expect(() => reading(0x61, 0xff).utf8(2)).toThrow('at byte 0x100: malformed UTF-8 encoding');
  expect(() => reading(1, 2).seek(3)).toThrow('offset 0x103 is out of bounds');
});

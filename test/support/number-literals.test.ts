import fc from 'fast-check';
import { expect, it } from 'vitest';
import { F32, F64, floatBits, floatLiteral, integerValue, isFloatLiteral } from '../../src/support/number-literals.ts';

const bitsOf = (value) => new BigUint64Array(Float64Array.of(value).buffer)[0];

it.each([
  ['1', 0x3f800000n],
  ['-0', 0x80000000n],
  ['1_0.2_5e+0_1', 0x42cd0000n],
  ['0x1.8p-149', 2n],
  ['0x1p-150', 0n],
  ['0x1.000001p-150', 1n],
  ['0x1.fffffefffp127', 0x7f7fffffn],
  ['0x1.ffffffp127', undefined],
  ['1e99999999999999999999', undefined],
  ['1e-99999999999999999999', 0n],
  ['-nan', 0xffc00000n],
  ['nan:0x1', 0x7f800001n],
  ['nan:0x0', undefined],
  ['nan:0x800000', undefined],
  // Just above a tie, by less than a double can hold.
  ['16777217.0000000000000001', 0x4b800001n],
  [`16777217.${'0'.repeat(2000)}1`, 0x4b800001n],
  [`16777217.${'0'.repeat(2000)}`, 0x4b800000n],
])('reads an f32 exactly (%#)', (literal, bits) => {
  expect(floatBits(literal, F32)).toBe(bits);
});

it('reads a decimal f64 as the host does', () => {
  const parts = fc.tuple(fc.bigInt(0n, 10n ** 19n), fc.integer({ min: -345, max: 288 }));
  fc.assert(
    fc.property(
      parts,
      ([digits, power]) => floatBits(`${digits}e${power}`, F64) === bitsOf(Number(`${digits}e${power}`)),
    ),
    { seed: 1, numRuns: 2000 },
  );
});

it.each([F32, F64])('prints an f$width that reads back to the same bits', (format) => {
  const anyBits = fc.bigInt(0n, (1n << BigInt(format.width)) - 1n);
  fc.assert(
    fc.property(anyBits, (bits) => floatBits(floatLiteral(bits, format), format) === bits),
    { seed: 1, numRuns: 1000 },
  );
});

it('prints an f32 with few digits', () => {
  expect(floatLiteral(0x3dcccccdn, F32)).toBe('0.1');
});

it('takes an integer as signed or unsigned', () => {
  const literals = ['255', '-128', '0x7_f', '256', '-129', `${'0'.repeat(50)}1`, '9'.repeat(50)];
  expect(literals.map((literal) => integerValue(literal, 8))).toEqual([
    -1n,
    -128n,
    127n,
    undefined,
    undefined,
    1n,
    undefined,
  ]);
});

it.each(['1__0', '_1', '1_', '1_.0', '1._0', '1_e1', '0x_1', '0x1p_1', '.5', '1e', '0X1', 'nan:1', 'infinity'])(
  'refuses %s',
  (literal) => {
    expect(isFloatLiteral(literal)).toBe(false);
  },
);

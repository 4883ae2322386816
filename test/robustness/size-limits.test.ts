import { expect, test } from 'vitest';
import { explained, readInput } from '../../src/formats/input.ts';
import { decodeText, encodeUtf8 } from '../../src/support/text.ts';

test('text over the limit is refused before it is read', () => {
  expect(() => decodeText(new Uint8Array(500_000_001))).toThrow('over the limit of 500000000 bytes');
});

test("output longer than the host's longest string is an error of the input", () => {
  const input = readInput([{ name: 'big.wat', bytes: encodeUtf8('(module)') }], undefined, {});
  expect(() => explained(input, () => 'x'.repeat(2 ** 31))).toThrow(
    expect.objectContaining({ kind: 'limit', message: expect.stringContaining('big.wat') }),
  );
});

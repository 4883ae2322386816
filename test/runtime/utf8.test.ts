import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeUtf8, encodeUtf8 } from '../../runtime/utf8.ts';

function decodeByHost(bytes: Uint8Array) {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

test('encodes as the host does, and decodes it again', () => {
  const property = fc.property(fc.string({ unit: 'binary' }), (text) => {
    expect(encodeUtf8(text)).toEqual(new TextEncoder().encode(text));
    expect(decodeUtf8(encodeUtf8(text))).toBe(text);
  });
  fc.assert(property, { seed: 1, examples: [['\ufeff\x7f\x80\u07ff\u0800\uffff\u{10000}\u{10ffff}']] });
  expect([...encodeUtf8('\ud800')]).toEqual([0xef, 0xbf, 0xbd]);
});

test('refuses what the host refuses', () => {
  const edges = [0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xe0, 0xed, 0xf0, 0xf4, 0xf5, 0xf8];
  const property = fc.property(fc.array(fc.constantFrom(...edges), { maxLength: 4 }), (list) => {
    const bytes = Uint8Array.from(list);
    expect(decodeUtf8(bytes)).toBe(decodeByHost(bytes));
  });
  const examples = [
    [0xed, 0xa0, 0x80],
    [0xf4, 0x90, 0x80, 0x80],
    [0xf0, 0x8f, 0xbf, 0xbf],
  ].map((list): [number[]] => [list]);
  fc.assert(property, { seed: 1, numRuns: 3000, examples });
});

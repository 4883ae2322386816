import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText, decodeUtf8, encodeUtf8, LineIndex } from '../../src/support/text.ts';

const sample = '(module) ;; naïve 😀\n(func)\n';

describe('decodeText', () => {
  it.each([
    ['UTF-8', Buffer.from(sample)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${sample}`)],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${sample}`, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${sample}`, 'utf16le').swap16()],
    ['UTF-16LE', Buffer.from(sample, 'utf16le')],
    ['UTF-16BE', Buffer.from(sample, 'utf16le').swap16()],
    ['CRLF', Buffer.from(sample.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(sample.replaceAll('\n', '\r'))],
  ])('reads %s', (_, bytes) => {
    expect(decodeText(bytes)).toBe(sample);
  });

  it('says where the encoding goes wrong', () => {
    expect(() => decodeText(Buffer.from('a\r\nnaïve', 'latin1'))).toThrow(
      'line 2, column 3: malformed UTF-8 encoding (byte 0xef); save the file as UTF-8',
    );
    expect(() => decodeText(Buffer.from('\ufeffab\ud800c', 'utf16le'))).toThrow('line 1, column 3: malformed UTF-16LE');
    expect(() => decodeText(Uint8Array.of(0xff, 0xfe, 0x61, 0, 0x62))).toThrow('line 1, column 2: malformed UTF-16LE');
    expect(() => decodeText(Uint8Array.of(0xff, 0xfe, 0, 0, 0x61, 0, 0, 0))).toThrow('UTF-32');
  });

  it('reads a text longer than one chunk', () => {
    expect(decodeText(Buffer.from(sample.repeat(1000)))).toBe(sample.repeat(1000));
  });
});

describe('UTF-8', () => {
  it('encodes as the host does', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), (text) => {
        expect([...encodeUtf8(text)]).toEqual([...Buffer.from(text)]);
        expect(decodeUtf8(encodeUtf8(text))).toBe(text);
      }),
      { seed: 1 },
    );
  });

  it('refuses what the host refuses', () => {
    const host = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
    const byte = fc.constantFrom(0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xf0, 0xf4, 0xff);
    fc.assert(
      fc.property(fc.array(byte, { maxLength: 4 }), (list) => {
        const bytes = Uint8Array.from(list);
        const decoded = decodeUtf8(bytes);
        if (decoded === undefined) expect(() => host.decode(bytes)).toThrow();
        else expect(decoded).toBe(host.decode(bytes));
      }),
      { seed: 1, numRuns: 3000 },
    );
  });
});

it('finds lines and columns', () => {
  const index = new LineIndex('ab\r\n\ncd');
  expect([0, 2, 4, 6].map((offset) => Object.values(index.positionOf(offset)).join(':'))).toEqual([
    '1:1',
    '1:3',
    '2:1',
    '3:2',
  ]);
});

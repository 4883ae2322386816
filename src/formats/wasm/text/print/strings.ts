// Quotes bytes and names so that nothing in them can end the string or disturb a terminal.

import { lowerHex } from '../../../../../runtime/hex.ts';

const NAMED_ESCAPES: Record<number, string | undefined> = { 9: '\\t', 10: '\\n', 13: '\\r', 34: '\\"', 92: '\\\\' };

const BYTE_FORMS = Array.from({ length: 256 }, (_, byte) => {
  const isPrintable = byte >= 0x20 && byte < 0x7f;
  return NAMED_ESCAPES[byte] ?? (isPrintable ? String.fromCharCode(byte) : `\\${lowerHex(byte, 2)}`);
});

export function quoteBytes(bytes: Uint8Array): string {
  return `"${Array.from(bytes, (byte) => BYTE_FORMS[byte]).join('')}"`;
}

export function quoteText(text: string): string {
  const escaped = text.replace(/["\\\p{C}\u2028\u2029]/gu, (character) => {
    const point = character.codePointAt(0) as number;
    return point < 0x80 ? BYTE_FORMS[point] : `\\u{${point.toString(16)}}`;
  });
  return `"${escaped}"`;
}

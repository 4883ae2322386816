// The values of number, character and string tokens, and their spelling in a disassembly.

import { encodeUtf8 } from '../text.ts';
import { failAt, quoted, type Token } from './tokens.ts';

const INTEGER = /^([+-]?)(0x[0-9a-f]{1,64}|0b[01]{1,256}|[0-9]{1,80})$/i;

const ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  '"': 34,
  "'": 39,
  '?': 63,
  '\\': 92,
};

/** Decimal, `0x` hexadecimal or `0b` binary, with an optional sign. */
export function parseInteger(text: string): bigint | undefined {
  const match = INTEGER.exec(text);
  if (!match) return undefined;
  return match[1] === '-' ? -BigInt(match[2]) : BigInt(match[2]);
}

/** The UTF-8 bytes between a token's quotes, with C's escapes. */
export function stringBytes(token: Token): number[] {
  const bytes: number[] = [];
  for (const piece of token.text.slice(1, -1).matchAll(/\\(?:x([0-9a-fA-F]{1,2})|([0-7]{1,3})|(.))|[^\\]+/gsu)) {
    const [text, hex, octal, letter] = piece;
    if (text[0] !== '\\') {
      for (const byte of encodeUtf8(text)) bytes.push(byte);
      continue;
    }
    const byte = hex ? Number.parseInt(hex, 16) : octal ? Number.parseInt(octal, 8) : ESCAPES[letter];
    if (byte === undefined || byte > 0xff) {
      failAt({ line: token.line, column: token.column + 1 + piece.index }, `unknown escape ${quoted(text)}`);
    }
    bytes.push(byte);
  }
  return bytes;
}

/** A string token that `stringBytes` reads back as these bytes. */
export function stringLiteral(bytes: Iterable<number>): string {
  const spell = (byte: number): string => {
    if (byte >= 0x20 && byte < 0x7f && byte !== 34 && byte !== 92) return String.fromCharCode(byte);
    return `\\${Object.keys(ESCAPES).find((letter) => ESCAPES[letter] === byte) ?? byte.toString(8).padStart(3, '0')}`;
  };
  return `"${Array.from(bytes, spell).join('')}"`;
}

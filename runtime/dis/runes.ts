// UTF-8 as Inferno reads and writes it. Its characters, called runes, may be surrogates.

export const DIS_BAD_RUNE = 0xfffd;

const LAST_RUNE = 0x10ffff;

/** The smallest rune that needs each number of bytes. */
const SMALLEST_RUNES = [0, 0, 0x80, 0x800, 0x10000];

/** A rune and the number of its bytes, in one number. */
export type DecodedRune = number;

export const runeOfDecoded = (decoded: DecodedRune): number => decoded >> 3;

/** Zero if the bytes end within the rune. */
export const lengthOfDecoded = (decoded: DecodedRune): number => decoded & 7;

/** A byte that begins no rune gives the bad rune, with length 1. */
export function decodeRune(bytes: Uint8Array, at: number, end: number): DecodedRune {
  const lead = bytes[at];
  if (lead < 0x80) return (lead << 3) | 1;
  const bad = (DIS_BAD_RUNE << 3) | 1;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (at + length > end) return DIS_BAD_RUNE << 3;
  if (lead < 0xc0 || lead >= 0xf8) return bad;
  let rune = lead & (0x7f >> length);
  for (let i = 1; i < length; i++) {
    if ((bytes[at + i] & 0xc0) !== 0x80) return bad;
    rune = (rune << 6) | (bytes[at + i] & 0x3f);
  }
  return rune < SMALLEST_RUNES[length] || rune > LAST_RUNE ? bad : (rune << 3) | length;
}

/** A last rune that is cut short is dropped. */
export function decodeRunes(bytes: Uint8Array): number[] {
  const runes: number[] = [];
  for (let at = 0; at < bytes.length; ) {
    const decoded = decodeRune(bytes, at, bytes.length);
    if (lengthOfDecoded(decoded) === 0) break;
    runes.push(runeOfDecoded(decoded));
    at += lengthOfDecoded(decoded);
  }
  return runes;
}

const validRune = (rune: number): number => (rune >>> 0 > LAST_RUNE ? DIS_BAD_RUNE : rune);

export function lengthOfRune(rune: number): number {
  const valid = validRune(rune);
  if (valid < 0x800) return valid < 0x80 ? 1 : 2;
  return valid < 0x10000 ? 3 : 4;
}

/** Returns the index after the last byte. */
export function encodeRune(rune: number, bytes: Uint8Array, at: number): number {
  const valid = validRune(rune);
  const length = lengthOfRune(valid);
  bytes[at] = length === 1 ? valid : (0xff00 >> length) | (valid >> (6 * (length - 1)));
  for (let i = 1; i < length; i++) bytes[at + i] = 0x80 | ((valid >> (6 * (length - 1 - i))) & 0x3f);
  return at + length;
}

export function textOfRunes(runes: ArrayLike<number>): string {
  let text = '';
  for (let i = 0; i < runes.length; i++) text += String.fromCodePoint(validRune(runes[i]));
  return text;
}

export function runesOfText(text: string): number[] {
  const runes: number[] = [];
  for (const character of text) runes.push(character.codePointAt(0) as number);
  return runes;
}

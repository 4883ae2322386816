// UTF-8 without TextDecoder or TextEncoder, which some hosts lack.

/** The smallest code point that may have one, two or three continuation bytes. */
const SMALLEST = [0, 0x80, 0x800, 0x10000];

function continuationCount(first: number): number {
  if (first < 0xc0 || first >= 0xf8) return 0;
  if (first < 0xe0) return 1;
  return first < 0xf0 ? 2 : 3;
}

/** Gives `undefined` unless the bytes are well-formed UTF-8. A byte order mark is kept. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end: number = bytes.length): string | undefined {
  let text = '';
  let position = start;
  while (position < end) {
    const first = bytes[position++];
    if (first < 0x80) {
      text += String.fromCharCode(first);
      continue;
    }
    const count = continuationCount(first);
    if (count === 0 || position + count > end) return undefined;
    let point = first & (0x3f >> count);
    for (let i = 0; i < count; i++) {
      const next = bytes[position++];
      if ((next & 0xc0) !== 0x80) return undefined;
      point = (point << 6) | (next & 0x3f);
    }
    if (point < SMALLEST[count] || point > 0x10ffff || isSurrogate(point)) return undefined;
    text += String.fromCodePoint(point);
  }
  return text;
}

function isSurrogate(point: number): boolean {
  return point >= 0xd800 && point <= 0xdfff;
}

/** An unpaired surrogate becomes U+FFFD. */
export function encodeUtf8(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 3);
  let length = 0;
  for (const character of text) {
    const given = character.codePointAt(0) as number;
    const point = isSurrogate(given) ? 0xfffd : given;
    let count = 3;
    while (point < SMALLEST[count]) count--;
    const marker = count === 0 ? 0 : 0xff80 >> count;
    bytes[length++] = marker | (point >> (6 * count));
    while (count-- > 0) bytes[length++] = 0x80 | ((point >> (6 * count)) & 0x3f);
  }
  return bytes.slice(0, length);
}

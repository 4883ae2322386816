// UTF-8 without TextDecoder and TextEncoder, which small hosts lack.

/** The text that was well formed, and the offset of the first byte that was not. */
export interface DecodedText {
  readonly text: string;
  readonly faultAt: number | undefined;
}

/** Few enough arguments for `String.fromCharCode` on any host. */
const CHUNK_LENGTH = 4096;

/** The smallest code point that needs each number of continuation bytes. */
const SHORTEST_FORMS = [0, 0x80, 0x800, 0x10000];

/** Strict UTF-8, taken as it is: a byte-order mark is a character. Gives `undefined` if the bytes are malformed. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  const { text, faultAt } = readUtf8(bytes);
  return faultAt === undefined ? text : undefined;
}

/** Each byte that is malformed becomes U+FFFD. */
export function decodeUtf8Leniently(bytes: Uint8Array, replace = (_byte: number): string => '\ufffd'): string {
  const parts: string[] = [];
  for (let rest = bytes; ; ) {
    const { text, faultAt } = readUtf8(rest);
    parts.push(text);
    if (faultAt === undefined) return parts.join('');
    parts.push(replace(rest[faultAt]));
    rest = rest.subarray(faultAt + 1);
  }
}

function countContinuations(point: number): number {
  if (point < SHORTEST_FORMS[1]) return 0;
  if (point < SHORTEST_FORMS[2]) return 1;
  return point < SHORTEST_FORMS[3] ? 2 : 3;
}

/** A lone surrogate is encoded as U+FFFD. */
export function encodeUtf8(text: string): Uint8Array {
  // A plain array could not hold the bytes of a long text, so they are counted first.
  let length = 0;
  for (const character of text) length += 1 + countContinuations(character.codePointAt(0) as number);

  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const character of text) {
    const unit = character.codePointAt(0) as number;
    const point = isSurrogate(unit) ? 0xfffd : unit;
    const continuations = countContinuations(point);
    const lead = continuations === 0 ? 0 : 0xff80 >> continuations;
    bytes[offset++] = lead | (point >> (6 * continuations));
    for (let shift = 6 * (continuations - 1); shift >= 0; shift -= 6)
      bytes[offset++] = 0x80 | ((point >> shift) & 0x3f);
  }
  return bytes;
}

export function isSurrogate(point: number): boolean {
  return point >= 0xd800 && point <= 0xdfff;
}

export class TextBuilder {
  private readonly chunks: string[] = [];
  private units: number[] = [];

  add(point: number): void {
    if (point > 0xffff) this.units.push(0xd7c0 + (point >> 10), 0xdc00 | (point & 0x3ff));
    else this.units.push(point);
    if (this.units.length < CHUNK_LENGTH) return;
    this.chunks.push(String.fromCharCode(...this.units));
    this.units = [];
  }

  finish(faultAt?: number): DecodedText {
    return { text: this.chunks.join('') + String.fromCharCode(...this.units), faultAt };
  }
}

export function readUtf8(bytes: Uint8Array): DecodedText {
  const builder = new TextBuilder();
  for (let offset = 0; offset < bytes.length; ) {
    const lead = bytes[offset];
    if (lead < 0x80) {
      builder.add(lead);
      offset++;
      continue;
    }
    const continuations = Math.clz32(~lead << 24) - 1;
    if (continuations < 1 || continuations > 3) return builder.finish(offset);
    let point = lead & (0x3f >> continuations);
    for (let index = 1; index <= continuations; index++) {
      if ((bytes[offset + index] & 0xc0) !== 0x80) return builder.finish(offset);
      point = (point << 6) | (bytes[offset + index] & 0x3f);
    }
    if (point < SHORTEST_FORMS[continuations] || point > 0x10ffff || isSurrogate(point)) return builder.finish(offset);
    builder.add(point);
    offset += 1 + continuations;
  }
  return builder.finish();
}

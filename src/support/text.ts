// The one place where bytes become text. It needs no TextDecoder, which small hosts lack.

import { InputError } from './errors.ts';

export interface TextPosition {
  readonly line: number;
  readonly column: number;
}

/** The text that was well formed, and the offset of the first byte that was not. */
interface Decoded {
  readonly text: string;
  readonly faultAt: number | undefined;
}

/** Few enough arguments for `String.fromCharCode` on any host. */
const CHUNK_LENGTH = 4096;

/** The smallest code point that needs each number of continuation bytes. */
const SHORTEST_FORMS = [0, 0x80, 0x800, 0x10000];

/**
 * Reads a text file as editors save it: UTF-8 or UTF-16 in either byte order, with or without a byte-order mark.
 * Every kind of line ending becomes `\n`.
 */
export function decodeText(bytes: Uint8Array): string {
  const { encoding, start } = detectEncoding(bytes);
  if (encoding === 'UTF-32') {
    throw new InputError('unsupported', 'the text is in UTF-32; save it as UTF-8', { line: 1, column: 1 });
  }
  const content = bytes.subarray(start);
  const decoded = encoding === 'UTF-8' ? readUtf8(content) : readUtf16(content, encoding === 'UTF-16LE');
  const text = decoded.text.replace(/\r\n?/g, '\n');
  if (decoded.faultAt === undefined) return text;
  const byte = content[decoded.faultAt].toString(16).padStart(2, '0');
  const reason = `malformed ${encoding} encoding (byte 0x${byte}); save the file as UTF-8`;
  throw new InputError('malformed', reason, new LineIndex(text).positionOf(text.length));
}

function detectEncoding(bytes: Uint8Array): { encoding: 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32'; start: number } {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, index) => bytes[index] === byte);
  if (startsWith(0xef, 0xbb, 0xbf)) return { encoding: 'UTF-8', start: 3 };
  if (startsWith(0xff, 0xfe, 0, 0) || startsWith(0, 0, 0xfe, 0xff)) return { encoding: 'UTF-32', start: 4 };
  if (startsWith(0xff, 0xfe)) return { encoding: 'UTF-16LE', start: 2 };
  if (startsWith(0xfe, 0xff)) return { encoding: 'UTF-16BE', start: 2 };
  // Assembly text opens with ASCII, so without a mark UTF-16 shows as a zero in every other byte.
  if (bytes[0] > 0 && bytes[1] === 0 && bytes[2] > 0 && bytes[3] === 0) return { encoding: 'UTF-16LE', start: 0 };
  if (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0 && bytes[3] > 0) return { encoding: 'UTF-16BE', start: 0 };
  return { encoding: 'UTF-8', start: 0 };
}

/** Strict UTF-8, taken as it is: a byte-order mark is a character. Gives `undefined` if the bytes are malformed. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  const { text, faultAt } = readUtf8(bytes);
  return faultAt === undefined ? text : undefined;
}

/** A lone surrogate is encoded as U+FFFD. */
export function encodeUtf8(text: string): Uint8Array {
  const bytes: number[] = [];
  for (const character of text) {
    const unit = character.codePointAt(0) as number;
    const point = isSurrogate(unit) ? 0xfffd : unit;
    const continuations = SHORTEST_FORMS.findLastIndex((smallest) => point >= smallest);
    const lead = continuations === 0 ? 0 : (0xff80 >> continuations) & 0xff;
    bytes.push(lead | (point >> (6 * continuations)));
    for (let shift = 6 * (continuations - 1); shift >= 0; shift -= 6) bytes.push(0x80 | ((point >> shift) & 0x3f));
  }
  return Uint8Array.from(bytes);
}

function isSurrogate(point: number): boolean {
  return point >= 0xd800 && point <= 0xdfff;
}

class TextBuilder {
  private readonly chunks: string[] = [];
  private units: number[] = [];

  add(point: number): void {
    if (point > 0xffff) this.units.push(0xd7c0 + (point >> 10), 0xdc00 | (point & 0x3ff));
    else this.units.push(point);
    if (this.units.length < CHUNK_LENGTH) return;
    this.chunks.push(String.fromCharCode(...this.units));
    this.units = [];
  }

  finish(faultAt?: number): Decoded {
    return { text: this.chunks.join('') + String.fromCharCode(...this.units), faultAt };
  }
}

function readUtf8(bytes: Uint8Array): Decoded {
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

function readUtf16(bytes: Uint8Array, littleEndian: boolean): Decoded {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const unitAt = (offset: number): number => (offset + 1 < bytes.length ? view.getUint16(offset, littleEndian) : -1);
  const builder = new TextBuilder();
  for (let offset = 0; offset < bytes.length; offset += 2) {
    const unit = unitAt(offset);
    const startsPair = unit >> 10 === 0x36 && unitAt(offset + 2) >> 10 === 0x37;
    if (unit < 0 || (isSurrogate(unit) && !startsPair)) return builder.finish(offset);
    builder.add(unit);
    if (startsPair) {
      offset += 2;
      builder.add(unitAt(offset));
    }
  }
  return builder.finish();
}

/** Turns offsets in a text into lines and columns, both counted from 1. Columns count UTF-16 units, as editors do. */
export class LineIndex {
  private readonly lineStarts: number[] = [0];

  constructor(text: string) {
    for (const ending of text.matchAll(/\r\n?|\n/g)) this.lineStarts.push(ending.index + ending[0].length);
  }

  positionOf(offset: number): TextPosition {
    const index = lastAtOrBelow(this.lineStarts, offset);
    return { line: index + 1, column: offset - this.lineStarts[index] + 1 };
  }
}

/** The index of the last of the ascending `values` that does not exceed `limit`, or -1. */
export function lastAtOrBelow(values: ArrayLike<number>, limit: number): number {
  let low = -1;
  let high = values.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle;
    else high = middle;
  }
  return low;
}

// The one place where input files become text.

import { lowerHex } from '../../runtime/hex.ts';
import { type DecodedText, decodeUtf8Leniently, isSurrogate, readUtf8, TextBuilder } from '../../runtime/utf8.ts';
import { startsWith } from './bytes.ts';
import { InputError } from './errors.ts';
import { lastAtOrBelow } from './search.ts';

export { decodeUtf8, encodeUtf8 } from '../../runtime/utf8.ts';

/** Just below the longest string that V8 can make. */
const MAX_TEXT_BYTES = 500_000_000;

/** Added to a byte, this gives a lone surrogate, which no well-formed text has. */
const STRAY_BYTE = 0xdc00;

/** Few enough arguments for `String.fromCharCode` on any host. */
const CHUNK_LENGTH = 8192;

export interface TextPosition {
  readonly line: number;
  readonly column: number;
}

/**
 * Reads a text file as editors save it: UTF-8 or UTF-16 in either byte order, with or without a byte-order mark.
 * Every kind of line ending becomes `\n`. With `keepsStrayBytes`, a byte that is not UTF-8 is no error, and becomes a
 * character for `refuseStrayBytes` to find.
 */
export function decodeText(bytes: Uint8Array, keepsStrayBytes = false): string {
  if (bytes.length > MAX_TEXT_BYTES)
    throw new InputError('limit', `the text is over the limit of ${MAX_TEXT_BYTES} bytes`);
  const { encoding, start } = detectEncoding(bytes);
  if (encoding === 'UTF-32') {
    throw new InputError('unsupported', 'the text is in UTF-32; save it as UTF-8', { line: 1, column: 1 });
  }
  const content = bytes.subarray(start);
  const readEightBit = keepsStrayBytes ? readWithStrayBytes : readUtf8;
  const decoded = encoding === 'UTF-8' ? readEightBit(content) : readUtf16(content, encoding === 'UTF-16LE');
  const text = decoded.text.replace(/\r\n?/g, '\n');
  if (decoded.faultAt === undefined) return text;
  return refuseByte(content[decoded.faultAt], encoding, new LineIndex(text).positionOf(text.length));
}

/** For a piece of one line, which starts at `position`. */
export function refuseStrayBytes(text: string, { line, column }: TextPosition): void {
  const index = text.search(/\p{Surrogate}/u);
  if (index >= 0) refuseByte(text.charCodeAt(index) - STRAY_BYTE, 'UTF-8', { line, column: column + index });
}

function refuseByte(byte: number, encoding: string, position: TextPosition): never {
  const reason = `malformed ${encoding} encoding (byte 0x${lowerHex(byte, 2)}); save the file as UTF-8`;
  throw new InputError('malformed', reason, position);
}

function readWithStrayBytes(bytes: Uint8Array): DecodedText {
  return { text: decodeUtf8Leniently(bytes, (byte) => String.fromCharCode(STRAY_BYTE + byte)), faultAt: undefined };
}

function detectEncoding(bytes: Uint8Array): { encoding: 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32'; start: number } {
  if (startsWith(bytes, [0xef, 0xbb, 0xbf])) return { encoding: 'UTF-8', start: 3 };
  if (startsWith(bytes, [0xff, 0xfe, 0, 0]) || startsWith(bytes, [0, 0, 0xfe, 0xff]))
    return { encoding: 'UTF-32', start: 4 };
  if (startsWith(bytes, [0xff, 0xfe])) return { encoding: 'UTF-16LE', start: 2 };
  if (startsWith(bytes, [0xfe, 0xff])) return { encoding: 'UTF-16BE', start: 2 };
  // Assembly text opens with ASCII, so without a mark UTF-16 shows as a zero in every other byte.
  if (bytes[0] > 0 && bytes[1] === 0 && bytes[2] > 0 && bytes[3] === 0) return { encoding: 'UTF-16LE', start: 0 };
  if (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0 && bytes[3] > 0) return { encoding: 'UTF-16BE', start: 0 };
  return { encoding: 'UTF-8', start: 0 };
}

function readUtf16(bytes: Uint8Array, littleEndian: boolean): DecodedText {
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

/** One character for each byte. */
export function textOfBytes(bytes: Uint8Array): string {
  const chunks: string[] = [];
  for (let start = 0; start < bytes.length; start += CHUNK_LENGTH) {
    chunks.push(String.fromCharCode(...bytes.subarray(start, start + CHUNK_LENGTH)));
  }
  return chunks.join('');
}

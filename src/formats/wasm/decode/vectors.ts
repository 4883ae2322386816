// Things that the binary format prefixes with their length.

import type { ByteReader } from '../../../support/byte-reader.ts';
import { checkLimit, type LimitName } from '../limits.ts';

/** Every item takes at least a byte, so a length that the file cannot back is refused at once. */
export function readLength(reader: ByteReader): number {
  const { offset, remaining } = reader;
  const length = reader.varU32();
  if (length > remaining) reader.fail(`length out of bounds: ${length}, with ${reader.remaining} bytes left`, offset);
  return length;
}

export function readVector<Item>(
  reader: ByteReader,
  readItem: (reader: ByteReader) => Item,
  limit?: LimitName,
): Item[] {
  const offset = reader.offset;
  const length = readLength(reader);
  if (limit !== undefined) checkLimit(limit, length, offset);
  const items: Item[] = [];
  for (let i = 0; i < length; i++) items.push(readItem(reader));
  return items;
}

export function readName(reader: ByteReader): string {
  return reader.utf8(readLength(reader));
}

export function readIndex(reader: ByteReader): number {
  return reader.varU32();
}

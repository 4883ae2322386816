// The header of a dex file, and the checks that cover the whole file.

import { ByteReader } from '../../../support/byte-reader.ts';
import { InputError } from '../../../support/errors.ts';
import { textOfBytes } from '../../../support/text.ts';

export const DEX_MAGIC = [0x64, 0x65, 0x78, 0x0a];
export const HEADER_SIZE = 0x70;
export const ENDIAN_TAG = 0x12345678;
/** The checksum covers what follows it. */
export const CHECKSUM_END = 12;

const CONTAINER_VERSION = 41;
const CONTAINER_HEADER_SIZE = 0x78;
const CALL_SITE_ITEM = 7;
export const METHOD_HANDLE_ITEM = 8;

export interface Table {
  readonly name: string;
  readonly count: number;
  readonly offset: number;
  readonly itemSize: number;
}

export interface Header {
  readonly version: number;
  /** Where the next file of a container starts, or else the end. */
  readonly end: number;
  readonly strings: Table;
  readonly types: Table;
  readonly prototypes: Table;
  readonly fields: Table;
  readonly methods: Table;
  readonly classes: Table;
  readonly callSites: Table;
  readonly handles: Table;
}

export function adler32(bytes: Uint8Array): number {
  const modulus = 65521;
  // The sums of this many bytes stay within an int32.
  const run = 3800;
  let low = 1;
  let high = 0;
  for (let start = 0; start < bytes.length; start += run) {
    const end = Math.min(start + run, bytes.length);
    for (let i = start; i < end; i++) {
      low += bytes[i];
      high += low;
    }
    low %= modulus;
    high %= modulus;
  }
  return ((high << 16) | low) >>> 0;
}

function readVersion(reader: ByteReader): number {
  const start = reader.offset;
  const digits = /^dex\n(\d{3})\0$/.exec(textOfBytes(reader.take(8)))?.[1];
  if (digits === undefined) reader.fail('the magic number is not that of a dex file', start);
  const version = Number(digits);
  if (version >= 35 && version <= CONTAINER_VERSION) return version;
  throw new InputError('unsupported', `dex version ${digits}; versions 035 to 041 are known`, { offset: start + 4 });
}

function readTable(reader: ByteReader, name: string, itemSize: number): Table {
  const place = reader.offset;
  const table = { name, itemSize, count: reader.u32(), offset: reader.u32() };
  if (table.offset + table.count * itemSize > reader.bytes.length) {
    reader.fail(`the ${name} table runs past the end of the file`, place);
  }
  return table;
}

/** For the tables that only the map lists. */
function findTable(reader: ByteReader, mapOffset: number, item: number, name: string, itemSize: number): Table {
  reader.seek(mapOffset);
  for (let left = reader.u32(); left > 0; left--) {
    if ((reader.u32() & 0xffff) === item) return readTable(reader, name, itemSize);
    reader.skip(8);
  }
  return { name, itemSize, count: 0, offset: 0 };
}

export function readHeader(bytes: Uint8Array, start: number): Header {
  const reader = new ByteReader(bytes);
  reader.seek(start);
  const version = readVersion(reader);
  const checksum = reader.u32();
  reader.skip(20);
  const size = reader.u32();
  const headerSize = reader.u32();
  if (reader.u32() !== ENDIAN_TAG) reader.fail('the file is not little-endian', start + 40);
  const isContainer = version === CONTAINER_VERSION;
  if (headerSize !== (isContainer ? CONTAINER_HEADER_SIZE : HEADER_SIZE)) {
    reader.fail(`a header of ${headerSize} bytes does not suit version 0${version}`, start + 36);
  }
  if (size < headerSize || start + size > bytes.length) {
    reader.fail(`the header gives a size of ${size} bytes, but there are ${bytes.length - start}`, start + 32);
  }
  if (adler32(bytes.subarray(start + CHECKSUM_END, start + size)) !== checksum) {
    reader.fail('the checksum does not match the content', start + 8);
  }
  reader.skip(8);
  const mapOffset = reader.u32();
  return {
    version,
    end: isContainer ? start + size : bytes.length,
    strings: readTable(reader, 'string', 4),
    types: readTable(reader, 'type', 4),
    prototypes: readTable(reader, 'prototype', 12),
    fields: readTable(reader, 'field', 8),
    methods: readTable(reader, 'method', 8),
    classes: readTable(reader, 'class', 32),
    callSites: findTable(reader, mapOffset, CALL_SITE_ITEM, 'call site', 4),
    handles: findTable(reader, mapOffset, METHOD_HANDLE_ITEM, 'method handle', 8),
  };
}

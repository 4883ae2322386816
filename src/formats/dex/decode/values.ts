// Encoded values: the constants of static fields, annotations and call sites.

import type { ByteReader } from '../../../support/byte-reader.ts';
import { InputError } from '../../../support/errors.ts';
import type { Annotation, EncodedValue } from '../model.ts';
import type { DexFile } from './file.ts';

const MAX_NESTING = 64;

const floatBytes = new DataView(new ArrayBuffer(8));

function readUnsigned(reader: ByteReader, size: number, most: number): bigint {
  if (size > most) reader.fail(`an encoded value has ${size} bytes, where ${most} is the most`, reader.offset - 1);
  return reader.take(size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

function readValue(file: DexFile, reader: ByteReader, depth: number): EncodedValue {
  const place = reader.offset;
  if (depth > MAX_NESTING) throw new InputError('limit', `values nest over ${MAX_NESTING} deep`, { offset: place });
  const tag = reader.u8();
  const size = (tag >> 5) + 1;
  const signed = (most: number): bigint => BigInt.asIntN(8 * size, readUnsigned(reader, size, most));
  const index = (most = 4): number => Number(readUnsigned(reader, size, most));
  // A float leaves out its low bytes.
  const floatBits = (most: number): DataView => {
    floatBytes.setBigUint64(0, readUnsigned(reader, size, most) << BigInt(64 - 8 * size));
    return floatBytes;
  };
  switch (tag & 0x1f) {
    case 0x00:
      return { kind: 'number', type: 'B', value: Number(signed(1)) };
    case 0x02:
      return { kind: 'number', type: 'S', value: Number(signed(2)) };
    case 0x03:
      return { kind: 'number', type: 'C', value: index(2) };
    case 0x04:
      return { kind: 'number', type: 'I', value: Number(signed(4)) };
    case 0x06:
      return { kind: 'long', value: signed(8) };
    case 0x10:
      return { kind: 'number', type: 'F', value: floatBits(4).getFloat32(0) };
    case 0x11:
      return { kind: 'number', type: 'D', value: floatBits(8).getFloat64(0) };
    case 0x15:
      return { kind: 'prototype', value: file.prototype(index(), place) };
    case 0x16:
      return { kind: 'handle', value: file.handle(index(), place) };
    case 0x17:
      return { kind: 'string', value: file.string(index(), place) };
    case 0x18:
      return { kind: 'type', value: file.type(index(), place) };
    case 0x19:
    case 0x1b:
      return { kind: 'field', value: file.field(index(), place) };
    case 0x1a:
      return { kind: 'method', value: file.method(index(), place) };
    case 0x1c:
      return { kind: 'array', value: readEncodedArray(file, reader, depth + 1) };
    case 0x1d:
      return { kind: 'annotation', value: readAnnotation(file, reader, depth + 1) };
    case 0x1e:
      return { kind: 'null' };
    case 0x1f:
      return { kind: 'number', type: 'Z', value: Number(size > 1) };
    default:
      return reader.fail(`unknown type of encoded value 0x${(tag & 0x1f).toString(16)}`, place);
  }
}

export function readEncodedArray(file: DexFile, reader: ByteReader, depth = 0): EncodedValue[] {
  const values: EncodedValue[] = [];
  for (let left = reader.varU32(); left > 0; left--) values.push(readValue(file, reader, depth));
  return values;
}

export function readAnnotation(file: DexFile, reader: ByteReader, depth = 0): Annotation {
  const type = file.type(reader.varU32(), reader.offset);
  const elements = new Map<string, EncodedValue>();
  for (let left = reader.varU32(); left > 0; left--) {
    elements.set(file.string(reader.varU32(), reader.offset), readValue(file, reader, depth));
  }
  return { type, elements };
}

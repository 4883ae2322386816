// Decodes types.

import {
  type AbstractHeapType,
  type CompositeType,
  type FieldType,
  type GlobalType,
  type HeapType,
  isRefType,
  type MemoryType,
  type RefType,
  type Signature,
  type StorageType,
  type TableType,
  type TypeDefinition,
  type ValueType,
} from '../../../ir/types.ts';
import type { ByteReader } from '../../../support/byte-reader.ts';
import { InputError } from '../../../support/errors.ts';
import { HEAP_TYPE_CODES, PLAIN_TYPE_CODES, TYPE_FORMS } from '../../../wasm-binary/type-codes.ts';
import { checkLimit } from '../limits.ts';
import { readIndex, readLength, readVector } from './vectors.ts';

/** A type index, or the signature of a block with no parameters and at most one result. */
export type BlockType = number | Signature;

/** The types that are written as one byte, by that byte. */
const SHORT_TYPES = new Map<number, StorageType>();
for (const [type, code] of Object.entries(PLAIN_TYPE_CODES)) SHORT_TYPES.set(code, type as StorageType);
for (const [heap, code] of Object.entries(HEAP_TYPE_CODES)) {
  SHORT_TYPES.set(code, { nullable: true, heap: heap as AbstractHeapType });
}

export const EMPTY_BLOCK: Signature = { params: [], results: [] };

const SHORT_BLOCKS = new Map<number, Signature>();
for (const [code, type] of SHORT_TYPES) {
  if (type !== 'i8' && type !== 'i16') SHORT_BLOCKS.set(code, { params: [], results: [type] });
}

/** Type codes are negative LEB128 numbers of one byte, which is what tells them from type indices. */
function isTypeCode(byte: number): boolean {
  return (byte & 0xc0) === 0x40;
}

function refuseCode(reader: ByteReader, what: string, code: number): never {
  const cause = code >= 0x80 ? 'integer representation too long: ' : '';
  reader.fail(`${cause}malformed ${what} 0x${code.toString(16)}`, reader.offset - 1);
}

function readTypeIndex(reader: ByteReader, what: string): number {
  const offset = reader.offset;
  const index = reader.leb(33, true) >>> 0;
  return reader.high === 0 ? index : reader.fail(`malformed ${what}`, offset);
}

export function readHeapType(reader: ByteReader): HeapType {
  if (!isTypeCode(reader.peek())) return readTypeIndex(reader, 'heap type');
  const code = reader.u8();
  const type = SHORT_TYPES.get(code);
  return type !== undefined && isRefType(type) ? type.heap : refuseCode(reader, 'heap type', code);
}

function readStorageType(reader: ByteReader, what: string): StorageType {
  const code = reader.u8();
  if (code === TYPE_FORMS.ref || code === TYPE_FORMS.refNull) {
    return { nullable: code === TYPE_FORMS.refNull, heap: readHeapType(reader) };
  }
  return SHORT_TYPES.get(code) ?? refuseCode(reader, what, code);
}

export function readValueType(reader: ByteReader): ValueType {
  const type = readStorageType(reader, 'value type');
  return type === 'i8' || type === 'i16' ? refuseCode(reader, 'value type', PLAIN_TYPE_CODES[type]) : type;
}

export function readRefType(reader: ByteReader): RefType {
  const type = readStorageType(reader, 'reference type');
  return isRefType(type) ? type : refuseCode(reader, 'reference type', PLAIN_TYPE_CODES[type]);
}

export function readBlockType(reader: ByteReader): BlockType {
  const code = reader.peek();
  if (!isTypeCode(code)) return readTypeIndex(reader, 'block type');
  const short = code === TYPE_FORMS.emptyBlock ? EMPTY_BLOCK : SHORT_BLOCKS.get(code);
  if (short === undefined) return { params: [], results: [readValueType(reader)] };
  reader.position++;
  return short;
}

function readMutability(reader: ByteReader): boolean {
  const flag = reader.u8();
  return flag > 1 ? reader.fail(`malformed mutability ${flag}`, reader.offset - 1) : flag === 1;
}

function readFieldType(reader: ByteReader): FieldType {
  return { type: readStorageType(reader, 'storage type'), mutable: readMutability(reader) };
}

export function readGlobalType(reader: ByteReader): GlobalType {
  return { type: readValueType(reader), mutable: readMutability(reader) };
}

function readCompositeType(reader: ByteReader): CompositeType {
  const form = reader.u8();
  switch (form) {
    case TYPE_FORMS.func: {
      const params = readVector(reader, readValueType, 'parameters');
      return { kind: 'func', params, results: readVector(reader, readValueType, 'results') };
    }
    case TYPE_FORMS.struct:
      return { kind: 'struct', fields: readVector(reader, readFieldType, 'fields in a struct') };
    case TYPE_FORMS.array:
      return { kind: 'array', element: readFieldType(reader) };
    default:
      return refuseCode(reader, 'definition type', form);
  }
}

function accept(reader: ByteReader, byte: number): boolean {
  if (reader.peek() !== byte) return false;
  reader.position++;
  return true;
}

/** Appends the members of one recursive group to `types`. */
export function readTypeGroup(reader: ByteReader, types: (TypeDefinition & { offset?: number })[]): void {
  const group = { start: types.length, size: accept(reader, TYPE_FORMS.rec) ? readLength(reader) : 1 };
  checkLimit('types', group.start + group.size, reader.offset);
  for (let member = 0; member < group.size; member++) {
    const offset = reader.offset;
    const final = !accept(reader, TYPE_FORMS.sub);
    const supertypes = !final || accept(reader, TYPE_FORMS.subFinal) ? readVector(reader, readIndex) : [];
    if (supertypes.length > 1) {
      throw new InputError('invalid', `sub type ${types.length} has more than one super type`, { offset });
    }
    types.push({ composite: readCompositeType(reader), final, supertype: supertypes[0], group, offset });
  }
}

const HAS_MAXIMUM = 1;
const IS_SHARED = 2;
const IS_64_BIT = 4;

function readLimits(reader: ByteReader, knownFlags: number): MemoryType {
  const flags = reader.u8();
  if (flags & ~knownFlags) reader.fail(`malformed limits flags 0x${flags.toString(16)}`, reader.offset - 1);
  const minimum = reader.varU64();
  const maximum = flags & HAS_MAXIMUM ? reader.varU64() : undefined;
  return { address: flags & IS_64_BIT ? 'i64' : 'i32', minimum, maximum, shared: (flags & IS_SHARED) !== 0 };
}

export function readMemoryType(reader: ByteReader): MemoryType {
  return readLimits(reader, HAS_MAXIMUM | IS_SHARED | IS_64_BIT);
}

export function readTableType(reader: ByteReader): TableType {
  const element = readRefType(reader);
  const { address, minimum, maximum } = readLimits(reader, HAS_MAXIMUM | IS_64_BIT);
  return { element, address, minimum, maximum };
}

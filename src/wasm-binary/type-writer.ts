// The binary encoding of WebAssembly's types.

import {
  type AbstractHeapType,
  type CompositeType,
  type FieldType,
  type GlobalType,
  type HeapType,
  isRefType,
  type Limits,
  type StorageType,
  type TableType,
  type TypeDefinition,
} from '../ir/types.ts';
import type { ByteWriter } from '../support/byte-writer.ts';

const SCALAR_CODES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b, i8: 0x78, i16: 0x77 } as const;

const HEAP_CODES: Record<AbstractHeapType, number> = {
  noexn: 0x74,
  nofunc: 0x73,
  noextern: 0x72,
  none: 0x71,
  func: 0x70,
  extern: 0x6f,
  any: 0x6e,
  eq: 0x6d,
  i31: 0x6c,
  struct: 0x6b,
  array: 0x6a,
  exn: 0x69,
};

const COMPOSITE_CODES = { func: 0x60, struct: 0x5f, array: 0x5e } as const;
const NULLABLE_REF = 0x63;
const NON_NULL_REF = 0x64;
const REC_GROUP = 0x4e;
const FINAL_SUBTYPE = 0x4f;
const OPEN_SUBTYPE = 0x50;
const LIMIT_FLAGS = { maximum: 1, shared: 2, address64: 4 } as const;

export function writeHeapType(out: ByteWriter, heap: HeapType): void {
  if (typeof heap === 'number') out.signedLeb(BigInt(heap));
  else out.u8(HEAP_CODES[heap]);
}

export function writeValueType(out: ByteWriter, type: StorageType): void {
  if (!isRefType(type)) {
    out.u8(SCALAR_CODES[type]);
    return;
  }
  const hasShorthand = type.nullable && typeof type.heap === 'string';
  if (!hasShorthand) out.u8(type.nullable ? NULLABLE_REF : NON_NULL_REF);
  writeHeapType(out, type.heap);
}

/** A field and a global are encoded alike. */
export function writeMutableType(out: ByteWriter, { type, mutable }: FieldType | GlobalType): void {
  writeValueType(out, type);
  out.u8(mutable ? 1 : 0);
}

export function writeLimits(out: ByteWriter, limits: Limits & { readonly shared?: boolean }): void {
  out.u8(
    (limits.maximum === undefined ? 0 : LIMIT_FLAGS.maximum) |
      (limits.shared ? LIMIT_FLAGS.shared : 0) |
      (limits.address === 'i64' ? LIMIT_FLAGS.address64 : 0),
  );
  out.unsignedLeb(limits.minimum);
  if (limits.maximum !== undefined) out.unsignedLeb(limits.maximum);
}

export function writeTableType(out: ByteWriter, table: TableType): void {
  writeValueType(out, table.element);
  writeLimits(out, table);
}

/** Writes one entry of the type table, after the header of its recursive group if it is the first of several. */
export function writeTypeDefinition(out: ByteWriter, definition: TypeDefinition, index: number): void {
  const { composite, final, supertype, group } = definition;
  if (group.start === index && group.size > 1) {
    out.u8(REC_GROUP);
    out.unsignedLeb(group.size);
  }
  if (!final || supertype !== undefined) {
    out.u8(final ? FINAL_SUBTYPE : OPEN_SUBTYPE);
    out.vector(supertype === undefined ? [] : [supertype], (parent) => out.unsignedLeb(parent));
  }
  writeCompositeType(out, composite);
}

function writeCompositeType(out: ByteWriter, composite: CompositeType): void {
  out.u8(COMPOSITE_CODES[composite.kind]);
  switch (composite.kind) {
    case 'func':
      out.vector(composite.params, (type) => writeValueType(out, type));
      out.vector(composite.results, (type) => writeValueType(out, type));
      break;
    case 'struct':
      out.vector(composite.fields, (field) => writeMutableType(out, field));
      break;
    case 'array':
      writeMutableType(out, composite.element);
      break;
  }
}

// The binary encoding of WebAssembly's types.

import {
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
import { HEAP_TYPE_CODES, PLAIN_TYPE_CODES, TYPE_FORMS } from './type-codes.ts';

const LIMIT_FLAGS = { maximum: 1, shared: 2, address64: 4 } as const;

export function writeHeapType(out: ByteWriter, heap: HeapType): void {
  if (typeof heap === 'number') out.signedLeb(BigInt(heap));
  else out.u8(HEAP_TYPE_CODES[heap]);
}

export function writeValueType(out: ByteWriter, type: StorageType): void {
  if (!isRefType(type)) {
    out.u8(PLAIN_TYPE_CODES[type]);
    return;
  }
  const hasShorthand = type.nullable && typeof type.heap === 'string';
  if (!hasShorthand) out.u8(type.nullable ? TYPE_FORMS.refNull : TYPE_FORMS.ref);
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
    out.u8(TYPE_FORMS.rec);
    out.unsignedLeb(group.size);
  }
  if (!final || supertype !== undefined) {
    out.u8(final ? TYPE_FORMS.subFinal : TYPE_FORMS.sub);
    out.vector(supertype === undefined ? [] : [supertype], (parent) => out.unsignedLeb(parent));
  }
  writeCompositeType(out, composite);
}

function writeCompositeType(out: ByteWriter, composite: CompositeType): void {
  out.u8(TYPE_FORMS[composite.kind]);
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

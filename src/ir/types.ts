// The types of values, and of the things that a module holds. They are WebAssembly's, the richest of our formats.

export type NumberType = 'i32' | 'i64' | 'f32' | 'f64';

export type AbstractHeapType =
  'any' | 'eq' | 'i31' | 'struct' | 'array' | 'none' | 'func' | 'nofunc' | 'extern' | 'noextern' | 'exn' | 'noexn';

/** What a reference points to. A number is an index in the module's type table. */
export type HeapType = AbstractHeapType | number;

export interface RefType {
  readonly nullable: boolean;
  readonly heap: HeapType;
}

export type ValueType = NumberType | 'v128' | RefType;

export type StorageType = ValueType | 'i8' | 'i16';

export interface FieldType {
  readonly type: StorageType;
  readonly mutable: boolean;
}

export interface Signature {
  readonly params: readonly ValueType[];
  readonly results: readonly ValueType[];
}

export interface FuncType extends Signature {
  readonly kind: 'func';
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly FieldType[];
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: FieldType;
}

export type CompositeType = FuncType | StructType | ArrayType;

/** One entry of a module's type table. */
export interface TypeDefinition {
  readonly composite: CompositeType;
  readonly final: boolean;
  readonly supertype: number | undefined;
  /** The run of entries that may refer to one another, and that are compared as a whole. */
  readonly group: { readonly start: number; readonly size: number };
}

export type AddressType = 'i32' | 'i64';

/** Sizes are in pages for a memory and in elements for a table. They are BigInt because a bound may reach 2^64 - 1. */
export interface Limits {
  readonly address: AddressType;
  readonly minimum: bigint;
  readonly maximum: bigint | undefined;
}

export interface MemoryType extends Limits {
  readonly shared: boolean;
}

export interface TableType extends Limits {
  readonly element: RefType;
}

export interface GlobalType {
  readonly type: ValueType;
  readonly mutable: boolean;
}

export type ExternalKind = 'function' | 'table' | 'memory' | 'global' | 'tag';

/** Imports come first in each index space; `index` says which entry this one supplies. */
export interface Import {
  readonly module: string;
  readonly name: string;
  readonly kind: ExternalKind;
  readonly index: number;
}

export interface Export {
  readonly name: string;
  readonly kind: ExternalKind;
  readonly index: number;
}

export const FUNCREF: RefType = { nullable: true, heap: 'func' };

/** Any value of the host. Formats that keep their objects on the host's heap hold them in this type. */
export const EXTERNREF: RefType = { nullable: true, heap: 'extern' };

/** A signature that is a recursive group by itself, as entry `index` of a type table. */
export function plainFunctionType({ params, results }: Signature, index: number): TypeDefinition {
  const composite: FuncType = { kind: 'func', params, results };
  return { composite, final: true, supertype: undefined, group: { start: index, size: 1 } };
}

export function isRefType(type: StorageType): type is RefType {
  return typeof type !== 'string';
}

/** The type that a field has once it is read. */
export function unpacked(type: StorageType): ValueType {
  return type === 'i8' || type === 'i16' ? 'i32' : type;
}

export function typeToString(type: StorageType): string {
  if (!isRefType(type)) return type;
  return type.nullable ? `(ref null ${type.heap})` : `(ref ${type.heap})`;
}

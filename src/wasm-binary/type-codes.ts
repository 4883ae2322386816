// The bytes that stand for types, and for other enumerations, in the binary format.

import type { AbstractHeapType, ExternalKind, NumberType } from '../ir/types.ts';

export const PLAIN_TYPE_CODES: Readonly<Record<NumberType | 'v128' | 'i8' | 'i16', number>> = {
  i32: 0x7f,
  i64: 0x7e,
  f32: 0x7d,
  f64: 0x7c,
  v128: 0x7b,
  i8: 0x78,
  i16: 0x77,
};

/** In the place of a value type, each of these is short for the nullable reference. */
export const HEAP_TYPE_CODES: Readonly<Record<AbstractHeapType, number>> = {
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

export const TYPE_FORMS = {
  ref: 0x64,
  refNull: 0x63,
  func: 0x60,
  struct: 0x5f,
  array: 0x5e,
  sub: 0x50,
  subFinal: 0x4f,
  rec: 0x4e,
  emptyBlock: 0x40,
} as const;

/** Indexed by their code. */
export const EXTERNAL_KINDS: readonly ExternalKind[] = ['function', 'table', 'memory', 'global', 'tag'];

/** The clauses of `try_table`, indexed by their code. */
export const CATCH_KINDS = ['catch', 'catch_ref', 'catch_all', 'catch_all_ref'] as const;

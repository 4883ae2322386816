// Equivalence and subtyping within one module's type table.

import { describeTypes } from './type-identity.ts';
import {
  type AbstractHeapType,
  type CompositeType,
  type FieldType,
  type HeapType,
  isRefType,
  type StorageType,
  type TypeDefinition,
  type ValueType,
} from './types.ts';

export type TopType = 'any' | 'func' | 'extern' | 'exn';

const TOPS: Readonly<Record<AbstractHeapType, TopType>> = {
  any: 'any',
  eq: 'any',
  i31: 'any',
  struct: 'any',
  array: 'any',
  none: 'any',
  func: 'func',
  nofunc: 'func',
  extern: 'extern',
  noextern: 'extern',
  exn: 'exn',
  noexn: 'exn',
};

const BOTTOMS: Readonly<Record<TopType, AbstractHeapType>> = {
  any: 'none',
  func: 'nofunc',
  extern: 'noextern',
  exn: 'noexn',
};

/** For each type, the index of the first type that is equivalent to it. */
function canonicalise(types: readonly TypeDefinition[]): number[] {
  const canonical: number[] = [];
  const firstStarts = new Map<string, number>();
  for (const group of describeTypes(types)) {
    const start = canonical.length;
    const key = typeof group === 'string' ? group : `${group[0]}@${group[1].map((outer) => canonical[outer])}`;
    const first = firstStarts.get(key) ?? start;
    firstStarts.set(key, first);
    for (let member = 0; member < types[start].group.size; member++) canonical.push(first + member);
  }
  return canonical;
}

/** Each type may mention only its own group and earlier ones, and a supertype must come before its subtypes. */
export class Subtyping {
  private readonly types: readonly TypeDefinition[];
  /** Made on first use, since most modules never compare two defined types. */
  private canonical: number[] | undefined;

  constructor(types: readonly TypeDefinition[]) {
    this.types = types;
  }

  /** The lowest index of a type that is equivalent to this one. */
  canonicalIndex(index: number): number {
    this.canonical ??= canonicalise(this.types);
    return this.canonical[index];
  }

  topOf(heap: HeapType): TopType {
    return TOPS[this.abstractOf(heap)];
  }

  isSubtype(actual: StorageType, expected: StorageType): boolean {
    if (!isRefType(actual) || !isRefType(expected)) return actual === expected;
    return (expected.nullable || !actual.nullable) && this.isHeapSubtype(actual.heap, expected.heap);
  }

  areSubtypes(actual: readonly ValueType[], expected: readonly ValueType[]): boolean {
    return actual.length === expected.length && actual.every((type, index) => this.isSubtype(type, expected[index]));
  }

  isHeapSubtype(actual: HeapType, expected: HeapType): boolean {
    if (actual === expected) return true;
    const top = this.topOf(actual);
    if (top !== this.topOf(expected)) return false;
    if (expected === top || actual === BOTTOMS[top]) return true;
    if (typeof expected === 'number') return typeof actual === 'number' && this.descendsFrom(actual, expected);
    return expected === 'eq' ? actual !== 'any' : this.abstractOf(actual) === expected;
  }

  /** Whether a type with the structure `actual` may declare one with the structure `expected` as its supertype. */
  mayExtend(actual: CompositeType, expected: CompositeType): boolean {
    if (actual.kind === 'func' && expected.kind === 'func') {
      return this.areSubtypes(expected.params, actual.params) && this.areSubtypes(actual.results, expected.results);
    }
    if (actual.kind === 'struct' && expected.kind === 'struct') {
      if (actual.fields.length < expected.fields.length) return false;
      return expected.fields.every((field, index) => this.isFieldSubtype(actual.fields[index], field));
    }
    return (
      actual.kind === 'array' && expected.kind === 'array' && this.isFieldSubtype(actual.element, expected.element)
    );
  }

  private isFieldSubtype(actual: FieldType, expected: FieldType): boolean {
    if (actual.mutable !== expected.mutable || !this.isSubtype(actual.type, expected.type)) return false;
    return !actual.mutable || this.isSubtype(expected.type, actual.type);
  }

  private abstractOf(heap: HeapType): AbstractHeapType {
    return typeof heap === 'number' ? this.types[heap].composite.kind : heap;
  }

  private descendsFrom(index: number, ancestor: number): boolean {
    const wanted = this.canonicalIndex(ancestor);
    for (let next: number | undefined = index; next !== undefined; next = this.types[next].supertype) {
      if (this.canonicalIndex(next) === wanted) return true;
    }
    return false;
  }
}

// Type identity at run time: equal types, from any module, are one object.

import { shared } from './realm.ts';

export type TypeKind = 'func' | 'struct' | 'array';

export interface DefinedType {
  id: number;
  kind: TypeKind;
  /** The chain of supertypes, from the root down to this type. */
  ancestors: DefinedType[];
}

/** An abstract heap type is its name in the text format: `func`, `extern`, `any` and so on. */
export type HeapType = string | DefinedType;

export interface RefType {
  nullable: boolean;
  heap: HeapType;
}

export type ValueType = 'i32' | 'i64' | 'f32' | 'f64' | 'v128' | RefType;

/**
 * A recursive group: its shape as text, the indices of the earlier types that the shape leaves blank, and each
 * member's kind and supertype. A signature that names no other type is just its text, such as `i32,i32:i64`.
 */
export type GroupDescription = string | [shape: string, outer: number[], members: [TypeKind, number?][]];

const internedTypes: Map<string, DefinedType> = shared('types', () => new Map());

export function internType(key: string, kind: TypeKind = 'func', parents: DefinedType[] = []): DefinedType {
  let type = internedTypes.get(key);
  if (!type) {
    type = { id: internedTypes.size, kind, ancestors: parents.slice() };
    type.ancestors.push(type);
    internedTypes.set(key, type);
  }
  return type;
}

/** Interns a module's whole type table. */
export function defineTypes(groups: GroupDescription[]): DefinedType[] {
  const types: DefinedType[] = [];
  for (const group of groups) {
    if (typeof group === 'string') {
      types.push(internType(group));
      continue;
    }
    const [shape, outer, members] = group;
    const groupId = internType(`${shape}@${outer.map((index) => types[index].id)}`).id;
    members.forEach(([kind, parent], position) => {
      types.push(internType(`${groupId}.${position}`, kind, parent === undefined ? [] : types[parent].ancestors));
    });
  }
  return types;
}

export function isSubtype(actual: DefinedType, expected: DefinedType): boolean {
  return actual === expected || actual.ancestors[expected.ancestors.length - 1] === expected;
}

/** The top of the hierarchy that a heap type is in: `func`, `extern`, `exn` or `any`. */
export function topOf(heap: HeapType): string {
  const name = typeof heap === 'string' ? heap.replace(/^no(?!ne)/, '') : heap.kind;
  return name === 'func' || name === 'extern' || name === 'exn' ? name : 'any';
}

function isHeapSubtype(actual: HeapType, expected: HeapType): boolean {
  const top = topOf(actual);
  if (top !== topOf(expected)) return false;
  if (expected === top || (typeof actual === 'string' && actual.startsWith('no'))) return true;
  if (typeof expected !== 'string') return typeof actual !== 'string' && isSubtype(actual, expected);
  const name = typeof actual === 'string' ? actual : actual.kind;
  return name === expected || (expected === 'eq' && name !== 'any');
}

export function isValueSubtype(actual: ValueType, expected: ValueType): boolean {
  if (typeof actual === 'string' || typeof expected === 'string') return actual === expected;
  return (expected.nullable || !actual.nullable) && isHeapSubtype(actual.heap, expected.heap);
}

export function isSameValueType(first: ValueType, second: ValueType): boolean {
  if (typeof first === 'string' || typeof second === 'string') return first === second;
  return first.nullable === second.nullable && first.heap === second.heap;
}

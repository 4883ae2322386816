// Describes a module's type table for `defineTypes` in the runtime, which gives equal types one identity.

import type { GroupDescription, TypeKind } from '../../runtime/types.ts';
import { type CompositeType, type FieldType, isRefType, type StorageType, type TypeDefinition } from './types.ts';

type NameIndex = (index: number) => string;

function describeType(type: StorageType, nameIndex: NameIndex): string {
  if (!isRefType(type)) return type;
  return (type.nullable ? '?' : '!') + (typeof type.heap === 'number' ? nameIndex(type.heap) : type.heap);
}

function describeComposite(composite: CompositeType, nameIndex: NameIndex): string {
  const value = (type: StorageType): string => describeType(type, nameIndex);
  const field = ({ type, mutable }: FieldType): string => (mutable ? `mut ${value(type)}` : value(type));
  switch (composite.kind) {
    case 'func':
      return `${composite.params.map(value)}:${composite.results.map(value)}`;
    case 'struct':
      return `{${composite.fields.map(field)}}`;
    case 'array':
      return `[${field(composite.element)}]`;
  }
}

/** The text that identifies a type all by itself, if it is a signature that involves no other type. */
export function plainSignatureKey({ composite, final, supertype, group }: TypeDefinition): string | undefined {
  if (composite.kind !== 'func' || !final || supertype !== undefined || group.size > 1) return undefined;
  const key = describeComposite(composite, () => '#');
  return key.includes('#') ? undefined : key;
}

function describeGroup(types: readonly TypeDefinition[], start: number): GroupDescription {
  const plain = plainSignatureKey(types[start]);
  if (plain !== undefined) return plain;
  const definitions = types.slice(start, start + types[start].group.size);
  const outer: number[] = [];
  const nameIndex = (index: number): string => {
    if (index >= start) return `${index - start}`;
    outer.push(index);
    return '#';
  };
  const shapes = definitions.map(({ composite, final, supertype }) => {
    const parent = supertype === undefined ? '' : `<${nameIndex(supertype)}`;
    return `${final ? '' : 'sub '}${describeComposite(composite, nameIndex)}${parent}`;
  });
  const members = definitions.map(({ composite, supertype }): [TypeKind, number?] =>
    supertype === undefined ? [composite.kind] : [composite.kind, supertype],
  );
  return [shapes.join(';'), outer, members];
}

export function describeTypes(types: readonly TypeDefinition[]): GroupDescription[] {
  const groups: GroupDescription[] = [];
  for (let start = 0; start < types.length; start += types[start].group.size) groups.push(describeGroup(types, start));
  return groups;
}

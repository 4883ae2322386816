// Describes a class to the runtime.

import type {
  ClassDescription,
  FieldDescription,
  MethodDescription,
  StaticValue,
} from '../../../../runtime/dex/description.ts';
import { ACCESS_ABSTRACT, ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import { descriptorOf, type Field, isReference, type Method } from '../model.ts';
import { type GuestClass, isAbstract, isInterface, isVirtual, keyOf, lineageOf } from './classes.ts';
import type { Linker } from './linker.ts';

/** Where an engine keeps its code. It gives no index for code that it has left out. */
export interface CodeIndex {
  ofMethod(method: Method): number | undefined;
  ofAllocator(owner: GuestClass): number | undefined;
}

function initialValueOf({ type, value }: Field): StaticValue {
  if (value?.kind === 'long') return [Number(BigInt.asIntN(32, value.value)), Number(value.value >> 32n)];
  if (value?.kind === 'number' || value?.kind === 'string' || value?.kind === 'type') return value.value;
  if (type === 'J') return [0, 0];
  return isReference(type) ? null : 0;
}

function describeNesting({ definition }: GuestClass): Pick<ClassDescription, 'simpleName' | 'nestedFlags'> {
  const elements = definition.annotations.find(({ type }) => type === 'Ldalvik/annotation/InnerClass;')?.elements;
  const [name, flags] = [elements?.get('name'), elements?.get('accessFlags')];
  return {
    ...(name && { simpleName: name.kind === 'string' ? name.value : '' }),
    ...(flags?.kind === 'number' && { nestedFlags: flags.value }),
  };
}

export function hasDefaults(owner: GuestClass): boolean {
  return isInterface(owner) && owner.definition.methods.some((method) => isVirtual(method) && !isAbstract(method));
}

/** Every field of an object, from those of its furthest superclass on. */
export function instanceFieldsOf(owner: GuestClass): [field: Field, key: string][] {
  const fields = lineageOf(owner)
    .reverse()
    .flatMap(({ fieldKeys }) => [...fieldKeys]);
  return fields.filter(([{ flags }]) => !(flags & ACCESS_STATIC));
}

export function describeClass(linker: Linker, owner: GuestClass, index: CodeIndex): ClassDescription {
  const { name, definition, parent, interfaces, fieldKeys } = owner;
  const statics: FieldDescription[] = [];
  const fields: FieldDescription[] = [];
  for (const [field, key] of fieldKeys) {
    if (field.flags & ACCESS_STATIC) statics.push([field.name, field.type, key, initialValueOf(field)]);
    else fields.push([field.name, field.type, key]);
  }
  const table = linker.tableOf(owner);
  const methods = definition.methods.flatMap((method): MethodDescription[] => {
    const code = index.ofMethod(method);
    if (code === undefined) return [];
    const common = [method.name, descriptorOf(method), method.flags, code] as const;
    if (!isVirtual(method)) return [common];
    return isInterface(owner) || table.get(keyOf(method)) === method ? [[...common, keyOf(method)]] : [];
  });
  const inherited = [...table].flatMap(([key, method]): [string, number][] => {
    const code = method.owner === name && key === keyOf(method) ? undefined : index.ofMethod(method);
    return code === undefined ? [] : [[key, code]];
  });
  const allocator = definition.flags & ACCESS_ABSTRACT ? undefined : index.ofAllocator(owner);
  return {
    name,
    flags: definition.flags,
    parent: parent.name,
    interfaces: interfaces.map((each) => each.name),
    ...describeNesting(owner),
    statics,
    fields,
    methods,
    inherited,
    ...(hasDefaults(owner) && { hasDefaults: true }),
    ...(allocator !== undefined && { allocator }),
  };
}

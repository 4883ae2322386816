// Finds each import in the host's import object and checks it against what the module declares.

import { LinkError } from './errors.ts';
import { defineFunction } from './functions.ts';
import { createGlobal } from './globals.ts';
import { memoryPages } from './memory.ts';
import { realm, realms } from './realm.ts';
import {
  type AddressType,
  type AnyRecord,
  type Code,
  type FunctionRecord,
  type GlobalRecord,
  type HostFunction,
  type MemoryRecord,
  type RecordOfKind,
  recordOf,
  type TableRecord,
  type TagRecord,
} from './records.ts';
import { type DefinedType, isSameValueType, isSubtype, isValueSubtype, type RefType, type ValueType } from './types.ts';
import { lanesFromHost } from './values.ts';

export interface FoundImport {
  /** The import's two names, quoted, for messages. */
  label: string;
  value: unknown;
}

export function findImport(host: unknown, module: string, name: string): FoundImport {
  const label = `import ${JSON.stringify(module)} ${JSON.stringify(name)}`;
  const namespace = (host as Record<string, Record<string, unknown>> | undefined)?.[module];
  if (Object(namespace) !== namespace || !namespace) {
    throw new TypeError(`${label}: unknown import: the host has no such module`);
  }
  return { label, value: namespace[name] };
}

function refuseImport({ label, value }: FoundImport, expected: string): never {
  const cause = value === undefined ? 'unknown import' : 'incompatible import type';
  throw new LinkError(`${label}: ${cause}: expected ${expected}`);
}

function findRecord<Kind extends AnyRecord['kind']>(found: FoundImport, kind: Kind): RecordOfKind<Kind> | undefined {
  for (const other of Object.values(realms)) {
    if (other !== realm && (other.records as WeakSet<object> | undefined)?.has(found.value as object)) {
      throw new LinkError(`${found.label}: it was compiled by an incompatible version of Bytelift`);
    }
  }
  return recordOf(found.value, kind);
}

function limitsFit(size: number, bound: number | undefined, minimum: number, maximum: number | undefined): boolean {
  return size >= minimum && (maximum === undefined || (bound !== undefined && bound <= maximum));
}

/** `enter` wraps a function of the host in the raw convention; `adapt` is for handing it back out. */
export function importFunction(
  found: FoundImport,
  index: number,
  type: DefinedType,
  enter: (target: HostFunction) => Code,
  adapt: FunctionRecord['adapt'],
): FunctionRecord {
  if (typeof found.value !== 'function') refuseImport(found, 'a function');
  const record = findRecord(found, 'function');
  if (!record) return defineFunction(enter(found.value as HostFunction), index, type, adapt);
  return isSubtype(record.type, type) ? record : refuseImport(found, 'a function of another signature');
}

export function importMemory(
  found: FoundImport,
  pages: number,
  maximum?: number,
  address: AddressType = 'i32',
  shared = false,
): MemoryRecord {
  const memory = findRecord(found, 'memory') || refuseImport(found, 'a memory');
  const sameKind = memory.address === address && memory.shared === shared;
  if (sameKind && limitsFit(memoryPages(memory), memory.maximum, pages, maximum)) return memory;
  refuseImport(
    found,
    `${shared ? 'a shared' : 'an unshared'} ${address} memory of ${pages} to ${maximum ?? 'any number of'} pages`,
  );
}

export function importTable(
  found: FoundImport,
  element: RefType,
  size: number,
  maximum?: number,
  address: AddressType = 'i32',
): TableRecord {
  const table = findRecord(found, 'table') || refuseImport(found, 'a table');
  if (table.address !== address || !isSameValueType(table.element, element)) {
    refuseImport(found, 'a table of another type');
  }
  if (limitsFit(table.elements.length, table.maximum, size, maximum)) return table;
  refuseImport(found, `a table of ${size} to ${maximum ?? 'any number of'} elements`);
}

export function importGlobal(found: FoundImport, type: ValueType, mutable: boolean): GlobalRecord {
  const global = findRecord(found, 'global');
  if (global) {
    const fits = mutable ? isSameValueType(global.type, type) : isValueSubtype(global.type, type);
    return fits && global.mutable === mutable ? global : refuseImport(found, 'a global of another type');
  }
  const primitive = type === 'i64' ? 'bigint' : 'number';
  if (mutable || type === 'v128') refuseImport(found, 'a global');
  if (typeof type === 'string' && typeof found.value !== primitive) refuseImport(found, `a global or a ${primitive}`);
  try {
    return createGlobal(type, false, lanesFromHost(type, found.value));
  } catch {
    refuseImport(found, 'a reference of another type');
  }
}

export function importTag(found: FoundImport, type: DefinedType): TagRecord {
  const tag = findRecord(found, 'tag') || refuseImport(found, 'a tag');
  return tag.type === type ? tag : refuseImport(found, 'a tag of another signature');
}

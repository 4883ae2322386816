// References in the `any` hierarchy: null, a number for an i31, or an object with a `type`. A value of the host is
// boxed as it comes in and a guest object is hidden as it goes out, so a cast never has to inspect a foreign object.

import { shared } from './realm.ts';
import { bindWrapper, type Lane, type ObjectRecord, recordOf } from './records.ts';
import { type DefinedType, type HeapType, isSubtype, type RefType, topOf } from './types.ts';

/** Function records have this shape too, which lets one test serve both hierarchies. */
interface Typed {
  type: DefinedType;
}

interface HostBox {
  type: undefined;
  hostValue: unknown;
}

const objectRecords: WeakMap<object, ObjectRecord> = shared('objectRecords', () => new WeakMap());

function refuseChange(): never {
  throw new TypeError('WebAssembly objects are opaque');
}

function createOpaqueObject(): object {
  return new Proxy(Object.preventExtensions(Object.create(null)), {
    set: refuseChange,
    defineProperty: refuseChange,
    deleteProperty: refuseChange,
    setPrototypeOf: refuseChange,
    preventExtensions: refuseChange,
  });
}

/** `any.convert_extern` */
export function internalise(value: unknown): Lane {
  if (value === null) return null;
  if (typeof value === 'number' && (value << 1) >> 1 === value) return value | 0;
  return recordOf(value, 'object')?.object ?? { type: undefined, hostValue: value };
}

/** `extern.convert_any` */
export function externalise(reference: Lane): unknown {
  if (reference === null || typeof reference === 'number') return reference;
  const object = reference as Typed | HostBox;
  if (object.type === undefined) return object.hostValue;
  const known = objectRecords.get(object);
  if (known) return known.wrapper;
  const record: ObjectRecord = { kind: 'object', object };
  objectRecords.set(object, record);
  return bindWrapper(record, createOpaqueObject());
}

/** Whether a reference is not null and has a defined type, or a subtype of it. */
export function hasDefinedType(reference: Lane, expected: DefinedType): boolean {
  if (reference === null) return false;
  const type = (reference as Typed | HostBox).type;
  return type !== undefined && isSubtype(type, expected);
}

/** Whether a reference, of the same hierarchy, is not null and has the heap type. */
export function hasHeapType(reference: Lane, heap: HeapType): boolean {
  if (typeof heap !== 'string') return hasDefinedType(reference, heap);
  if (reference === null || heap.startsWith('no')) return false;
  if (heap === topOf(heap)) return true;
  const kind = typeof reference === 'number' ? 'i31' : (reference as Typed | HostBox).type?.kind;
  return heap === 'eq' ? kind !== undefined : heap === kind;
}

export function hasRefType(reference: Lane, type: RefType): boolean {
  return reference === null ? type.nullable : hasHeapType(reference, type.heap);
}

// The internal form of everything that instances share. The host only ever sees a record's `wrapper`.

import { shared } from './realm.ts';
import type { DefinedType, RefType, ValueType } from './types.ts';

/** One JavaScript value of the one, two or four that make up a guest value. */
export type Lane = unknown;

/** A function in the raw calling convention. `step` is the body of one that makes tail calls. */
export type Code = ((...lanes: Lane[]) => Lane) & { step?: Code };

export type HostFunction = (...values: unknown[]) => unknown;

export type AddressType = 'i32' | 'i64';

export interface FunctionRecord {
  kind: 'function';
  type: DefinedType;
  /** The function's index in the module that defined or imported it. */
  index: number;
  code: Code;
  /** Makes the function that the host calls. */
  adapt: (record: FunctionRecord) => HostFunction;
  /** Present until a lazily compiled function is ready; replaces `code`. */
  compile?: () => void;
  wrapper?: HostFunction;
}

export interface MemoryRecord {
  kind: 'memory';
  address: AddressType;
  shared: boolean;
  /** In pages. */
  maximum: number | undefined;
  /** Both views have the memory's exact length. Any call may replace them. */
  view: DataView;
  bytes: Uint8Array;
  /** Called whenever the views have been replaced. */
  watchers: (() => void)[];
  /** Whether the host holds the current buffer. */
  exposed: boolean;
  /** A larger buffer that the memory has left. A copy into it is several times faster than one into fresh pages. */
  spare: { deref(): ArrayBufferLike | undefined } | undefined;
  wrapper?: object;
}

export interface TableRecord {
  kind: 'table';
  address: AddressType;
  element: RefType;
  maximum: number | undefined;
  elements: Lane[];
  /** For each type that the table is called with, the code of the elements found to have that type. */
  callCaches: Map<DefinedType, (Code | undefined)[]>;
  wrapper?: object;
}

export interface GlobalRecord {
  kind: 'global';
  type: ValueType;
  mutable: boolean;
  lanes: Lane[];
  wrapper?: object;
}

export interface TagRecord {
  kind: 'tag';
  type: DefinedType;
  params: ValueType[];
  wrapper?: object;
}

export interface ExceptionRecord {
  kind: 'exception';
  tag: TagRecord;
  lanes: Lane[];
  wrapper?: object;
}

/** A struct or an array of the guest's heap. */
export interface ObjectRecord {
  kind: 'object';
  object: { type: DefinedType };
  wrapper?: object;
}

export type AnyRecord =
  FunctionRecord | MemoryRecord | TableRecord | GlobalRecord | TagRecord | ExceptionRecord | ObjectRecord;

export type RecordOfKind<Kind extends AnyRecord['kind']> = Extract<AnyRecord, { kind: Kind }>;

/** From each wrapper to its record. Every version of the convention keeps this map under this name. */
export const records: WeakMap<object, AnyRecord> = shared('records', () => new WeakMap());

export function recordOf<Kind extends AnyRecord['kind']>(value: unknown, kind: Kind): RecordOfKind<Kind> | undefined {
  const record = records.get(value as object);
  return record?.kind === kind ? (record as RecordOfKind<Kind>) : undefined;
}

export function bindWrapper<Wrapper extends object>(record: AnyRecord, wrapper: Wrapper): Wrapper {
  record.wrapper = wrapper;
  records.set(wrapper, record);
  return wrapper;
}

/** The record's wrapper, made on first use as an instance of `wrapperClass` without running its constructor. */
export function wrapperOf(record: AnyRecord, wrapperClass: { prototype: object }): object {
  return record.wrapper || bindWrapper(record, Object.create(wrapperClass.prototype));
}

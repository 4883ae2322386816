// Tables. Indices and lengths arrive as int32 and are read as unsigned.

import { codeOf } from './functions.ts';
import type { AddressType, Code, FunctionRecord, Lane, TableRecord } from './records.ts';
import { trap } from './traps.ts';
import { type DefinedType, isSubtype, type RefType } from './types.ts';

const MAX_TABLE_SIZE = 10_000_000;

export function createTable(
  element: RefType,
  size: number,
  initial: Lane,
  maximum?: number,
  address: AddressType = 'i32',
): TableRecord {
  if (size > MAX_TABLE_SIZE) throw new RangeError(`a table of ${size} elements is over the limit of ${MAX_TABLE_SIZE}`);
  const elements = new Array(size).fill(initial);
  return { kind: 'table', address, element, maximum, elements, callCaches: new Map() };
}

/** Returns the old size, or -1. */
export function growTable(table: TableRecord, value: Lane, delta: number): number {
  const oldSize = table.elements.length;
  const size = oldSize + (delta >>> 0);
  if (size > Math.min(table.maximum ?? MAX_TABLE_SIZE, MAX_TABLE_SIZE)) return -1;
  table.elements.length = size;
  table.elements.fill(value, oldSize);
  return oldSize;
}

export function checkElementRange(elements: Lane[], start: number, length: number): void {
  if ((start >>> 0) + (length >>> 0) > elements.length) trap('out of bounds table access');
}

/** Checks a range that is about to be written, and drops what the call caches know of it. */
function prepareWrite(table: TableRecord, start: number, length: number): void {
  checkElementRange(table.elements, start, length);
  for (const cache of table.callCaches.values()) cache.fill(undefined, start, start + length);
}

export function getElement(table: TableRecord, index: number): Lane {
  checkElementRange(table.elements, index, 1);
  return table.elements[index];
}

export function setElement(table: TableRecord, index: number, value: Lane): void {
  prepareWrite(table, index, 1);
  table.elements[index] = value;
}

export function fillTable(table: TableRecord, start: number, value: Lane, length: number): void {
  prepareWrite(table, start, length);
  table.elements.fill(value, start, start + length);
}

/** Copies from an element segment, or from the `elements` of any table, this one included. */
export function copyToTable(table: TableRecord, source: Lane[], to: number, from: number, length: number): void {
  checkElementRange(source, from, length);
  prepareWrite(table, to, length);
  const values = source.slice(from, from + length);
  for (let i = 0; i < length; i++) table.elements[to + i] = values[i];
}

/** The code of the element that an indirect call names, after every check. */
function resolveElement(table: TableRecord, type: DefinedType, index: number): Code {
  if (index >>> 0 >= table.elements.length) trap('undefined element');
  const record = table.elements[index] as FunctionRecord | null;
  if (record === null) trap(`uninitialized element ${index}`);
  if (!isSubtype(record.type, type)) trap('indirect call type mismatch');
  return codeOf(record);
}

/** Compiled code calls `(cache[index] || cacheElement(table, type, index))(...)`, so a hit needs no check. */
export function callCacheOf(table: TableRecord, type: DefinedType): (Code | undefined)[] {
  const cache = table.callCaches.get(type) || [undefined];
  table.callCaches.set(type, cache);
  return cache;
}

export function cacheElement(table: TableRecord, type: DefinedType, index: number): Code {
  const code = resolveElement(table, type, index);
  const cache = callCacheOf(table, type);
  // A gap would make the engine turn the array into a hash table.
  while (cache.length < index) cache.push(undefined);
  cache[index] = code;
  return code;
}

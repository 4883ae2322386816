// java.util.Arrays. Most of its methods have an overload for each type of element, and one function serves them all.

import {
  copyJavaArray,
  dexCheckStore,
  type JavaArray,
  JavaLongArray,
  JavaObjectArray,
  type NumberArray,
  newJavaArray,
} from '../arrays.ts';
import { boxLanes } from '../lang/boxes.ts';
import type { JavaClass } from '../lang/class.ts';
import { type JavaString, newJavaString } from '../lang/string.ts';
import {
  checkSpan,
  JavaArrayIndexOutOfBoundsException,
  JavaIllegalArgumentException,
  raiseJava,
} from '../lang/throwable.ts';
import { areEqualRefs, hashOfRef, JavaObject, type JavaRef, textOfRef } from '../object.ts';
import { type DexLane, type DexType, javaClass, type LibraryClass } from '../types.ts';
import { type ComparatorLike, compareRefs } from './interfaces.ts';
import { FixedList, hashOfItems } from './lists.ts';
import { searchSorted } from './tree-maps.ts';

function checkArrayRange({ length }: JavaArray, start: number, end: number): void {
  if (start > end) raiseJava(JavaIllegalArgumentException, `fromIndex(${start}) > toIndex(${end})`);
  checkSpan(start, end - start, length, JavaArrayIndexOutOfBoundsException);
}

function boxElement(array: JavaArray, lanes: DexLane[]): JavaRef {
  return array instanceof JavaObjectArray ? (lanes[0] as JavaRef) : boxLanes(array.type.descriptor[1], lanes);
}

function boxedAt(array: JavaArray, index: number): JavaRef {
  if (array instanceof JavaLongArray) return boxElement(array, [array.items[2 * index], array.items[2 * index + 1]]);
  return boxElement(array, [(array instanceof JavaObjectArray ? array.items : array)[index]]);
}

const boxedItems = (array: JavaArray): JavaRef[] =>
  Array.from({ length: array.length }, (_, index) => boxedAt(array, index));
const isArray = (object: JavaRef): object is JavaArray => object?.type.component !== undefined;

function fillRange(array: JavaArray, start: number, end: number, ...[value, high]: DexLane[]): void {
  checkArrayRange(array, start, end);
  if (array instanceof JavaObjectArray) {
    if (start < end) dexCheckStore(array, value as JavaRef);
    array.items.fill(value as JavaRef, start, end);
  } else if (array instanceof JavaLongArray) {
    for (let i = 2 * start; i < 2 * end; i++) array.items[i] = (i & 1 ? high : value) as number;
  } else {
    array.fill(value as number, start, end);
  }
}

function copyRange(array: JavaArray, start: number, end: number, type: DexType = array.type): JavaArray {
  checkArrayRange(array, start, Math.min(end, Math.max(start, array.length)));
  const copy = newJavaArray(type, end - start);
  copyJavaArray(array, start, copy, 0, Math.min(end, array.length) - start);
  return copy;
}

function copyPrefix(array: JavaArray, length: number, type: DexType = array.type): JavaArray {
  return length < 0 ? newJavaArray(type, length) : copyRange(array, 0, length, type);
}

function sortRange(array: JavaArray, start: number, end: number, order: ComparatorLike | null = null): void {
  checkArrayRange(array, start, end);
  if (array instanceof JavaObjectArray) {
    const sorted = array.items.slice(start, end).sort((first, second) => compareRefs(order, first, second));
    for (const [offset, item] of sorted.entries()) array.items[start + offset] = item;
  } else if (array instanceof JavaLongArray) {
    new BigInt64Array(array.items.buffer, array.items.byteOffset + 8 * start, end - start).sort();
  } else {
    array.subarray(start, end).sort();
  }
}

function searchRange(
  array: JavaArray,
  start: number,
  end: number,
  key: JavaRef,
  order: ComparatorLike | null = null,
): number {
  checkArrayRange(array, start, end);
  return searchSorted(start, end, (index) => compareRefs(order, boxedAt(array, index), key));
}

function areEqualArrays(first: JavaArray | null, second: JavaArray | null, areEqual: typeof areEqualRefs): boolean {
  if (first === null || second === null || first.length !== second.length) return first === second;
  if (ArrayBuffer.isView(first)) return first.every((value, index) => Object.is(value, (second as NumberArray)[index]));
  return boxedItems(first).every((item, index) => areEqual(item, boxedAt(second, index)));
}

function areDeeplyEqual(first: JavaRef, second: JavaRef): boolean {
  if (!isArray(first) || !isArray(second)) return areEqualRefs(first, second);
  const areAlike =
    first.type === second.type || (first instanceof JavaObjectArray && second instanceof JavaObjectArray);
  return areAlike && areEqualArrays(first, second, areDeeplyEqual);
}

function deepHashOf(object: JavaRef): number {
  return isArray(object) ? hashOfItems(boxedItems(object).map(deepHashOf)) : hashOfRef(object);
}

function deepTextOf(object: JavaRef, outer: JavaRef[]): string {
  if (!isArray(object)) return textOfRef(object);
  if (outer.includes(object)) return '[...]';
  return `[${boxedItems(object)
    .map((item) => deepTextOf(item, [...outer, object]))
    .join(', ')}]`;
}

/** A `#` in a name stands for the type of the elements. */
function overloadsByPattern(): Record<string, (array: JavaArray, ...rest: never[]) => unknown> {
  return {
    'fill$#Array$#': (array, ...value: DexLane[]) => fillRange(array, 0, array.length, ...value),
    'fill$#Array$I$I$#': fillRange,
    'copyOf$#Array$I': copyPrefix,
    'copyOfRange$#Array$I$I': copyRange,
    'sort$#Array': (array) => sortRange(array, 0, array.length),
    'sort$#Array$I$I': sortRange,
    'binarySearch$#Array$#': (array, ...key: DexLane[]) => searchRange(array, 0, array.length, boxElement(array, key)),
    'binarySearch$#Array$I$I$#': (array, start: number, end: number, ...key: DexLane[]) =>
      searchRange(array, start, end, boxElement(array, key)),
    'equals$#Array$#Array': (first, second: JavaArray) => areEqualArrays(first, second, areEqualRefs),
    'hashCode$#Array': (array) => (array === null ? 0 : hashOfItems(boxedItems(array).map(hashOfRef))),
    'toString$#Array': (array) =>
      newJavaString(array === null ? 'null' : `[${boxedItems(array).map(textOfRef).join(', ')}]`),
  };
}

function withOverloads<Base extends LibraryClass>(base: Base, overloads: ReturnType<typeof overloadsByPattern>): Base {
  for (const [pattern, code] of Object.entries(overloads)) {
    for (const element of [...'ZBCSIJFD', 'Object']) Reflect.set(base, pattern.replace(/#/g, element), code);
  }
  return base;
}

export class JavaArrays extends withOverloads(javaClass('java.util.Arrays', JavaObject), overloadsByPattern()) {
  static asList$ObjectArray({ items }: JavaObjectArray): JavaObject {
    return new FixedList(items, true);
  }
  static copyOf$ObjectArray$I$Class(array: JavaArray, length: number, { subject }: JavaClass): JavaArray {
    return copyPrefix(array, length, subject);
  }
  static sort$ObjectArray$Comparator(array: JavaArray, order: ComparatorLike | null): void {
    sortRange(array, 0, array.length, order);
  }
  static sort$ObjectArray$I$I$Comparator(
    array: JavaArray,
    start: number,
    end: number,
    order: ComparatorLike | null,
  ): void {
    sortRange(array, start, end, order);
  }
  static binarySearch$ObjectArray$Object$Comparator(
    array: JavaArray,
    key: JavaRef,
    order: ComparatorLike | null,
  ): number {
    return searchRange(array, 0, array.length, key, order);
  }
  static deepEquals$ObjectArray$ObjectArray(first: JavaRef, second: JavaRef): boolean {
    return areDeeplyEqual(first, second);
  }
  static deepHashCode$ObjectArray(array: JavaRef): number {
    return deepHashOf(array);
  }
  static deepToString$ObjectArray(array: JavaRef): JavaString {
    return newJavaString(deepTextOf(array, []));
  }
}

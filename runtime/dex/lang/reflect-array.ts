// java.lang.reflect.Array: arrays whose type is only known at run time.

import {
  arrayTypeOf,
  dexNegativeSize,
  dexOutOfBounds,
  type JavaArray,
  type JavaIntArray,
  JavaLongArray,
  JavaObjectArray,
  newJavaArray,
} from '../arrays.ts';
import { returnLanes } from '../conversions.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { type DexLane, type DexType, isJavaSubtype, javaClass } from '../types.ts';
import { boxLanes, letterOfBox, unboxLanes, widenLanes } from './boxes.ts';
import type { JavaClass } from './class.ts';
import { JavaIllegalArgumentException, raiseJava } from './throwable.ts';

function newNestedArrays(element: DexType, [length, ...inner]: number[]): JavaArray {
  if (element.descriptor === 'V') raiseJava(JavaIllegalArgumentException, 'an array cannot hold void');
  const array = newJavaArray(inner.reduce(arrayTypeOf, arrayTypeOf(element)), length);
  for (let i = 0; inner.length > 0 && i < length; i++)
    (array as JavaObjectArray).items[i] = newNestedArrays(element, inner);
  return array;
}

function failAsMismatch(): never {
  raiseJava(JavaIllegalArgumentException, 'argument type mismatch');
}

/** The first letter of the type of the elements. */
function checkElement(array: JavaArray, index: number): string {
  if (index >>> 0 >= JavaReflectArray.getLength$Object(array)) dexOutOfBounds(array, index);
  return array.type.descriptor[1];
}

function loadAs(letter: string, array: JavaArray, index: number): DexLane[] {
  const element = checkElement(array, index);
  const isLong = array instanceof JavaLongArray;
  const lanes = isLong ? [array.items[2 * index], array.items[2 * index + 1]] : [(array as Int32Array)[index]];
  return widenLanes(element, letter, lanes) ?? failAsMismatch();
}

function storeFrom(letter: string, array: JavaArray, index: number, given: DexLane[]): void {
  const lanes = (widenLanes(letter, checkElement(array, index), given) ?? failAsMismatch()) as number[];
  if (array instanceof JavaLongArray) array.items.set(lanes, 2 * index);
  else (array as Int32Array).set(lanes, index);
}

const getterFor = (letter: string) => (array: JavaArray, index: number) => returnLanes(loadAs(letter, array, index));

const setterFor =
  (letter: string) =>
  (array: JavaArray, index: number, ...lanes: DexLane[]) =>
    storeFrom(letter, array, index, lanes);

function withTypedAccessors<Base extends object>(base: Base): Base {
  const names = { Z: 'Boolean', B: 'Byte', S: 'Short', C: 'Char', I: 'Int', J: 'Long', F: 'Float', D: 'Double' };
  for (const [letter, name] of Object.entries(names)) {
    Object.assign(base, {
      [`get${name}$Object$I`]: getterFor(letter),
      [`set${name}$Object$I$${letter}`]: setterFor(letter),
    });
  }
  return base;
}

export class JavaReflectArray extends withTypedAccessors(javaClass('java.lang.reflect.Array', JavaObject)) {
  static newInstance$Class$I({ subject }: JavaClass, length: number): JavaArray {
    return newNestedArrays(subject, [length]);
  }
  static newInstance$Class$IArray({ subject }: JavaClass, lengths: JavaIntArray): JavaArray {
    if (lengths.length === 0) raiseJava(JavaIllegalArgumentException, 'Empty dimensions array.');
    for (const length of lengths) if (length < 0) dexNegativeSize(length);
    return newNestedArrays(subject, [...lengths]);
  }
  static getLength$Object(array: JavaArray): number {
    return array.type.component ? array.length : raiseJava(JavaIllegalArgumentException, 'Argument is not an array');
  }
  static get$Object$I(array: JavaArray, index: number): JavaRef {
    const letter = checkElement(array, index);
    return array instanceof JavaObjectArray ? array.items[index] : boxLanes(letter, loadAs(letter, array, index));
  }
  static set$Object$I$Object(array: JavaArray, index: number, value: JavaRef): void {
    checkElement(array, index);
    if (array instanceof JavaObjectArray) {
      if (value !== null && !isJavaSubtype(value.type, array.type.component as DexType)) failAsMismatch();
      array.items[index] = value;
    } else {
      const letter = value && letterOfBox(value.type.descriptor);
      storeFrom(letter ?? failAsMismatch(), array, index, unboxLanes(value as JavaObject));
    }
  }
}

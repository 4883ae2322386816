// Java's arrays. Those of numbers are typed arrays, which give `undefined` out of bounds: compiled code tests for that,
// and the engine folds the test into its own bounds check.

import { ACCESS_ABSTRACT, ACCESS_PUBLIC, sourceNameOf } from './descriptors.ts';
import { JavaCloneable, JavaSerializable } from './lang/interfaces.ts';
import {
  JavaArrayIndexOutOfBoundsException,
  JavaArrayStoreException,
  JavaNegativeArraySizeException,
  raiseJava,
} from './lang/throwable.ts';
import { JavaObject, type JavaRef } from './object.ts';
import {
  createJavaType,
  type DexType,
  isJavaSubtype,
  javaClass,
  libraryMethodsOf,
  type Members,
  typeOfLibraryClass,
} from './types.ts';

export class JavaBooleanArray extends Uint8Array {}
export class JavaByteArray extends Int8Array {}
export class JavaCharArray extends Uint16Array {}
export class JavaShortArray extends Int16Array {}
export class JavaIntArray extends Int32Array {}
export class JavaFloatArray extends Float32Array {}
export class JavaDoubleArray extends Float64Array {}

export type NumberArray = Uint8Array | Int8Array | Uint16Array | Int16Array | Int32Array | Float32Array | Float64Array;

export class JavaLongArray extends javaClass('[J', JavaObject, JavaCloneable, JavaSerializable) {
  readonly length: number;
  /** The lower half of each element, then its upper half. */
  readonly items: Int32Array;

  constructor(length: number, items: Int32Array = new Int32Array(2 * length)) {
    super();
    this.length = length;
    this.items = items;
  }
  override clone$(): JavaLongArray {
    return new JavaLongArray(this.length, this.items.slice());
  }
}

/** Arrays of all reference types have one shape, so that code which handles several stays fast. */
export class JavaObjectArray<Item extends JavaRef = JavaRef> extends javaClass(
  '[Ljava.lang.Object;',
  JavaObject,
  JavaCloneable,
  JavaSerializable,
) {
  override readonly type: DexType;
  readonly length: number;
  readonly items: Item[];

  constructor(type: DexType, items: Item[]) {
    super();
    this.type = type;
    this.length = items.length;
    this.items = items;
  }
  override clone$(): JavaObjectArray {
    return new JavaObjectArray(this.type, this.items.slice());
  }
}

export type JavaArray = (NumberArray & JavaObject) | JavaLongArray | JavaObjectArray;

export function numberArrayClassOf(letter: string): Int32ArrayConstructor {
  const classes = [JavaBooleanArray, JavaByteArray, JavaCharArray, JavaShortArray, JavaIntArray, JavaFloatArray];
  return (classes['ZBCSIF'.indexOf(letter)] ?? JavaDoubleArray) as Int32ArrayConstructor;
}

export function arrayTypeOf(component: DexType): DexType {
  if (component.arrayType === undefined) {
    const flags = ACCESS_PUBLIC | ACCESS_ABSTRACT;
    const interfaces = [JavaCloneable, JavaSerializable].map(typeOfLibraryClass);
    component.arrayType = createJavaType(`[${component.descriptor}`, flags, typeOfLibraryClass(JavaObject), interfaces);
    component.arrayType.component = component;
  }
  return component.arrayType;
}

const primitiveTypes: Map<string, DexType> = new Map();

function cloneNumbers(this: NumberArray): NumberArray {
  return this.slice();
}

/** A typed array cannot inherit from Object's prototype, so it gets a copy. */
function makeJavaObjects(prototype: Members, type: DexType): void {
  for (const key of libraryMethodsOf(JavaObject.prototype)) prototype[key] = type.prototype[key];
  for (const name of type.supertypes) prototype[name] = true;
  Object.assign(prototype, { type, clone$: cloneNumbers });
}

export function primitiveTypeOf(letter: string): DexType {
  if (primitiveTypes.size === 0) {
    for (const each of 'VZBCSIFDJ') primitiveTypes.set(each, createJavaType(each, ACCESS_PUBLIC | ACCESS_ABSTRACT));
    for (const each of 'ZBCSIFD') {
      makeJavaObjects(numberArrayClassOf(each).prototype as never, arrayTypeOf(primitiveTypeOf(each)));
    }
    Object.assign(JavaLongArray.prototype, { type: arrayTypeOf(primitiveTypeOf('J')) });
  }
  return primitiveTypes.get(letter) as DexType;
}

export function dexNegativeSize(length: number): never {
  raiseJava(JavaNegativeArraySizeException, `${length}`);
}

export function dexOutOfBounds({ length }: { length: number }, index: number): never {
  raiseJava(JavaArrayIndexOutOfBoundsException, `length=${length}; index=${index}`);
}

export function dexNewObjectArray(type: DexType, length: number): JavaObjectArray {
  return new JavaObjectArray(type, new Array<JavaRef>(length).fill(null));
}

export function newJavaArray(type: DexType, length: number): JavaArray {
  if (length < 0) dexNegativeSize(length);
  const letter = type.descriptor.slice(1);
  if (letter.length > 1) return dexNewObjectArray(type, length);
  return letter === 'J' ? new JavaLongArray(length) : (new (numberArrayClassOf(letter))(length) as never);
}

export function arrayOfRefs<Item extends JavaRef>(component: DexType, items: Item[]): JavaObjectArray<Item> {
  return new JavaObjectArray(arrayTypeOf(component), items);
}

export function dexCheckStore(array: JavaObjectArray, value: JavaRef): void {
  const { component } = array.type;
  if (value !== null && component !== JavaObject.type && value.type !== component) checkSubtypeStore(array, value);
}

function checkSubtypeStore({ type }: JavaObjectArray, value: JavaObject): void {
  if (isJavaSubtype(value.type, type.component as DexType)) return;
  const [given, wanted] = [value.type, type].map(({ descriptor }) => sourceNameOf(descriptor));
  raiseJava(JavaArrayStoreException, `${given} cannot be stored in an array of type ${wanted}`);
}

/** `data` has the little-endian elements, with one character for each byte. */
export function dexFillArray(array: NumberArray | JavaLongArray, data: string, count: number): void {
  if (count > array.length) dexOutOfBounds(array, count - 1);
  const { buffer, byteOffset } = array instanceof JavaLongArray ? array.items : array;
  const bytes = new Uint8Array(buffer, byteOffset, data.length);
  for (let i = 0; i < data.length; i++) bytes[i] = data.charCodeAt(i);
}

/** Below this many elements, a loop beats a call of the host's own copying. */
const SHORT_COPY = 32;

export function copyNumbers(source: NumberArray, from: number, target: NumberArray, to: number, count: number): void {
  if (count >= SHORT_COPY) {
    if (source === target) target.copyWithin(to, from, from + count);
    else target.set(count === source.length ? source : source.subarray(from, from + count), to);
  } else if (source === target && from < to) {
    for (let i = count - 1; i >= 0; i--) target[to + i] = source[from + i];
  } else {
    for (let i = 0; i < count; i++) target[to + i] = source[from + i];
  }
}

/** Codecs make many short copies of bytes. An engine compiles this loop for one type, whatever else is copied. */
function copyFewBytes(source: Int8Array, from: number, target: Int8Array, to: number, count: number): boolean {
  const isInBounds = (from | to | count) >= 0 && count <= source.length - from && count <= target.length - to;
  if (!isInBounds || count >= SHORT_COPY || (source === target && to > from && to - from < count)) return false;
  for (let i = 0; i < count; i++) target[to + i] = source[from + i];
  return true;
}

function copyRefs(source: JavaObjectArray, from: number, target: JavaObjectArray, to: number, count: number): void {
  if (source === target && from < to) {
    for (let i = count - 1; i >= 0; i--) target.items[to + i] = source.items[from + i];
    return;
  }
  const alwaysFits = isJavaSubtype(source.type, target.type);
  for (let i = 0; i < count; i++) {
    if (!alwaysFits) dexCheckStore(target, source.items[from + i]);
    target.items[to + i] = source.items[from + i];
  }
}

/** `System.arraycopy`. */
export function copyJavaArray(source: JavaArray, from: number, target: JavaArray, to: number, count: number): void {
  const areBytes = source.constructor === JavaByteArray && target.constructor === JavaByteArray;
  if (areBytes && copyFewBytes(source as Int8Array, from, target as Int8Array, to, count)) return;
  copyAnyArray(source, from, target, to, count);
}

function copyAnyArray(source: JavaArray, from: number, target: JavaArray, to: number, count: number): void {
  const haveOneType = source.type === target.type && source.type.component !== undefined;
  if (!haveOneType && !(source instanceof JavaObjectArray && target instanceof JavaObjectArray)) {
    const [first, second] = [source, target].map(({ type }) => sourceNameOf(type.descriptor));
    raiseJava(JavaArrayStoreException, `Incompatible types: src=${first}, dst=${second}`);
  }
  if ((from | to | count) < 0 || count > source.length - from || count > target.length - to) {
    const place = `src.length=${source.length} srcPos=${from} dst.length=${target.length} dstPos=${to}`;
    raiseJava(JavaArrayIndexOutOfBoundsException, `${place} length=${count}`);
  }
  if (ArrayBuffer.isView(source)) copyNumbers(source, from, target as NumberArray, to, count);
  else if (source instanceof JavaObjectArray) copyRefs(source, from, target as JavaObjectArray, to, count);
  else copyNumbers(source.items, 2 * from, (target as JavaLongArray).items, 2 * to, 2 * count);
}

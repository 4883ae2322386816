// java.util.Objects, and the two atomic holders that ordinary code uses as cells.

import type { JavaObjectArray } from '../arrays.ts';
import { JavaNumber, JavaSerializable } from '../lang/interfaces.ts';
import { returnAsLong } from '../lang/longs.ts';
import { JavaString } from '../lang/string.ts';
import { checkElementIndex, JavaNullPointerException, requireRef } from '../lang/throwable.ts';
import { areEqualRefs, hashOfRef, JavaObject, type JavaRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { hashOfItems } from './lists.ts';

export class JavaObjects extends javaClass('java.util.Objects', JavaObject) {
  static equals$Object$Object(first: JavaRef, second: JavaRef): boolean {
    return areEqualRefs(first, second);
  }
  static hashCode$Object(object: JavaRef): number {
    return hashOfRef(object);
  }
  static hash$ObjectArray(array: JavaObjectArray | null): number {
    return array === null ? 0 : hashOfItems(array.items.map(hashOfRef));
  }
  static toString$Object(object: JavaRef): JavaRef {
    return JavaString.valueOf$Object(object);
  }
  static toString$Object$String(object: JavaRef, fallback: JavaRef): JavaRef {
    return object === null ? fallback : object.toString$();
  }
  static isNull$Object(object: JavaRef): boolean {
    return object === null;
  }
  static nonNull$Object(object: JavaRef): boolean {
    return object !== null;
  }
  static requireNonNull$Object(object: JavaRef): JavaObject {
    return requireRef(object);
  }
  static requireNonNull$Object$String(object: JavaRef, message: JavaString | null): JavaObject {
    if (object === null) throw new JavaNullPointerException().new$String(message);
    return object;
  }
  static requireNonNullElse$Object$Object(object: JavaRef, fallback: JavaRef): JavaObject {
    return object ?? requireRef(fallback);
  }
  static checkIndex$I$I(index: number, length: number): number {
    return checkElementIndex(index, length);
  }
}

export class JavaAtomicInteger extends javaClass('java.util.concurrent.atomic.AtomicInteger', JavaNumber) {
  value!: number;

  override new$(): this {
    return this.new$I(0);
  }
  new$I(value: number): this {
    this.value = value;
    return this;
  }
  get$(): number {
    return this.value;
  }
  set$I(value: number): void {
    this.value = value;
  }
  addAndGet$I(step: number): number {
    this.value = (this.value + step) | 0;
    return this.value;
  }
  getAndAdd$I(step: number): number {
    return (this.addAndGet$I(step) - step) | 0;
  }
  incrementAndGet$(): number {
    return this.addAndGet$I(1);
  }
  decrementAndGet$(): number {
    return this.addAndGet$I(-1);
  }
  getAndIncrement$(): number {
    return this.getAndAdd$I(1);
  }
  getAndDecrement$(): number {
    return this.getAndAdd$I(-1);
  }
  compareAndSet$I$I(expected: number, value: number): boolean {
    const matches = this.value === expected;
    if (matches) this.value = value;
    return matches;
  }
  override intValue$(): number {
    return this.value;
  }
  override longValue$(): number {
    return returnAsLong(this.value);
  }
  override floatValue$(): number {
    return Math.fround(this.value);
  }
  override doubleValue$(): number {
    return this.value;
  }
  override toString$(): JavaString {
    return JavaString.valueOf$I(this.value);
  }
}

export class JavaAtomicReference extends javaClass(
  'java.util.concurrent.atomic.AtomicReference',
  JavaObject,
  JavaSerializable,
) {
  value!: JavaRef;

  override new$(): this {
    return this.new$Object(null);
  }
  new$Object(value: JavaRef): this {
    this.value = value;
    return this;
  }
  get$(): JavaRef {
    return this.value;
  }
  set$Object(value: JavaRef): void {
    this.value = value;
  }
  compareAndSet$Object$Object(expected: JavaRef, value: JavaRef): boolean {
    const matches = this.value === expected;
    if (matches) this.value = value;
    return matches;
  }
  override toString$(): JavaString | null {
    return JavaString.valueOf$Object(this.value);
  }
}

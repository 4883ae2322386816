// java.lang.Long.

import { divideU64, remainderU64 } from '../../division.ts';
import { countOnes, wideToF32 } from '../../numerics.ts';
import { intResults } from '../../results.ts';
import { joinBigInt, splitBigInt } from '../../values.ts';
import { primitiveTypeOf } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { dexDivideByZero } from '../faults.ts';
import type { JavaObject, JavaRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { sameBox } from './boxes.ts';
import { failToParse, JavaInteger, parseDigits, radixOrTen } from './integers.ts';
import { JavaComparable, JavaNumber } from './interfaces.ts';
import { compareLongs, numberOfLong, returnLong } from './longs.ts';
import { JavaString, newJavaString } from './string.ts';

function parseWide(string: JavaString, radix: number, wrap: (bits: number, value: bigint) => bigint): number {
  const magnitude = parseDigits(string, radix).reduce((sum, digit) => sum * BigInt(radix) + BigInt(digit), BigInt(0));
  const value = string.text[0] === '-' ? -magnitude : magnitude;
  return wrap(64, value) === value ? splitBigInt(value) : failToParse(string);
}

function unsignedString(low: number, high: number, radix: number): JavaString {
  return newJavaString(joinBigInt(low, high >>> 0).toString(radix));
}

const longCache: JavaLong[] = [];

export class JavaLong extends javaClass('java.lang.Long', JavaNumber, JavaComparable) {
  /** The lower half. */
  value!: number;
  high!: number;

  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('J'));
  }
  static valueOf$J(low: number, high: number): JavaLong {
    if (high !== low >> 31 || low < -128 || low > 127) return new JavaLong().new$J(low, high);
    longCache[low + 128] ??= new JavaLong().new$J(low, high);
    return longCache[low + 128];
  }
  static valueOf$String(string: JavaString): JavaLong {
    return JavaLong.valueOf$J(JavaLong.parseLong$String(string), intResults[0]);
  }
  static parseLong$String(string: JavaString): number {
    return JavaLong.parseLong$String$I(string, 10);
  }
  static parseLong$String$I(string: JavaString, radix: number): number {
    return parseWide(string, radix, BigInt.asIntN);
  }
  static parseUnsignedLong$String$I(string: JavaString, radix: number): number {
    return parseWide(string, radix, BigInt.asUintN);
  }
  static toString$J(low: number, high: number): JavaString {
    return JavaString.valueOf$J(low, high);
  }
  static toString$J$I(low: number, high: number, radix: number): JavaString {
    return newJavaString(joinBigInt(low, high).toString(radixOrTen(radix)));
  }
  static toUnsignedString$J(low: number, high: number): JavaString {
    return unsignedString(low, high, 10);
  }
  static toHexString$J(low: number, high: number): JavaString {
    return unsignedString(low, high, 16);
  }
  static toOctalString$J(low: number, high: number): JavaString {
    return unsignedString(low, high, 8);
  }
  static toBinaryString$J(low: number, high: number): JavaString {
    return unsignedString(low, high, 2);
  }
  static hashCode$J(low: number, high: number): number {
    return low ^ high;
  }
  static compare$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return compareLongs(low, high, otherLow, otherHigh);
  }
  static compareUnsigned$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return compareLongs(low, high >>> 0, otherLow, otherHigh >>> 0);
  }
  static divideUnsigned$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return otherLow | otherHigh ? divideU64(low, high, otherLow, otherHigh) : dexDivideByZero();
  }
  static remainderUnsigned$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return otherLow | otherHigh ? remainderU64(low, high, otherLow, otherHigh) : dexDivideByZero();
  }
  static max$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return compareLongs(low, high, otherLow, otherHigh) > 0 ? returnLong(low, high) : returnLong(otherLow, otherHigh);
  }
  static min$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return compareLongs(low, high, otherLow, otherHigh) < 0 ? returnLong(low, high) : returnLong(otherLow, otherHigh);
  }
  static signum$J(low: number, high: number): number {
    return compareLongs(low, high, 0, 0);
  }
  static bitCount$J(low: number, high: number): number {
    return countOnes(low) + countOnes(high);
  }
  static numberOfLeadingZeros$J(low: number, high: number): number {
    return high === 0 ? 32 + Math.clz32(low) : Math.clz32(high);
  }
  static numberOfTrailingZeros$J(low: number, high: number): number {
    return JavaInteger.numberOfTrailingZeros$I(low || high) + (low === 0 ? 32 : 0);
  }
  static highestOneBit$J(low: number, high: number): number {
    return returnLong(high === 0 ? JavaInteger.highestOneBit$I(low) : 0, JavaInteger.highestOneBit$I(high));
  }
  static lowestOneBit$J(low: number, high: number): number {
    return returnLong(low & -low, low === 0 ? high & -high : 0);
  }
  static rotateLeft$J$I(low: number, high: number, count: number): number {
    const [lower, upper] = count & 32 ? [high, low] : [low, high];
    return returnLong((lower << count) | ((upper >>> 1) >>> ~count), (upper << count) | ((lower >>> 1) >>> ~count));
  }
  static rotateRight$J$I(low: number, high: number, count: number): number {
    return JavaLong.rotateLeft$J$I(low, high, -count);
  }
  static reverseBytes$J(low: number, high: number): number {
    return returnLong(JavaInteger.reverseBytes$I(high), JavaInteger.reverseBytes$I(low));
  }
  static reverse$J(low: number, high: number): number {
    return returnLong(JavaInteger.reverse$I(high), JavaInteger.reverse$I(low));
  }

  new$J(low: number, high: number): this {
    this.value = low;
    this.high = high;
    return this;
  }
  override intValue$(): number {
    return this.value;
  }
  override longValue$(): number {
    return returnLong(this.value, this.high);
  }
  override floatValue$(): number {
    return wideToF32(this.value, this.high);
  }
  override doubleValue$(): number {
    return numberOfLong(this.value, this.high);
  }
  compareTo$Long(other: JavaLong): number {
    return compareLongs(this.value, this.high, other.value, other.high);
  }
  compareTo$Object(other: JavaObject): number {
    return this.compareTo$Long(sameBox(this, other));
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaLong && this.compareTo$Long(other) === 0;
  }
  override hashCode$(): number {
    return this.value ^ this.high;
  }
  override toString$(): JavaString {
    return JavaString.valueOf$J(this.value, this.high);
  }
}

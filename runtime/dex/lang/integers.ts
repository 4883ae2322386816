// java.lang.Integer, Short and Byte.

import { countOnes } from '../../numerics.ts';
import { primitiveTypeOf } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { dexDivideByZero } from '../faults.ts';
import type { JavaObject, JavaRef } from '../object.ts';
import { javaClass, type LibraryClass } from '../types.ts';
import { cachedBox, sameBox } from './boxes.ts';
import { digitInRadix } from './character.ts';
import { JavaComparable, JavaNumber } from './interfaces.ts';
import { compareNumbers, returnLong } from './longs.ts';
import { JavaString, newJavaString } from './string.ts';
import { JavaNumberFormatException, raiseJava } from './throwable.ts';

export function failToParse(string: JavaString | null): never {
  raiseJava(JavaNumberFormatException, string === null ? 'null' : `For input string: "${string.text}"`);
}

/** The values of the digits after any sign. */
export function parseDigits(string: JavaString | null, radix: number): number[] {
  const digits = Array.from(string?.text.replace(/^[-+]/, '') ?? '', (digit) =>
    digitInRadix(digit.charCodeAt(0), radix),
  );
  return digits.length === 0 || digits.includes(-1) ? failToParse(string) : digits;
}

function parseWithin(string: JavaString | null, radix: number, least: number, greatest: number): number {
  const magnitude = parseDigits(string, radix).reduce((sum, digit) => sum * radix + digit, 0);
  const value = string?.text[0] === '-' ? -magnitude : magnitude;
  return value >= least && value <= greatest ? value | 0 : failToParse(string);
}

export function radixOrTen(radix: number): number {
  return radix >= 2 && radix <= 36 ? radix : 10;
}

/** The methods that the three classes share. Java has no class in this place. */
function integerBox(name: string): (new () => SmallBox) & Pick<LibraryClass, 'type'> {
  class IntegerBox extends javaClass(name, JavaNumber, JavaComparable) {
    value!: number;

    override intValue$(): number {
      return this.value;
    }
    override longValue$(): number {
      return returnLong(this.value, this.value >> 31);
    }
    override floatValue$(): number {
      return Math.fround(this.value);
    }
    override doubleValue$(): number {
      return this.value;
    }
    override equals$Object(other: JavaRef): boolean {
      return other?.type === this.type && (other as IntegerBox).value === this.value;
    }
    override hashCode$(): number {
      return this.value;
    }
    override toString$(): JavaString {
      return JavaString.valueOf$I(this.value);
    }
  }
  return IntegerBox;
}

interface SmallBox extends JavaObject {
  value: number;
}

const integerCache: JavaInteger[] = [];

export class JavaInteger extends integerBox('java.lang.Integer') {
  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('I'));
  }
  static valueOf$I(value: number): JavaInteger {
    return cachedBox(integerCache, JavaInteger, value);
  }
  static valueOf$String(string: JavaString): JavaInteger {
    return JavaInteger.valueOf$String$I(string, 10);
  }
  static valueOf$String$I(string: JavaString, radix: number): JavaInteger {
    return JavaInteger.valueOf$I(JavaInteger.parseInt$String$I(string, radix));
  }
  static parseInt$String(string: JavaString): number {
    return JavaInteger.parseInt$String$I(string, 10);
  }
  static parseInt$String$I(string: JavaString, radix: number): number {
    return parseWithin(string, radix, -0x80000000, 0x7fffffff);
  }
  static toString$I(value: number): JavaString {
    return JavaString.valueOf$I(value);
  }
  static hashCode$I(value: number): number {
    return value;
  }
  static compare$I$I(first: number, second: number): number {
    return compareNumbers(first, second);
  }
  static parseUnsignedInt$String(string: JavaString): number {
    return JavaInteger.parseUnsignedInt$String$I(string, 10);
  }
  static parseUnsignedInt$String$I(string: JavaString, radix: number): number {
    return parseWithin(string, radix, 0, 0xffffffff);
  }
  static toString$I$I(value: number, radix: number): JavaString {
    return newJavaString(value.toString(radixOrTen(radix)));
  }
  static toUnsignedString$I(value: number): JavaString {
    return newJavaString(`${value >>> 0}`);
  }
  static toHexString$I(value: number): JavaString {
    return newJavaString((value >>> 0).toString(16));
  }
  static toOctalString$I(value: number): JavaString {
    return newJavaString((value >>> 0).toString(8));
  }
  static toBinaryString$I(value: number): JavaString {
    return newJavaString((value >>> 0).toString(2));
  }
  static toUnsignedLong$I(value: number): number {
    return returnLong(value, 0);
  }
  static compareUnsigned$I$I(first: number, second: number): number {
    return compareNumbers(first >>> 0, second >>> 0);
  }
  static divideUnsigned$I$I(dividend: number, divisor: number): number {
    return ((dividend >>> 0) / (divisor >>> 0 || dexDivideByZero())) | 0;
  }
  static remainderUnsigned$I$I(dividend: number, divisor: number): number {
    return ((dividend >>> 0) % (divisor >>> 0 || dexDivideByZero())) | 0;
  }
  static sum$I$I(first: number, second: number): number {
    return (first + second) | 0;
  }
  static max$I$I(first: number, second: number): number {
    return Math.max(first, second);
  }
  static min$I$I(first: number, second: number): number {
    return Math.min(first, second);
  }
  static signum$I(value: number): number {
    return Math.sign(value);
  }
  static bitCount$I(value: number): number {
    return countOnes(value);
  }
  static numberOfLeadingZeros$I(value: number): number {
    return Math.clz32(value);
  }
  static numberOfTrailingZeros$I(value: number): number {
    return 32 - Math.clz32(~value & (value - 1));
  }
  static highestOneBit$I(value: number): number {
    return value & (0x80000000 >>> Math.clz32(value));
  }
  static lowestOneBit$I(value: number): number {
    return value & -value;
  }
  static rotateLeft$I$I(value: number, count: number): number {
    return (value << count) | (value >>> -count);
  }
  static rotateRight$I$I(value: number, count: number): number {
    return (value >>> count) | (value << -count);
  }
  static reverseBytes$I(value: number): number {
    return (value << 24) | ((value & 0xff00) << 8) | ((value >> 8) & 0xff00) | (value >>> 24);
  }
  static reverse$I(value: number): number {
    let reversed = 0;
    for (let bit = 0; bit < 32; bit++) reversed = (reversed << 1) | ((value >> bit) & 1);
    return reversed;
  }

  new$I(value: number): this {
    this.value = value;
    return this;
  }
  new$String(string: JavaString): this {
    return this.new$I(JavaInteger.parseInt$String(string));
  }
  compareTo$Integer(other: JavaInteger): number {
    return JavaInteger.compare$I$I(this.value, other.value);
  }
  compareTo$Object(other: JavaObject): number {
    return this.compareTo$Integer(sameBox(this, other));
  }
}

const shortCache: JavaShort[] = [];

export class JavaShort extends integerBox('java.lang.Short') {
  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('S'));
  }
  static valueOf$S(value: number): JavaShort {
    return cachedBox(shortCache, JavaShort, value);
  }
  static valueOf$String(string: JavaString): JavaShort {
    return JavaShort.valueOf$String$I(string, 10);
  }
  static valueOf$String$I(string: JavaString, radix: number): JavaShort {
    return JavaShort.valueOf$S(JavaShort.parseShort$String$I(string, radix));
  }
  static parseShort$String(string: JavaString): number {
    return JavaShort.parseShort$String$I(string, 10);
  }
  static parseShort$String$I(string: JavaString, radix: number): number {
    return parseWithin(string, radix, -0x8000, 0x7fff);
  }
  static toString$S(value: number): JavaString {
    return JavaString.valueOf$I(value);
  }
  static hashCode$S(value: number): number {
    return value;
  }
  static compare$S$S(first: number, second: number): number {
    return first - second;
  }
  static toUnsignedInt$S(value: number): number {
    return value & 0xffff;
  }
  static reverseBytes$S(value: number): number {
    return ((value << 24) >> 16) | ((value >> 8) & 0xff);
  }

  new$S(value: number): this {
    this.value = value;
    return this;
  }
  new$String(string: JavaString): this {
    return this.new$S(JavaShort.parseShort$String(string));
  }
  compareTo$Short(other: JavaShort): number {
    return JavaShort.compare$S$S(this.value, other.value);
  }
  compareTo$Object(other: JavaObject): number {
    return this.compareTo$Short(sameBox(this, other));
  }
}

const byteCache: JavaByte[] = [];

export class JavaByte extends integerBox('java.lang.Byte') {
  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('B'));
  }
  static valueOf$B(value: number): JavaByte {
    return cachedBox(byteCache, JavaByte, value);
  }
  static valueOf$String(string: JavaString): JavaByte {
    return JavaByte.valueOf$String$I(string, 10);
  }
  static valueOf$String$I(string: JavaString, radix: number): JavaByte {
    return JavaByte.valueOf$B(JavaByte.parseByte$String$I(string, radix));
  }
  static parseByte$String(string: JavaString): number {
    return JavaByte.parseByte$String$I(string, 10);
  }
  static parseByte$String$I(string: JavaString, radix: number): number {
    return parseWithin(string, radix, -0x80, 0x7f);
  }
  static toString$B(value: number): JavaString {
    return JavaString.valueOf$I(value);
  }
  static hashCode$B(value: number): number {
    return value;
  }
  static compare$B$B(first: number, second: number): number {
    return first - second;
  }
  static toUnsignedInt$B(value: number): number {
    return value & 0xff;
  }

  new$B(value: number): this {
    this.value = value;
    return this;
  }
  new$String(string: JavaString): this {
    return this.new$B(JavaByte.parseByte$String(string));
  }
  compareTo$Byte(other: JavaByte): number {
    return JavaByte.compare$B$B(this.value, other.value);
  }
  compareTo$Object(other: JavaObject): number {
    return this.compareTo$Byte(sameBox(this, other));
  }
}

// java.lang.Character. Its categories are those of the host's version of Unicode.

import { type JavaCharArray, primitiveTypeOf } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { cachedBox, sameBox } from './boxes.ts';
import { JavaComparable, JavaSerializable } from './interfaces.ts';
import { JavaString, newJavaString, textOfCodePoint } from './string.ts';

const categoryPatterns: Record<string, RegExp> = {};

/** The pattern is made on first use, since small hosts cannot parse it. */
function hasProperty(point: number, property: string): boolean {
  categoryPatterns[property] ??= new RegExp(`\\p{${property}}`, 'u');
  return point >>> 0 <= 0x10ffff && categoryPatterns[property].test(String.fromCodePoint(point));
}

const isWithin = (point: number, first: number, last: number): boolean => point >= first && point <= last;

export function isJavaWhitespace(point: number): boolean {
  if (point < 0x80) return isWithin(point, 9, 13) || isWithin(point, 0x1c, 0x20);
  return hasProperty(point, 'Z') && ![0xa0, 0x2007, 0x202f].includes(point);
}

/** A character stays as it is where the full mapping gives several. */
function mapCase(point: number, toUpper: boolean): number {
  if (point >>> 0 > 0x10ffff) return point;
  if (point === 0x130 && !toUpper) return 0x69;
  const text = String.fromCodePoint(point);
  const mapped = toUpper ? text.toUpperCase() : text.toLowerCase();
  return mapped.length === text.length ? (mapped.codePointAt(0) as number) : point;
}

export function foldCase(text: string): string {
  return Array.from(text, (character) =>
    String.fromCodePoint(mapCase(mapCase(character.codePointAt(0) as number, true), false)),
  ).join('');
}

/** The value of a digit or a Latin letter, or -1 if it has none in that radix. */
export function digitInRadix(point: number, radix: number): number {
  // The full-width forms repeat ASCII.
  const plain = isWithin(point, 0xff10, 0xff5a) ? point - 0xfee0 : point;
  let value = -1;
  if (isWithin(plain, 0x30, 0x39)) value = plain - 0x30;
  else if (isWithin(plain | 0x20, 0x61, 0x7a)) value = (plain | 0x20) - 0x57;
  else if (plain > 0x7f) while (hasProperty(plain - value - 1, 'Nd')) value++;
  // Each script's digits are a run of ten, and some runs touch.
  if (plain > 0x7f) value %= 10;
  return value < radix && isWithin(radix, 2, 36) ? value : -1;
}

const characterCache: JavaCharacter[] = [];

export class JavaCharacter extends javaClass('java.lang.Character', JavaObject, JavaSerializable, JavaComparable) {
  value!: number;

  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('C'));
  }
  static valueOf$C(unit: number): JavaCharacter {
    return cachedBox(characterCache, JavaCharacter, unit);
  }
  static toString$C(unit: number): JavaString {
    return JavaString.valueOf$C(unit);
  }
  static toString$I(point: number): JavaString {
    return newJavaString(textOfCodePoint(point));
  }
  static hashCode$C(unit: number): number {
    return unit;
  }
  static compare$C$C(first: number, second: number): number {
    return first - second;
  }
  static isDigit$I(point: number): boolean {
    return point < 0x80 ? isWithin(point, 0x30, 0x39) : hasProperty(point, 'Nd');
  }
  static isDigit$C(unit: number): boolean {
    return JavaCharacter.isDigit$I(unit);
  }
  static isLetter$I(point: number): boolean {
    return point < 0x80 ? isWithin(point | 0x20, 0x61, 0x7a) : hasProperty(point, 'L');
  }
  static isLetter$C(unit: number): boolean {
    return JavaCharacter.isLetter$I(unit);
  }
  static isLetterOrDigit$I(point: number): boolean {
    return JavaCharacter.isLetter$I(point) || JavaCharacter.isDigit$I(point);
  }
  static isLetterOrDigit$C(unit: number): boolean {
    return JavaCharacter.isLetterOrDigit$I(unit);
  }
  static isUpperCase$I(point: number): boolean {
    return hasProperty(point, 'Uppercase');
  }
  static isUpperCase$C(unit: number): boolean {
    return JavaCharacter.isUpperCase$I(unit);
  }
  static isLowerCase$I(point: number): boolean {
    return hasProperty(point, 'Lowercase');
  }
  static isLowerCase$C(unit: number): boolean {
    return JavaCharacter.isLowerCase$I(unit);
  }
  static isWhitespace$I(point: number): boolean {
    return isJavaWhitespace(point);
  }
  static isWhitespace$C(unit: number): boolean {
    return JavaCharacter.isWhitespace$I(unit);
  }
  static isSpaceChar$I(point: number): boolean {
    return hasProperty(point, 'Z');
  }
  static isSpaceChar$C(unit: number): boolean {
    return JavaCharacter.isSpaceChar$I(unit);
  }
  static isISOControl$I(point: number): boolean {
    return isWithin(point, 0, 0x1f) || isWithin(point, 0x7f, 0x9f);
  }
  static isISOControl$C(unit: number): boolean {
    return JavaCharacter.isISOControl$I(unit);
  }
  static toUpperCase$I(point: number): number {
    return mapCase(point, true);
  }
  static toUpperCase$C(unit: number): number {
    return JavaCharacter.toUpperCase$I(unit);
  }
  static toLowerCase$I(point: number): number {
    return mapCase(point, false);
  }
  static toLowerCase$C(unit: number): number {
    return JavaCharacter.toLowerCase$I(unit);
  }
  static isAlphabetic$I(point: number): boolean {
    return hasProperty(point, 'Alphabetic');
  }
  static digit$C$I(unit: number, radix: number): number {
    return digitInRadix(unit, radix);
  }
  static digit$I$I(point: number, radix: number): number {
    return digitInRadix(point, radix);
  }
  static forDigit$I$I(digit: number, radix: number): number {
    return isWithin(radix, 2, 36) && isWithin(digit, 0, radix - 1) ? digit.toString(radix).charCodeAt(0) : 0;
  }
  static isHighSurrogate$C(unit: number): boolean {
    return isWithin(unit, 0xd800, 0xdbff);
  }
  static isLowSurrogate$C(unit: number): boolean {
    return isWithin(unit, 0xdc00, 0xdfff);
  }
  static isSurrogate$C(unit: number): boolean {
    return isWithin(unit, 0xd800, 0xdfff);
  }
  static toCodePoint$C$C(high: number, low: number): number {
    return ((high - 0xd800) << 10) + (low - 0xdc00) + 0x10000;
  }
  static charCount$I(point: number): number {
    return point > 0xffff ? 2 : 1;
  }
  static toChars$I(point: number): JavaCharArray {
    return JavaCharacter.toString$I(point).toCharArray$();
  }
  static reverseBytes$C(unit: number): number {
    return ((unit << 8) | (unit >> 8)) & 0xffff;
  }

  new$C(unit: number): this {
    this.value = unit;
    return this;
  }
  charValue$(): number {
    return this.value;
  }
  compareTo$Character(other: JavaCharacter): number {
    return this.value - other.value;
  }
  compareTo$Object(other: JavaObject): number {
    return this.compareTo$Character(sameBox(this, other));
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaCharacter && other.value === this.value;
  }
  override hashCode$(): number {
    return this.value;
  }
  override toString$(): JavaString {
    return JavaString.valueOf$C(this.value);
  }
}

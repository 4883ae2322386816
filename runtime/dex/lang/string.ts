// java.lang.String. It wraps the host's string, because Java tells equal strings apart with `==`.

import { arrayOfRefs, type JavaByteArray, JavaCharArray, type JavaObjectArray } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { dexBadCast } from '../faults.ts';
import { JavaObject, type JavaRef, textOfRef } from '../object.ts';
import { javaClass } from '../types.ts';
import type { CollectionLike } from '../util/interfaces.ts';
import { foldCase, isJavaWhitespace } from './character.ts';
import { charsetNamed, JavaCharset, textOfUnits, unsignedBytes } from './charset.ts';
import { textOfFloating } from './float-text.ts';
import { formatAsJava } from './format.ts';
import { JavaCharSequence, JavaComparable, JavaSerializable } from './interfaces.ts';
import { textOfLong } from './longs.ts';
import { matchesPattern, replaceByPattern, splitByPattern } from './patterns.ts';
import {
  checkSpan,
  JavaIllegalArgumentException,
  JavaStringIndexOutOfBoundsException,
  raiseJava,
  requireRef,
} from './throwable.ts';

export function newJavaString(text: string): JavaString {
  return new JavaString().holding(text);
}

export function checkTextSpan(start: number, count: number, length: number): void {
  checkSpan(start, count, length, JavaStringIndexOutOfBoundsException);
}

export function failTextIndex(text: string, index: number): never {
  raiseJava(JavaStringIndexOutOfBoundsException, `length=${text.length}; index=${index}`);
}

export function sliceOfText(text: string, start: number, end: number): string {
  checkTextSpan(start, end - start, text.length);
  return text.slice(start, end);
}

export function textOfChars(chars: JavaCharArray, start = 0, count: number = chars.length): string {
  checkTextSpan(start, count, chars.length);
  return textOfUnits(chars, start, start + count);
}

export function textOfCodePoint(point: number): string {
  if (point >>> 0 > 0x10ffff) raiseJava(JavaIllegalArgumentException, `Not a valid Unicode code point: ${point}`);
  return String.fromCodePoint(point);
}

export function copyChars(text: string, target: JavaCharArray, to: number): void {
  checkTextSpan(to, text.length, target.length);
  for (let i = 0; i < text.length; i++) target[to + i] = text.charCodeAt(i);
}

const textOfSequence = (sequence: JavaObject): string => textOfRef(requireRef(sequence));

function compareTexts(first: string, second: string): number {
  const common = Math.min(first.length, second.length);
  for (let i = 0; i < common; i++) {
    const difference = first.charCodeAt(i) - second.charCodeAt(i);
    if (difference !== 0) return difference;
  }
  return first.length - second.length;
}

function trimmed(text: string, isSpace: (unit: number) => boolean): string {
  let [start, end] = [0, text.length];
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

export class JavaString extends javaClass(
  'java.lang.String',
  JavaObject,
  JavaSerializable,
  JavaComparable,
  JavaCharSequence,
) {
  text!: string;
  /** Zero until it is known. */
  hash!: number;

  static valueOf$Object(object: JavaRef): JavaString | null {
    return object === null ? currentMachine().intern('null') : object.toString$();
  }
  static valueOf$Z(value: number): JavaString {
    return currentMachine().intern(value ? 'true' : 'false');
  }
  static valueOf$C(unit: number): JavaString {
    return newJavaString(String.fromCharCode(unit));
  }
  static valueOf$I(value: number): JavaString {
    return newJavaString(`${value}`);
  }
  static valueOf$J(low: number, high: number): JavaString {
    return newJavaString(textOfLong(low, high));
  }
  static valueOf$F(value: number): JavaString {
    return newJavaString(textOfFloating(value, true));
  }
  static valueOf$D(value: number): JavaString {
    return newJavaString(textOfFloating(value, false));
  }
  static valueOf$CArray(chars: JavaCharArray): JavaString {
    return newJavaString(textOfChars(chars));
  }
  static valueOf$CArray$I$I(chars: JavaCharArray, start: number, count: number): JavaString {
    return newJavaString(textOfChars(chars, start, count));
  }
  static format$String$ObjectArray(format: JavaString, args: JavaObjectArray | null): JavaString {
    return newJavaString(formatAsJava(format.text, args?.items ?? [null]));
  }
  static format$Locale$String$ObjectArray(_: JavaRef, format: JavaString, args: JavaObjectArray | null): JavaString {
    return JavaString.format$String$ObjectArray(format, args);
  }
  static join$CharSequence$CharSequenceArray(separator: JavaObject, { items }: JavaObjectArray): JavaString {
    return newJavaString(items.map(textOfRef).join(textOfSequence(separator)));
  }
  static join$CharSequence$Iterable(separator: JavaObject, parts: CollectionLike): JavaString {
    const texts: string[] = [];
    for (const iterator = parts.iterator$(); iterator.hasNext$(); ) texts.push(textOfRef(iterator.next$()));
    return newJavaString(texts.join(textOfSequence(separator)));
  }

  override new$(): this {
    return this.holding('');
  }
  new$String({ text }: JavaString): this {
    return this.holding(text);
  }
  new$StringBuilder(builder: JavaObject): this {
    return this.holding(textOfSequence(builder));
  }
  new$StringBuffer(buffer: JavaObject): this {
    return this.holding(textOfSequence(buffer));
  }
  new$CArray(chars: JavaCharArray): this {
    return this.holding(textOfChars(chars));
  }
  new$CArray$I$I(chars: JavaCharArray, start: number, count: number): this {
    return this.holding(textOfChars(chars, start, count));
  }
  new$IArray$I$I(points: Int32Array, start: number, count: number): this {
    checkTextSpan(start, count, points.length);
    return this.holding(Array.from(points.subarray(start, start + count), textOfCodePoint).join(''));
  }
  new$BArray(bytes: JavaByteArray): this {
    return this.new$BArray$I$I(bytes, 0, bytes.length);
  }
  new$BArray$I(bytes: JavaByteArray, highByte: number): this {
    return this.new$BArray$I$I$I(bytes, highByte, 0, bytes.length);
  }
  new$BArray$I$I$I(bytes: JavaByteArray, highByte: number, start: number, count: number): this {
    checkTextSpan(start, count, bytes.length);
    return this.new$CArray(JavaCharArray.from(unsignedBytes(bytes, start, count), (byte) => (highByte << 8) | byte));
  }
  new$BArray$String(bytes: JavaByteArray, charset: JavaString): this {
    return this.new$BArray$I$I$String(bytes, 0, bytes.length, charset);
  }
  new$BArray$Charset(bytes: JavaByteArray, charset: JavaCharset): this {
    return this.new$BArray$I$I$Charset(bytes, 0, bytes.length, charset);
  }
  new$BArray$I$I(bytes: JavaByteArray, start: number, count: number): this {
    return this.new$BArray$I$I$Charset(bytes, start, count, JavaCharset.defaultCharset$());
  }
  new$BArray$I$I$String(bytes: JavaByteArray, start: number, count: number, charset: JavaString): this {
    return this.new$BArray$I$I$Charset(bytes, start, count, charsetNamed(charset.text));
  }
  new$BArray$I$I$Charset(bytes: JavaByteArray, start: number, count: number, charset: JavaCharset): this {
    checkTextSpan(start, count, bytes.length);
    return this.holding(charset.decode(unsignedBytes(bytes, start, count)));
  }

  length$(): number {
    return this.text.length;
  }
  isEmpty$(): boolean {
    return this.text === '';
  }
  isBlank$(): boolean {
    return this.strip$().isEmpty$();
  }
  charAt$I(index: number): number {
    const { text } = this;
    return index >>> 0 < text.length ? text.charCodeAt(index) : failTextIndex(text, index);
  }
  codePointAt$I(index: number): number {
    return this.text.codePointAt(index) ?? failTextIndex(this.text, index);
  }
  codePointCount$I$I(start: number, end: number): number {
    return [...sliceOfText(this.text, start, end)].length;
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaString && other.text === this.text;
  }
  contentEquals$CharSequence(other: JavaObject): boolean {
    return textOfSequence(other) === this.text;
  }
  equalsIgnoreCase$String(other: JavaString | null): boolean {
    return other !== null && this.compareToIgnoreCase$String(other) === 0;
  }
  override hashCode$(): number {
    if (this.hash !== 0) return this.hash;
    const { text } = this;
    let hash = 0;
    for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
    this.hash = hash;
    return hash;
  }
  compareTo$String(other: JavaString): number {
    return compareTexts(this.text, other.text);
  }
  compareTo$Object(other: JavaObject): number {
    return other instanceof JavaString ? this.compareTo$String(other) : dexBadCast(other, this.type.descriptor);
  }
  compareToIgnoreCase$String(other: JavaString): number {
    return compareTexts(foldCase(this.text), foldCase(other.text));
  }
  regionMatches$I$String$I$I(start: number, other: JavaString, otherStart: number, count: number): boolean {
    return this.regionMatches$Z$I$String$I$I(0, start, other, otherStart, count);
  }
  regionMatches$Z$I$String$I$I(
    ignoresCase: number,
    start: number,
    other: JavaString,
    otherStart: number,
    count: number,
  ): boolean {
    if ((start | otherStart) < 0 || start + count > this.text.length || otherStart + count > other.text.length)
      return false;
    const [first, second] = [this.text.substr(start, count), other.text.substr(otherStart, count)];
    return ignoresCase ? foldCase(first) === foldCase(second) : first === second;
  }
  startsWith$String(prefix: JavaString): boolean {
    return this.text.startsWith(prefix.text);
  }
  startsWith$String$I(prefix: JavaString, start: number): boolean {
    return this.regionMatches$I$String$I$I(start, prefix, 0, prefix.text.length);
  }
  endsWith$String(suffix: JavaString): boolean {
    return this.text.endsWith(suffix.text);
  }
  contains$CharSequence(part: JavaObject): boolean {
    return this.text.includes(textOfSequence(part));
  }
  indexOf$I(point: number): number {
    return this.indexOf$I$I(point, 0);
  }
  indexOf$I$I(point: number, from: number): number {
    return point >>> 0 > 0x10ffff ? -1 : this.text.indexOf(String.fromCodePoint(point), from);
  }
  indexOf$String(part: JavaString): number {
    return this.text.indexOf(part.text);
  }
  indexOf$String$I(part: JavaString, from: number): number {
    return this.text.indexOf(part.text, from);
  }
  lastIndexOf$I(point: number): number {
    return this.lastIndexOf$I$I(point, this.text.length);
  }
  lastIndexOf$I$I(point: number, from: number): number {
    return point >>> 0 > 0x10ffff || from < 0 ? -1 : this.text.lastIndexOf(String.fromCodePoint(point), from);
  }
  lastIndexOf$String(part: JavaString): number {
    return this.text.lastIndexOf(part.text);
  }
  lastIndexOf$String$I({ text }: JavaString, from: number): number {
    return from < 0 ? -1 : this.text.lastIndexOf(text, from);
  }
  substring$I(start: number): JavaString {
    return this.substring$I$I(start, this.text.length);
  }
  substring$I$I(start: number, end: number): JavaString {
    return this.changedTo(sliceOfText(this.text, start, end));
  }
  subSequence$I$I(start: number, end: number): JavaString {
    return this.substring$I$I(start, end);
  }
  concat$String(other: JavaString): JavaString {
    return this.changedTo(this.text + other.text);
  }
  repeat$I(count: number): JavaString {
    if (count < 0) raiseJava(JavaIllegalArgumentException, `count is negative: ${count}`);
    return this.changedTo(this.text.repeat(count));
  }
  replace$C$C(from: number, to: number): JavaString {
    return this.changedTo(this.text.split(String.fromCharCode(from)).join(String.fromCharCode(to)));
  }
  replace$CharSequence$CharSequence(from: JavaObject, to: JavaObject): JavaString {
    const target = textOfSequence(from);
    const parts = this.text.split(target);
    return this.changedTo((target === '' ? ['', ...parts, ''] : parts).join(textOfSequence(to)));
  }
  matches$String(pattern: JavaString): boolean {
    return matchesPattern(this.text, pattern.text);
  }
  replaceAll$String$String(pattern: JavaString, to: JavaString): JavaString {
    return this.changedTo(replaceByPattern(this.text, pattern.text, to.text, Infinity));
  }
  replaceFirst$String$String(pattern: JavaString, to: JavaString): JavaString {
    return this.changedTo(replaceByPattern(this.text, pattern.text, to.text, 1));
  }
  split$String(pattern: JavaString): JavaObjectArray {
    return this.split$String$I(pattern, 0);
  }
  split$String$I(pattern: JavaString, limit: number): JavaObjectArray {
    return arrayOfRefs(JavaString.type, splitByPattern(this.text, pattern.text, limit).map(newJavaString));
  }
  toLowerCase$(): JavaString {
    return this.changedTo(this.text.toLowerCase());
  }
  toLowerCase$Locale(): JavaString {
    return this.toLowerCase$();
  }
  toUpperCase$(): JavaString {
    return this.changedTo(this.text.toUpperCase());
  }
  toUpperCase$Locale(): JavaString {
    return this.toUpperCase$();
  }
  trim$(): JavaString {
    return this.changedTo(trimmed(this.text, (unit) => unit <= 0x20));
  }
  strip$(): JavaString {
    return this.changedTo(trimmed(this.text, isJavaWhitespace));
  }
  toCharArray$(): JavaCharArray {
    const chars = new JavaCharArray(this.text.length);
    copyChars(this.text, chars, 0);
    return chars;
  }
  getChars$I$I$CArray$I(start: number, end: number, target: JavaCharArray, to: number): void {
    copyChars(sliceOfText(this.text, start, end), target, to);
  }
  getBytes$(): JavaByteArray {
    return JavaCharset.defaultCharset$().encode(this.text);
  }
  getBytes$String(charset: JavaString): JavaByteArray {
    return charsetNamed(charset.text).encode(this.text);
  }
  getBytes$Charset(charset: JavaCharset): JavaByteArray {
    return charset.encode(this.text);
  }
  intern$(): JavaString {
    return currentMachine().intern(this.text, this);
  }
  override toString$(): JavaString {
    return this;
  }

  holding(text: string): this {
    this.text = text;
    this.hash = 0;
    return this;
  }

  private changedTo(text: string): JavaString {
    return text === this.text ? this : newJavaString(text);
  }
}

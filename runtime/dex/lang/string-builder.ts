// StringBuilder and StringBuffer. The host joins strings lazily, so appending to one is as cheap as to a buffer. But it
// copies the whole string on the first read after each change, so a long builder that is used in that way moves to an
// array of units.

import type { JavaCharArray } from '../arrays.ts';
import { dexNegativeSize } from '../arrays.ts';
import { JavaObject, type JavaRef, textOfRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { textOfUnits } from './charset.ts';
import { textOfFloating } from './float-text.ts';
import { JavaAppendable, JavaCharSequence, JavaSerializable } from './interfaces.ts';
import { textOfLong } from './longs.ts';
import {
  checkTextSpan,
  copyChars,
  failTextIndex,
  type JavaString,
  newJavaString,
  sliceOfText,
  textOfChars,
  textOfCodePoint,
} from './string.ts';
import { requireRef } from './throwable.ts';

/** Copying a shorter string costs less than making an array. */
const SHORTEST_IN_UNITS = 128;

class JavaAbstractStringBuilder extends javaClass(
  'java.lang.AbstractStringBuilder',
  JavaObject,
  JavaAppendable,
  JavaCharSequence,
) {
  private joined!: string;
  /** If there are any, the first `count` stand in place of `joined`. */
  private units!: Uint16Array | null;
  private count!: number;

  override new$(): this {
    this.joined = '';
    this.units = null;
    this.count = 0;
    return this;
  }
  new$I(capacity: number): this {
    return capacity < 0 ? dexNegativeSize(capacity) : this.new$();
  }
  new$String({ text }: JavaString): this {
    return this.new$().add(text);
  }
  new$CharSequence(sequence: JavaRef): this {
    return this.new$().append$Object(requireRef(sequence));
  }

  append$String(string: JavaString | null): this {
    return this.add(string === null ? 'null' : string.text);
  }
  append$Object(object: JavaRef): this {
    return this.add(textOfRef(object));
  }
  append$CharSequence(sequence: JavaRef): this {
    return this.add(textOfRef(sequence));
  }
  append$CArray(chars: JavaCharArray): this {
    return this.add(textOfChars(chars));
  }
  append$CArray$I$I(chars: JavaCharArray, start: number, count: number): this {
    return this.add(textOfChars(chars, start, count));
  }
  append$Z(value: number): this {
    return this.add(value ? 'true' : 'false');
  }
  append$C(unit: number): this {
    return this.add(String.fromCharCode(unit));
  }
  append$I(value: number): this {
    return this.add(`${value}`);
  }
  append$J(low: number, high: number): this {
    return this.add(textOfLong(low, high));
  }
  append$F(value: number): this {
    return this.add(textOfFloating(value, true));
  }
  append$D(value: number): this {
    return this.add(textOfFloating(value, false));
  }
  append$StringBuffer(buffer: JavaRef): this {
    return this.add(textOfRef(buffer));
  }
  append$CharSequence$I$I(sequence: JavaRef, start: number, end: number): this {
    return this.add(sliceOfText(textOfRef(sequence), start, end));
  }
  appendCodePoint$I(point: number): this {
    return this.add(textOfCodePoint(point));
  }

  insert$I$String(at: number, string: JavaString | null): this {
    return this.splice(at, at, string === null ? 'null' : string.text);
  }
  insert$I$Object(at: number, object: JavaRef): this {
    return this.splice(at, at, textOfRef(object));
  }
  insert$I$CharSequence(at: number, sequence: JavaRef): this {
    return this.splice(at, at, textOfRef(sequence));
  }
  insert$I$CArray(at: number, chars: JavaCharArray): this {
    return this.splice(at, at, textOfChars(chars));
  }
  insert$I$CArray$I$I(at: number, chars: JavaCharArray, start: number, count: number): this {
    return this.splice(at, at, textOfChars(chars, start, count));
  }
  insert$I$Z(at: number, value: number): this {
    return this.splice(at, at, value ? 'true' : 'false');
  }
  insert$I$C(at: number, unit: number): this {
    return this.splice(at, at, String.fromCharCode(unit));
  }
  insert$I$I(at: number, value: number): this {
    return this.splice(at, at, `${value}`);
  }
  insert$I$J(at: number, low: number, high: number): this {
    return this.splice(at, at, textOfLong(low, high));
  }
  insert$I$F(at: number, value: number): this {
    return this.splice(at, at, textOfFloating(value, true));
  }
  insert$I$D(at: number, value: number): this {
    return this.splice(at, at, textOfFloating(value, false));
  }

  length$(): number {
    return this.units === null ? this.joined.length : this.count;
  }
  isEmpty$(): boolean {
    return this.length$() === 0;
  }
  charAt$I(index: number): number {
    if (index >>> 0 >= this.length$()) failTextIndex(this.text, index);
    const units = this.unitsIfLong();
    return units === null ? this.joined.charCodeAt(index) : units[index];
  }
  setCharAt$I$C(index: number, unit: number): void {
    checkTextSpan(index, 1, this.length$());
    this.splice(index, index + 1, String.fromCharCode(unit));
  }
  deleteCharAt$I(index: number): this {
    checkTextSpan(index, 1, this.length$());
    return this.splice(index, index + 1, '');
  }
  delete$I$I(start: number, end: number): this {
    return this.splice(start, end, '');
  }
  replace$I$I$String(start: number, end: number, { text }: JavaString): this {
    return this.splice(start, end, text);
  }
  setLength$I(length: number): void {
    if (length < 0) failTextIndex(this.text, length);
    const old = this.length$();
    if (length === 0) this.reset('');
    else this.splice(Math.min(length, old), old, '\0'.repeat(Math.max(length - old, 0)));
  }
  ensureCapacity$I(): void {}
  trimToSize$(): void {}
  reverse$(): this {
    return this.reset([...this.text].reverse().join(''));
  }
  indexOf$String(part: JavaString): number {
    return this.text.indexOf(part.text);
  }
  indexOf$String$I(part: JavaString, from: number): number {
    return this.text.indexOf(part.text, from);
  }
  lastIndexOf$String(part: JavaString): number {
    return this.text.lastIndexOf(part.text);
  }
  substring$I(start: number): JavaString {
    return this.substring$I$I(start, this.length$());
  }
  substring$I$I(start: number, end: number): JavaString {
    return newJavaString(this.slice(start, end));
  }
  subSequence$I$I(start: number, end: number): JavaString {
    return this.substring$I$I(start, end);
  }
  getChars$I$I$CArray$I(start: number, end: number, target: JavaCharArray, to: number): void {
    copyChars(this.slice(start, end), target, to);
  }
  override toString$(): JavaString {
    return newJavaString(this.text);
  }

  private get text(): string {
    return this.units === null ? this.joined : textOfUnits(this.units, 0, this.count);
  }

  private slice(start: number, end: number): string {
    checkTextSpan(start, end - start, this.length$());
    return this.units === null ? this.joined.slice(start, end) : textOfUnits(this.units, start, end);
  }

  private reset(text: string): this {
    this.joined = text;
    this.units = null;
    return this;
  }

  private add(text: string): this {
    if (this.units !== null) return this.splice(this.count, this.count, text);
    this.joined += text;
    return this;
  }

  private unitsIfLong(): Uint16Array | null {
    const { joined } = this;
    if (joined.length >= SHORTEST_IN_UNITS) {
      this.joined = '';
      this.units = new Uint16Array(2 * joined.length);
      this.count = 0;
      this.add(joined);
    }
    return this.units;
  }

  /** `end` may lie beyond the text. */
  private splice(start: number, end: number, text: string): this {
    const length = this.length$();
    const kept = Math.min(end, length);
    checkTextSpan(start, kept - start, length);
    let units = this.unitsIfLong();
    if (units === null) return this.reset(this.joined.slice(0, start) + text + this.joined.slice(kept));
    this.count = length + text.length - (kept - start);
    if (this.count > units.length) {
      this.units = new Uint16Array(2 * this.count);
      this.units.set(units);
      units = this.units;
    }
    if (kept < length && this.count !== length) units.copyWithin(start + text.length, kept, length);
    for (let i = 0; i < text.length; i++) units[start + i] = text.charCodeAt(i);
    return this;
  }
}

export class JavaStringBuilder extends javaClass(
  'java.lang.StringBuilder',
  JavaAbstractStringBuilder,
  JavaSerializable,
) {}
export class JavaStringBuffer extends javaClass(
  'java.lang.StringBuffer',
  JavaAbstractStringBuilder,
  JavaSerializable,
) {}

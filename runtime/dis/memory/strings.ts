// Strings. They are values: one is changed in place only while it has a single reference. Nil is the empty string.
// A method that "takes" a string uses up the caller's reference to it.

import { joinBigInt } from '../../values.ts';
import { DIS_FAULT, type Raise } from '../faults.ts';
import { formatShortestReal, parseDisBig, parseDisReal, parseDisWord } from '../numbers.ts';
import { decodeRunes, encodeRune, lengthOfRune, runesOfText, textOfRunes } from '../runes.ts';
import type { DisArrays } from './arrays.ts';
import type { DisHeap } from './heap.ts';
import { DIS_ARRAY, DIS_NIL, DIS_STRING, DIS_TYPE } from './layout.ts';

const NARROW = 0;
const WIDE = 2;

const shiftFor = (rune: number): number => (rune >>> 8 === 0 ? NARROW : WIDE);

export class DisStrings {
  private readonly heap: DisHeap;
  private readonly arrays: DisArrays;
  private readonly raise: Raise;

  constructor(heap: DisHeap, arrays: DisArrays, raise: Raise) {
    this.heap = heap;
    this.arrays = arrays;
    this.raise = raise;
  }

  lengthOf(string: number): number {
    return string === DIS_NIL ? 0 : this.heap.words[string >> 2];
  }

  /** Checks nothing. */
  runeAt(string: number, index: number): number {
    const start = string + DIS_STRING.characters;
    return this.shiftOf(string) === NARROW ? this.heap.bytes[start + index] : this.heap.words[(start >> 2) + index];
  }

  fromRunes(runes: ArrayLike<number>): number {
    let bits = 0;
    for (let i = 0; i < runes.length; i++) bits |= runes[i];
    const string = this.create(runes.length, runes.length, shiftFor(bits));
    for (let i = 0; i < runes.length; i++) this.put(string, i, runes[i]);
    return string;
  }

  fromText(text: string): number {
    return this.fromRunes(runesOfText(text));
  }

  /** The view is good until the next allocation. */
  runesOf(string: number): Uint8Array | Int32Array {
    const { bytes, words } = this.heap;
    const start = string + DIS_STRING.characters;
    const length = this.lengthOf(string);
    if (this.shiftOf(string) === NARROW) return bytes.subarray(start, start + length);
    return words.subarray(start >> 2, (start >> 2) + length);
  }

  textOf(string: number): string {
    return textOfRunes(this.runesOf(string));
  }

  /** Negative, zero or positive. */
  compare(first: number, second: number): number {
    if (first === second) return 0;
    const firstLength = this.lengthOf(first);
    const secondLength = this.lengthOf(second);
    const common = Math.min(firstLength, secondLength);
    for (let i = 0; i < common; i++) {
      const a = this.runeAt(first, i);
      const b = this.runeAt(second, i);
      if (a !== b) return a < b ? -1 : 1;
    }
    return firstLength - secondLength;
  }

  differ(first: number, second: number): boolean {
    return this.lengthOf(first) !== this.lengthOf(second) || this.compare(first, second) !== 0;
  }

  /** The pc that a `casec` table gives. A short table need not be sorted. */
  selectCase(string: number, table: number): number {
    const { heap } = this;
    const count = heap.word(table);
    for (let low = 0, high = count; low < high; ) {
      const middle = count > 2 ? (low + high) >> 1 : low;
      const entry = table + 4 + 12 * middle;
      const order = this.compare(string, heap.word(entry));
      const last = heap.word(entry + 4);
      if (order === 0 || (order > 0 && last !== DIS_NIL && this.compare(string, last) <= 0))
        return heap.word(entry + 8);
      if (order < 0 && count > 2) high = middle;
      else low = middle + 1;
    }
    return heap.word(table + 4 + 12 * count);
  }

  concatenate(first: number, second: number): number {
    if (first === DIS_NIL && second === DIS_NIL) return DIS_NIL;
    const firstLength = this.lengthOf(first);
    const length = firstLength + this.lengthOf(second);
    const string = this.create(length, length, this.shiftOf(first) | this.shiftOf(second));
    this.copy(string, 0, first, 0, firstLength);
    this.copy(string, firstLength, second, 0, length - firstLength);
    return string;
  }

  /** Takes `first`. */
  append(first: number, second: number): number {
    if (first === DIS_NIL) return this.concatenate(first, second);
    const start = this.lengthOf(first);
    const added = this.lengthOf(second);
    const string = this.writable(first, start + added, this.shiftOf(second));
    this.copy(string, start, second === first ? string : second, 0, added);
    return string;
  }

  /** Takes `string`, and gives it back if the index is bad. One past the end appends. */
  withRune(string: number, index: number, rune: number): number {
    const length = this.lengthOf(string);
    if (index < 0 || index > length) {
      this.raise(DIS_FAULT.bounds);
      return string;
    }
    const changed = this.writable(string, index === length ? length + 1 : length, shiftFor(rune));
    this.put(changed, index, rune);
    return changed;
  }

  /** Takes `string`, and gives it back if the range is bad. */
  slice(string: number, start: number, end: number): number {
    if (start < 0 || end < start || end > this.lengthOf(string)) {
      this.raise(DIS_FAULT.bounds);
      return string;
    }
    const part = end === start ? DIS_NIL : this.create(end - start, end - start, this.shiftOf(string));
    this.copy(part, 0, string, start, end - start);
    this.heap.release(string);
    return part;
  }

  /** An array of its bytes in UTF-8. */
  encode(string: number): number {
    const length = this.lengthOf(string);
    let size = 0;
    for (let i = 0; i < length; i++) size += lengthOfRune(this.runeAt(string, i));
    const array = this.arrays.create(size, DIS_TYPE.byte);
    const { bytes } = this.heap;
    for (let i = 0, at = array + DIS_ARRAY.elements; i < length; i++)
      at = encodeRune(this.runeAt(string, i), bytes, at);
    return array;
  }

  decode(array: number): number {
    return array === DIS_NIL ? DIS_NIL : this.fromRunes(decodeRunes(this.arrays.bytesOf(array)));
  }

  fromWord(word: number): number {
    return this.fromText(String(word));
  }

  fromBig(low: number, high: number): number {
    return this.fromText(String(joinBigInt(low, high)));
  }

  fromReal(real: number): number {
    return this.fromText(formatShortestReal(real));
  }

  toWord(string: number): number {
    return parseDisWord(this.textOf(string));
  }

  /** The low or the high half, for a `shift` of 0 or 32. */
  toBig(string: number, shift: number): number {
    return Number(BigInt.asIntN(32, parseDisBig(this.textOf(string)) >> BigInt(shift)));
  }

  toReal(string: number): number {
    return parseDisReal(this.textOf(string));
  }

  private shiftOf(string: number): number {
    return string === DIS_NIL ? NARROW : this.heap.words[(string + DIS_STRING.shift) >> 2];
  }

  private create(length: number, capacity: number, shift: number): number {
    const { heap } = this;
    const string = heap.allocate(DIS_STRING.characters + capacity * (1 << shift), DIS_TYPE.string);
    const { words } = heap;
    words[(string + DIS_STRING.length) >> 2] = length;
    words[(string + DIS_STRING.capacity) >> 2] = (heap.roomIn(string) - DIS_STRING.characters) >> shift;
    words[(string + DIS_STRING.shift) >> 2] = shift;
    return string;
  }

  private put(string: number, index: number, rune: number): void {
    const start = string + DIS_STRING.characters;
    if (this.shiftOf(string) === NARROW) this.heap.bytes[start + index] = rune;
    else this.heap.words[(start >> 2) + index] = rune;
  }

  private copy(to: number, at: number, from: number, start: number, count: number): void {
    const shift = this.shiftOf(to);
    if (shift === this.shiftOf(from)) {
      const { characters } = DIS_STRING;
      this.heap.copyBytes(to + characters + (at << shift), from + characters + (start << shift), count << shift);
    } else {
      for (let i = 0; i < count; i++) this.put(to, at + i, this.runeAt(from, start + i));
    }
  }

  /** Takes `string`, and gives one that begins alike, is not shared, and has the length and at least the width. */
  private writable(string: number, length: number, shift: number): number {
    const { heap } = this;
    const oldShift = this.shiftOf(string);
    const isOwn = string !== DIS_NIL && heap.countOf(string) === 1;
    if (isOwn && shift <= oldShift && length <= heap.words[(string + DIS_STRING.capacity) >> 2]) {
      heap.words[string >> 2] = length;
      return string;
    }
    const larger = this.create(length, isOwn ? length + (length >> 1) : length, shift | oldShift);
    this.copy(larger, 0, string, 0, this.lengthOf(string));
    heap.release(string);
    return larger;
  }
}

// Arrays, their slices, and lists.

import { DIS_FAULT, type Raise } from '../faults.ts';
import type { DisHeap } from './heap.ts';
import { DIS_ARRAY, DIS_LIST, DIS_NIL, DIS_TYPE } from './layout.ts';

const MAX_ARRAY_BYTES = 2 ** 30;

export class DisArrays {
  private readonly heap: DisHeap;
  private readonly raise: Raise;

  constructor(heap: DisHeap, raise: Raise) {
    this.heap = heap;
    this.raise = raise;
  }

  lengthOf(array: number): number {
    return array === DIS_NIL ? 0 : this.heap.word(array + DIS_ARRAY.length);
  }

  elementTypeOf(array: number): number {
    return this.heap.word(array + DIS_ARRAY.elementType);
  }

  /** Checks nothing. */
  addressOf(array: number, index: number): number {
    const { heap } = this;
    return heap.word(array + DIS_ARRAY.data) + index * heap.word(array + DIS_ARRAY.elementSize);
  }

  /** The view is good until the next allocation. */
  bytesOf(array: number): Uint8Array {
    if (array === DIS_NIL) return new Uint8Array(0);
    return this.heap.bytes.subarray(this.addressOf(array, 0), this.addressOf(array, this.lengthOf(array)));
  }

  /** Gives nil if it raises. */
  create(length: number, elementType: number): number {
    const { heap } = this;
    const { size, pointers } = heap.descriptorOf(elementType);
    if (length < 0 || length * size > MAX_ARRAY_BYTES) {
      this.raise(length < 0 ? DIS_FAULT.negativeSize : DIS_FAULT.tooLarge);
      return DIS_NIL;
    }
    const array = heap.allocate(DIS_ARRAY.elements + length * size, DIS_TYPE.array);
    const data = array + DIS_ARRAY.elements;
    this.describe(array, length, data, elementType, DIS_NIL);
    heap.clear(data, length * size);
    const { words } = heap;
    for (const pointer of pointers) for (let i = 0; i < length; i++) words[(data + i * size + pointer) >> 2] = DIS_NIL;
    return array;
  }

  duplicate(array: number): number {
    const copy = this.create(this.lengthOf(array), this.elementTypeOf(array));
    this.copyInto(copy, 0, array);
    return copy;
  }

  /** Uses up the caller's reference to `array`, unless it raises, when it gives `array` back. */
  slice(array: number, start: number, end: number): number {
    const { heap } = this;
    if (array === DIS_NIL) {
      if (start !== end) this.raise(DIS_FAULT.nil);
      return array;
    }
    if (start < 0 || end < start || end > this.lengthOf(array)) {
      this.raise(DIS_FAULT.bounds);
      return array;
    }
    const slice = heap.allocate(DIS_ARRAY.elements, DIS_TYPE.array);
    const outer = heap.word(array + DIS_ARRAY.root);
    const root = outer === DIS_NIL ? array : outer;
    this.describe(slice, end - start, this.addressOf(array, start), this.elementTypeOf(array), root);
    heap.retain(root);
    heap.release(array);
    return slice;
  }

  copyInto(target: number, start: number, source: number): void {
    if (source === DIS_NIL) return;
    const count = this.lengthOf(source);
    if (target === DIS_NIL) {
      this.raise(DIS_FAULT.nil);
    } else if (start < 0 || start + count > this.lengthOf(target)) {
      this.raise(DIS_FAULT.bounds);
    } else {
      const type = this.elementTypeOf(target);
      this.heap.copyStructures(this.addressOf(target, start), this.addressOf(source, 0), type, count);
    }
  }

  /** A list cell whose head the caller must fill at once. It takes over the caller's reference to `tail`. */
  prepend(tail: number, headSize: number, cellType: number): number {
    const cell = this.heap.allocate(DIS_LIST.head + headSize, cellType);
    this.heap.words[(cell + DIS_LIST.tail) >> 2] = tail;
    return cell;
  }

  listLength(list: number): number {
    let length = 0;
    for (let cell = list; cell !== DIS_NIL; cell = this.heap.word(cell + DIS_LIST.tail)) length++;
    return length;
  }

  /** Takes over the references. */
  listOfPointers(pointers: readonly number[]): number {
    return pointers.reduceRight((tail, pointer) => {
      const cell = this.prepend(tail, 4, DIS_TYPE.pointerList);
      this.heap.setWord(cell + DIS_LIST.head, pointer);
      return cell;
    }, DIS_NIL);
  }

  wordsOfList(list: number): number[] {
    const { heap } = this;
    const words: number[] = [];
    for (let cell = list; cell !== DIS_NIL; cell = heap.word(cell + DIS_LIST.tail))
      words.push(heap.word(cell + DIS_LIST.head));
    return words;
  }

  private describe(array: number, length: number, data: number, elementType: number, root: number): void {
    const { words } = this.heap;
    words[(array + DIS_ARRAY.length) >> 2] = length;
    words[(array + DIS_ARRAY.data) >> 2] = data;
    words[(array + DIS_ARRAY.elementSize) >> 2] = this.heap.descriptorOf(elementType).size;
    words[(array + DIS_ARRAY.elementType) >> 2] = elementType;
    words[(array + DIS_ARRAY.root) >> 2] = root;
  }
}

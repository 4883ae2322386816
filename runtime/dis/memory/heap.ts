// Objects with counted references. Counting frees an object the moment that it is dropped, which is what closes files.

import { trap } from '../../traps.ts';
import type { TypeDescriptor } from '../image.ts';
import { DisAllocator } from './allocator.ts';
import { collectDisCycles } from './cycles.ts';
import { DIS_ARRAY, DIS_FRAME_COUNT, DIS_HANDLE, DIS_LIST, DIS_NIL, DIS_TYPE } from './layout.ts';

/** An object of the runtime that a program can hold. */
export interface HandleTarget {
  /** Called when the last reference has gone. */
  finalise?(): void;
}

/** Dis has no verifier, so this is how an ill-typed module shows, if it does. */
export const trapAsForged = (): never => trap('a pointer leads to no object of its type');

const describe = (size: number, ...pointers: number[]): TypeDescriptor => ({ size, pointers });

/** In the order of `DIS_TYPE`. The size is 0 where it varies. */
const standardTypes = (): TypeDescriptor[] => [
  describe(0),
  describe(0),
  describe(0),
  describe(DIS_HANDLE.size),
  describe(DIS_HANDLE.size, DIS_HANDLE.visible),
  describe(DIS_HANDLE.size, DIS_HANDLE.visible),
  describe(0, DIS_LIST.tail),
  describe(8, DIS_LIST.tail, DIS_LIST.head),
  describe(1),
  describe(4),
  describe(4, 0),
  describe(8),
];

/** Up to this many bytes, a loop is faster than a call of `fill` or `copyWithin`. */
const SHORT_RUN = 128;

export class DisHeap extends DisAllocator {
  readonly types: TypeDescriptor[] = standardTypes();
  private readonly targets: (HandleTarget | undefined)[] = [];
  private readonly freeTargets: number[] = [];
  /** Objects with no references left, whose own pointers have yet to be released. */
  private readonly dying: number[] = [];

  /** Returns the number of the first. Each is followed by the type of a list cell that holds it. */
  addTypes(descriptors: readonly TypeDescriptor[]): number {
    const first = this.types.length;
    for (const { size, pointers } of descriptors) {
      const inCell = [DIS_LIST.tail, ...pointers.map((pointer) => DIS_LIST.head + pointer)];
      this.types.push({ size, pointers }, { size: DIS_LIST.head + size, pointers: inCell });
    }
    return first;
  }

  descriptorOf(type: number): TypeDescriptor {
    return this.types[type] ?? trapAsForged();
  }

  word(address: number): number {
    return this.view.getInt32(address, true);
  }

  setWord(address: number, value: number): void {
    this.view.setInt32(address, value, true);
  }

  typeOf(object: number): number {
    return this.words[(object >> 2) - 1];
  }

  countOf(object: number): number {
    return this.words[(object >> 2) - 2];
  }

  retain(pointer: number): void {
    if (pointer !== DIS_NIL) this.words[(pointer >> 2) - 2]++;
  }

  release(pointer: number): void {
    if (pointer !== DIS_NIL && --this.words[(pointer >> 2) - 2] === 0) this.destroy(pointer);
  }

  /** Stores a reference that the caller owned, and releases the one that was there. */
  replace(address: number, pointer: number): void {
    const old = this.word(address);
    this.setWord(address, pointer);
    this.release(old);
  }

  /** Stores a further reference to an object. */
  assign(address: number, pointer: number): void {
    this.retain(pointer);
    this.replace(address, pointer);
  }

  /** An object that is zero but for its pointers, which are nil. */
  create(type: number): number {
    const { size, pointers } = this.descriptorOf(type);
    const object = this.allocate(size, type);
    this.clear(object, size);
    const { words } = this;
    for (let i = 0; i < pointers.length; i++) words[(object + pointers[i]) >> 2] = DIS_NIL;
    return object;
  }

  createFrame(type: number): number {
    const frame = this.create(type);
    this.words[(frame >> 2) - 2] = DIS_FRAME_COUNT;
    return frame;
  }

  /** Releases the pointers from the offset `first` on. */
  destroyFrame(frame: number, first: number): void {
    const { words } = this;
    const { pointers } = this.descriptorOf(words[(frame >> 2) - 1]);
    for (let i = pointers.length - 1; i >= 0 && pointers[i] >= first; i--)
      this.release(words[(frame + pointers[i]) >> 2]);
    this.discard(frame);
  }

  /** Zeroes whole words. */
  clear(address: number, size: number): void {
    const { words } = this;
    const end = (address >> 2) + ((size + 3) >> 2);
    if (size > SHORT_RUN) words.fill(0, address >> 2, end);
    else for (let index = address >> 2; index < end; index++) words[index] = 0;
  }

  /** The ranges may overlap. */
  copyBytes(to: number, from: number, size: number): void {
    const { bytes } = this;
    if (size > SHORT_RUN / 4 || (to > from && to < from + size)) bytes.copyWithin(to, from, from + size);
    else for (let i = 0; i < size; i++) bytes[to + i] = bytes[from + i];
  }

  retainPointers(address: number, type: number, count: number): void {
    const { size, pointers } = this.descriptorOf(type);
    for (const pointer of pointers)
      for (let i = 0; i < count; i++) this.retain(this.word(address + i * size + pointer));
  }

  /** Copies `count` structures over others. The ranges may overlap. */
  copyStructures(to: number, from: number, type: number, count: number): void {
    const { size, pointers } = this.descriptorOf(type);
    this.retainPointers(from, type, count);
    const { words, dying } = this;
    // Nothing is freed until the copy is done, since what is copied may belong to what it replaces.
    for (const offset of pointers) {
      for (let i = 0; i < count; i++) {
        const old = words[(to + i * size + offset) >> 2];
        if (old !== DIS_NIL && --words[(old >> 2) - 2] === 0) dying.push(old);
      }
    }
    this.copyBytes(to, from, size * count);
    if (dying.length > 0) this.destroy(dying.pop() as number);
  }

  /** Releases a structure's pointers and makes them nil. */
  clearPointers(address: number, type: number): void {
    for (const pointer of this.descriptorOf(type).pointers) this.replace(address + pointer, DIS_NIL);
  }

  createHandle(type: number, visible: number, target: HandleTarget): number {
    const handle = this.allocate(DIS_HANDLE.size, type);
    const index = this.freeTargets.pop() ?? this.targets.length;
    this.targets[index] = target;
    this.setWord(handle + DIS_HANDLE.visible, visible);
    this.setWord(handle + DIS_HANDLE.index, index);
    return handle;
  }

  targetOf(handle: number, type: number): HandleTarget {
    const target = this.typeOf(handle) === type && this.targets[this.words[(handle + DIS_HANDLE.index) >> 2]];
    return target || trapAsForged();
  }

  /** Calls `visit` on each pointer in an object that is not nil. */
  forEachPointer(object: number, type: number, visit: (pointer: number) => void): void {
    const { words } = this;
    const isArray = type === DIS_TYPE.array;
    if (isArray && words[(object + DIS_ARRAY.root) >> 2] !== DIS_NIL) {
      visit(words[(object + DIS_ARRAY.root) >> 2]);
      return;
    }
    const { size, pointers } = this.descriptorOf(isArray ? words[(object + DIS_ARRAY.elementType) >> 2] : type);
    const start = isArray ? object + DIS_ARRAY.elements : object;
    const count = isArray ? words[(object + DIS_ARRAY.length) >> 2] : 1;
    for (let p = 0; p < pointers.length; p++) {
      for (let i = 0; i < count; i++) {
        const pointer = words[(start + i * size + pointers[p]) >> 2];
        if (pointer !== DIS_NIL) visit(pointer);
      }
    }
  }

  /** Frees an object whose pointers have been dealt with. */
  finish(object: number, type: number): void {
    if (type >= DIS_TYPE.handle && type <= DIS_TYPE.channel) {
      const index = this.word(object + DIS_HANDLE.index);
      this.targets[index]?.finalise?.();
      this.targets[index] = undefined;
      this.freeTargets.push(index);
    }
    this.discard(object);
  }

  protected collectCycles(): void {
    collectDisCycles(this);
  }

  private readonly drop = (pointer: number): void => {
    if (--this.words[(pointer >> 2) - 2] === 0) this.dying.push(pointer);
  };

  private destroy(first: number): void {
    const { words, dying } = this;
    for (let object = first; ; object = dying.pop() as number) {
      const type = words[(object >> 2) - 1];
      if (type < DIS_TYPE.plainList) {
        this.forEachPointer(object, type, this.drop);
        this.finish(object, type);
      } else {
        // The common case of the lines above, without their calls.
        const { pointers } = this.descriptorOf(type);
        for (let i = 0; i < pointers.length; i++) {
          const pointer = words[(object + pointers[i]) >> 2];
          if (pointer !== DIS_NIL && --words[(pointer >> 2) - 2] === 0) dying.push(pointer);
        }
        this.discard(object);
      }
      if (dying.length === 0) return;
    }
  }
}

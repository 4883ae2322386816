// Lists.

import { arrayOfRefs, type JavaObjectArray } from '../arrays.ts';
import { JavaCloneable, JavaSerializable } from '../lang/interfaces.ts';
import {
  checkElementIndex,
  checkSpan,
  JavaEmptyStackException,
  JavaIllegalArgumentException,
  JavaIllegalStateException,
  raiseJava,
  requireRef,
} from '../lang/throwable.ts';
import { areEqualRefs, hashOfRef, JavaObject, type JavaRef, type Truth } from '../object.ts';
import { javaClass, javaInterface } from '../types.ts';
import { checkUnchanged, failAsEmpty, JavaAbstractCollection } from './abstract-collections.ts';
import {
  type CollectionLike,
  type ComparatorLike,
  compareRefs,
  type IteratorLike,
  iterateJava,
  JavaCollection,
  JavaListIterator,
  JavaRandomAccess,
  type Lambda,
  type ListLike,
  refuseChange,
} from './interfaces.ts';

export function hashOfItems(hashes: Iterable<number>): number {
  let hash = 1;
  for (const each of hashes) hash = (Math.imul(hash, 31) + each) | 0;
  return hash;
}

export function rearrange(list: ListLike, change: (items: JavaRef[]) => JavaRef[]): void {
  for (const [index, item] of change(list.toArray$().items).entries()) list.set$I$Object(index, item);
}

export function checkCapacity(capacity: number): void {
  if (capacity < 0) raiseJava(JavaIllegalArgumentException, `Illegal Capacity: ${capacity}`);
}

const listOf = (...items: JavaRef[]): JavaObject => new FixedList(items.map(requireRef), false);

export class JavaList extends javaInterface('java.util.List', [], JavaCollection) {
  static of$(): JavaObject {
    return listOf();
  }
  static of$Object(item: JavaRef): JavaObject {
    return listOf(item);
  }
  static of$Object$Object(...items: JavaRef[]): JavaObject {
    return listOf(...items);
  }
  static of$Object$Object$Object(...items: JavaRef[]): JavaObject {
    return listOf(...items);
  }
  static of$Object$Object$Object$Object(...items: JavaRef[]): JavaObject {
    return listOf(...items);
  }
  static of$Object$Object$Object$Object$Object(...items: JavaRef[]): JavaObject {
    return listOf(...items);
  }
  static of$ObjectArray({ items }: JavaObjectArray): JavaObject {
    return new FixedList(items.map(requireRef), false);
  }
  static copyOf$Collection(source: CollectionLike): JavaObject {
    return JavaList.of$ObjectArray(source.toArray$());
  }
  sort$Comparator(this: ListLike, comparator: ComparatorLike | null): void {
    rearrange(this, (items) => items.sort((first, second) => compareRefs(comparator, first, second)));
  }
  replaceAll$UnaryOperator(this: ListLike, operator: Lambda): void {
    rearrange(this, (items) => items.map((item) => operator.apply$Object(item)));
  }
}

class ListCursor extends javaClass('java.util.AbstractList$ListItr', JavaObject, JavaListIterator) {
  private readonly list: JavaAbstractList;
  private cursor: number;
  private last: number;
  private expected: number;

  constructor(list: JavaAbstractList, cursor: number) {
    super();
    this.list = list;
    this.cursor = cursor;
    this.last = -1;
    this.expected = list.modCount;
  }
  hasNext$(): boolean {
    return this.cursor !== this.list.size$();
  }
  hasPrevious$(): boolean {
    return this.cursor > 0;
  }
  nextIndex$(): number {
    return this.cursor;
  }
  previousIndex$(): number {
    return this.cursor - 1;
  }
  next$(): JavaRef {
    const item = this.visit(this.cursor);
    this.cursor++;
    return item;
  }
  previous$(): JavaRef {
    const item = this.visit(this.cursor - 1);
    this.cursor--;
    return item;
  }
  set$Object(item: JavaRef): void {
    this.list.set$I$Object(this.lastVisited(), item);
  }
  remove$(): void {
    this.list.remove$I(this.lastVisited());
    this.continueAt(this.last);
  }
  add$Object(item: JavaRef): void {
    checkUnchanged(this.list.modCount, this.expected);
    this.list.add$I$Object(this.cursor, item);
    this.continueAt(this.cursor + 1);
  }

  private visit(index: number): JavaRef {
    checkUnchanged(this.list.modCount, this.expected);
    if (index < 0 || index >= this.list.size$()) failAsEmpty();
    this.last = index;
    return this.list.get$I(index);
  }
  private lastVisited(): number {
    if (this.last < 0) raiseJava(JavaIllegalStateException);
    checkUnchanged(this.list.modCount, this.expected);
    return this.last;
  }
  private continueAt(cursor: number): void {
    this.cursor = cursor;
    this.last = -1;
    this.expected = this.list.modCount;
  }
}

export abstract class JavaAbstractList extends javaClass('java.util.AbstractList', JavaAbstractCollection, JavaList) {
  modCount!: number;

  abstract get$I(index: number): JavaRef;

  override new$(): this {
    this.modCount = 0;
    return this;
  }
  set$I$Object(_index: number, _item: JavaRef): JavaRef {
    return refuseChange();
  }
  add$I$Object(_index: number, _item: JavaRef): void {
    refuseChange();
  }
  remove$I(_index: number): JavaRef {
    return refuseChange();
  }
  override add$Object(item: JavaRef): Truth {
    this.add$I$Object(this.size$(), item);
    return true;
  }
  addAll$I$Collection(index: number, other: CollectionLike): boolean {
    const { items } = other.toArray$();
    checkElementIndex(index, this.size$() + 1);
    for (const [offset, item] of items.entries()) this.add$I$Object(index + offset, item);
    return items.length > 0;
  }
  override clear$(): void {
    for (let index = this.size$() - 1; index >= 0; index--) this.remove$I(index);
  }
  override contains$Object(item: JavaRef): Truth {
    return this.indexOf$Object(item) >= 0;
  }
  indexOf$Object(item: JavaRef): number {
    for (let index = 0; index < this.size$(); index++) if (areEqualRefs(item, this.get$I(index))) return index;
    return -1;
  }
  lastIndexOf$Object(item: JavaRef): number {
    let index = this.size$() - 1;
    while (index >= 0 && !areEqualRefs(item, this.get$I(index))) index--;
    return index;
  }
  override iterator$(): IteratorLike {
    return new ListCursor(this, 0);
  }
  listIterator$(): IteratorLike {
    return new ListCursor(this, 0);
  }
  listIterator$I(index: number): IteratorLike {
    return new ListCursor(this, checkElementIndex(index, this.size$() + 1));
  }
  subList$I$I(start: number, end: number): JavaObject {
    if (start > end) raiseJava(JavaIllegalArgumentException, `fromIndex(${start}) > toIndex(${end})`);
    checkSpan(start, end - start, this.size$());
    return new SubList(this, start, end - start);
  }
  override equals$Object(other: JavaRef): boolean {
    if (!other?.type.supertypes.has('Ljava/util/List;')) return false;
    const [mine, theirs] = [[...iterateJava(this)], [...iterateJava(other as ListLike)]];
    return mine.length === theirs.length && mine.every((item, index) => areEqualRefs(item, theirs[index]));
  }
  override hashCode$(): number {
    return hashOfItems(Array.from(iterateJava(this), hashOfRef));
  }
}

class SubList extends javaClass('java.util.AbstractList$SubList', JavaAbstractList) {
  private readonly whole: JavaAbstractList;
  private readonly start: number;
  private count: number;

  constructor(whole: JavaAbstractList, start: number, count: number) {
    super();
    this.whole = whole;
    this.start = start;
    this.count = count;
    this.modCount = whole.modCount;
  }
  override size$(): number {
    checkUnchanged(this.whole.modCount, this.modCount);
    return this.count;
  }
  override get$I(index: number): JavaRef {
    return this.whole.get$I(this.start + checkElementIndex(index, this.size$()));
  }
  override set$I$Object(index: number, item: JavaRef): JavaRef {
    return this.whole.set$I$Object(this.start + checkElementIndex(index, this.size$()), item);
  }
  override add$I$Object(index: number, item: JavaRef): void {
    this.whole.add$I$Object(this.start + checkElementIndex(index, this.size$() + 1), item);
    this.count++;
    this.modCount = this.whole.modCount;
  }
  override remove$I(index: number): JavaRef {
    const item = this.whole.remove$I(this.start + checkElementIndex(index, this.size$()));
    this.count--;
    this.modCount = this.whole.modCount;
    return item;
  }
}

/** A list whose length cannot change. */
export class FixedList extends javaClass(
  'java.util.Arrays$ArrayList',
  JavaAbstractList,
  JavaRandomAccess,
  JavaSerializable,
) {
  private readonly items: JavaRef[];
  private readonly isWritable: boolean;

  constructor(items: JavaRef[], isWritable: boolean) {
    super();
    this.modCount = 0;
    this.items = items;
    this.isWritable = isWritable;
  }
  override size$(): number {
    return this.items.length;
  }
  override get$I(index: number): JavaRef {
    return this.items[checkElementIndex(index, this.items.length)];
  }
  override set$I$Object(index: number, item: JavaRef): JavaRef {
    const earlier = this.isWritable ? this.get$I(index) : refuseChange();
    this.items[index] = item;
    return earlier;
  }
}

/** A list that is held in one of the host's arrays. */
class GrowingList extends javaClass(
  'java.util.GrowingList',
  JavaAbstractList,
  JavaRandomAccess,
  JavaCloneable,
  JavaSerializable,
) {
  items!: JavaRef[];

  override new$(): this {
    this.modCount = 0;
    this.items = [];
    return this;
  }
  new$I(capacity: number): this {
    checkCapacity(capacity);
    return this.new$();
  }
  new$Collection(source: CollectionLike): this {
    this.new$().items = source.toArray$().items.slice();
    return this;
  }
  override size$(): number {
    return this.items.length;
  }
  override get$I(index: number): JavaRef {
    return this.items[checkElementIndex(index, this.items.length)];
  }
  override set$I$Object(index: number, item: JavaRef): JavaRef {
    const earlier = this.items[checkElementIndex(index, this.items.length)];
    this.items[index] = item;
    return earlier;
  }
  override add$Object(item: JavaRef): boolean {
    this.modCount++;
    this.items.push(item);
    return true;
  }
  override add$I$Object(index: number, item: JavaRef): void {
    this.items.splice(checkElementIndex(index, this.items.length + 1), 0, item);
    this.modCount++;
  }
  override addAll$Collection(other: CollectionLike): boolean {
    const { items } = other.toArray$();
    for (const item of items) this.items.push(item);
    this.modCount++;
    return items.length > 0;
  }
  override remove$I(index: number): JavaRef {
    const isLast = checkElementIndex(index, this.items.length) === this.items.length - 1;
    this.modCount++;
    return isLast ? (this.items.pop() as JavaRef) : this.items.splice(index, 1)[0];
  }
  override clear$(): void {
    this.modCount++;
    this.items = [];
  }
  override toArray$(): JavaObjectArray {
    return arrayOfRefs(JavaObject.type, this.items.slice());
  }
  override clone$(): JavaObject {
    return Object.assign(super.clone$(), { items: this.items.slice() });
  }
  ensureCapacity$I(): void {}
  trimToSize$(): void {}
}

export class JavaArrayList extends javaClass('java.util.ArrayList', GrowingList) {}

export class JavaVector extends javaClass('java.util.Vector', GrowingList) {
  addElement$Object(item: JavaRef): void {
    this.add$Object(item);
  }
  elementAt$I(index: number): JavaRef {
    return this.get$I(index);
  }
}

export class JavaStack extends javaClass('java.util.Stack', JavaVector) {
  empty$(): boolean {
    return this.isEmpty$();
  }
  push$Object(item: JavaRef): JavaRef {
    this.add$Object(item);
    return item;
  }
  peek$(): JavaRef {
    return this.isEmpty$() ? raiseJava(JavaEmptyStackException) : this.get$I(this.size$() - 1);
  }
  pop$(): JavaRef {
    this.peek$();
    return this.remove$I(this.size$() - 1);
  }
}

// LinkedList, ArrayDeque and PriorityQueue.

import { JavaCloneable, JavaSerializable } from '../lang/interfaces.ts';
import { checkElementIndex, requireRef } from '../lang/throwable.ts';
import type { JavaObject, JavaRef, Truth } from '../object.ts';
import { javaClass } from '../types.ts';
import { failAsEmpty, JavaAbstractCollection, StepIterator } from './abstract-collections.ts';
import {
  type CollectionLike,
  type ComparatorLike,
  compareRefs,
  type IteratorLike,
  JavaDeque,
  JavaQueue,
} from './interfaces.ts';
import { checkCapacity, JavaAbstractList } from './lists.ts';

/** A ring buffer, whose length is a power of two, with the methods of `Deque`. */
class RingList extends javaClass('java.util.RingList', JavaAbstractList, JavaDeque, JavaCloneable, JavaSerializable) {
  ring!: JavaRef[];
  head!: number;
  count!: number;

  override new$(): this {
    this.ring = [null, null, null, null];
    this.modCount = this.head = this.count = 0;
    return this;
  }
  new$Collection(source: CollectionLike): this {
    this.new$().addAll$Collection(source);
    return this;
  }
  override size$(): number {
    return this.count;
  }
  override get$I(index: number): JavaRef {
    return this.ring[this.slot(checkElementIndex(index, this.count))];
  }
  override set$I$Object(index: number, item: JavaRef): JavaRef {
    const earlier = this.get$I(index);
    this.ring[this.slot(index)] = item;
    return earlier;
  }
  override add$I$Object(index: number, item: JavaRef): void {
    checkElementIndex(index, this.count + 1);
    if (this.count === this.ring.length) this.ring = [...this.ring, ...this.ring];
    if (index === 0) this.head = this.slot(-1);
    else for (let i = this.count; i > index; i--) this.ring[this.slot(i)] = this.ring[this.slot(i - 1)];
    this.ring[this.slot(index)] = item;
    this.count++;
    this.modCount++;
  }
  override remove$I(index: number): JavaRef {
    const item = this.set$I$Object(index, null);
    this.count--;
    this.modCount++;
    if (index === 0) this.head = this.slot(1);
    else for (let i = index; i < this.count; i++) this.ring[this.slot(i)] = this.ring[this.slot(i + 1)];
    return item;
  }
  override clone$(): JavaObject {
    return Object.assign(super.clone$(), { ring: this.ring.slice() });
  }
  addFirst$Object(item: JavaRef): void {
    this.add$I$Object(0, item);
  }
  addLast$Object(item: JavaRef): void {
    this.add$I$Object(this.count, item);
  }
  offerFirst$Object(item: JavaRef): boolean {
    this.addFirst$Object(item);
    return true;
  }
  offerLast$Object(item: JavaRef): boolean {
    this.addLast$Object(item);
    return true;
  }
  peekFirst$(): JavaRef {
    return this.count === 0 ? null : this.get$I(0);
  }
  peekLast$(): JavaRef {
    return this.count === 0 ? null : this.get$I(this.count - 1);
  }
  pollFirst$(): JavaRef {
    return this.count === 0 ? null : this.remove$I(0);
  }
  pollLast$(): JavaRef {
    return this.count === 0 ? null : this.remove$I(this.count - 1);
  }
  getFirst$(): JavaRef {
    return this.count === 0 ? failAsEmpty() : this.peekFirst$();
  }
  getLast$(): JavaRef {
    return this.count === 0 ? failAsEmpty() : this.peekLast$();
  }
  removeFirst$(): JavaRef {
    return this.count === 0 ? failAsEmpty() : this.pollFirst$();
  }
  removeLast$(): JavaRef {
    return this.count === 0 ? failAsEmpty() : this.pollLast$();
  }
  offer$Object(item: JavaRef): boolean {
    return this.offerLast$Object(item);
  }
  push$Object(item: JavaRef): void {
    this.addFirst$Object(item);
  }
  peek$(): JavaRef {
    return this.peekFirst$();
  }
  poll$(): JavaRef {
    return this.pollFirst$();
  }
  element$(): JavaRef {
    return this.getFirst$();
  }
  remove$(): JavaRef {
    return this.removeFirst$();
  }
  pop$(): JavaRef {
    return this.removeFirst$();
  }

  private slot(index: number): number {
    return (this.head + index) & (this.ring.length - 1);
  }
}

export class JavaLinkedList extends javaClass('java.util.LinkedList', RingList) {}

/** It is no list, and takes no null. */
export class JavaArrayDeque extends javaClass(
  'java.util.ArrayDeque',
  JavaAbstractCollection,
  JavaDeque,
  JavaSerializable,
) {
  list!: JavaLinkedList;

  override new$(): this {
    this.list = new JavaLinkedList().new$();
    return this;
  }
  new$I(): this {
    return this.new$();
  }
  new$Collection(source: CollectionLike): this {
    this.new$().addAll$Collection(source);
    return this;
  }
  override size$(): number {
    return this.list.count;
  }
  override iterator$(): IteratorLike {
    return this.list.iterator$();
  }
  override add$Object(item: JavaRef): Truth {
    return this.offerLast$Object(item);
  }
  addFirst$Object(item: JavaRef): void {
    this.list.addFirst$Object(requireRef(item));
  }
  addLast$Object(item: JavaRef): void {
    this.list.addLast$Object(requireRef(item));
  }
  push$Object(item: JavaRef): void {
    this.list.push$Object(requireRef(item));
  }
  offerFirst$Object(item: JavaRef): boolean {
    return this.list.offerFirst$Object(requireRef(item));
  }
  offerLast$Object(item: JavaRef): boolean {
    return this.list.offerLast$Object(requireRef(item));
  }
  offer$Object(item: JavaRef): boolean {
    return this.list.offer$Object(requireRef(item));
  }
  peekFirst$(): JavaRef {
    return this.list.peekFirst$();
  }
  peekLast$(): JavaRef {
    return this.list.peekLast$();
  }
  pollFirst$(): JavaRef {
    return this.list.pollFirst$();
  }
  pollLast$(): JavaRef {
    return this.list.pollLast$();
  }
  getFirst$(): JavaRef {
    return this.list.getFirst$();
  }
  getLast$(): JavaRef {
    return this.list.getLast$();
  }
  removeFirst$(): JavaRef {
    return this.list.removeFirst$();
  }
  removeLast$(): JavaRef {
    return this.list.removeLast$();
  }
  peek$(): JavaRef {
    return this.list.peek$();
  }
  poll$(): JavaRef {
    return this.list.poll$();
  }
  element$(): JavaRef {
    return this.list.element$();
  }
  remove$(): JavaRef {
    return this.list.remove$();
  }
  pop$(): JavaRef {
    return this.list.pop$();
  }
}

/** A binary heap, laid out as Java's is, so that equal items leave in the same order. */
export class JavaPriorityQueue extends javaClass(
  'java.util.PriorityQueue',
  JavaAbstractCollection,
  JavaQueue,
  JavaSerializable,
) {
  heap!: JavaRef[];
  order!: ComparatorLike | null;

  override new$(): this {
    return this.new$Comparator(null);
  }
  new$I(capacity: number): this {
    return this.new$I$Comparator(capacity, null);
  }
  new$I$Comparator(capacity: number, order: ComparatorLike | null): this {
    checkCapacity(capacity - 1);
    return this.new$Comparator(order);
  }
  new$Comparator(order: ComparatorLike | null): this {
    this.heap = [];
    this.order = order;
    return this;
  }
  new$Collection(source: CollectionLike & { comparator$?(): ComparatorLike | null }): this {
    const isOrdered = source instanceof JavaPriorityQueue || source.type.supertypes.has('Ljava/util/SortedSet;');
    this.new$Comparator((isOrdered && source.comparator$?.()) || null).heap = source.toArray$().items.map(requireRef);
    for (let index = (this.heap.length >> 1) - 1; index >= 0; index--) this.siftDown(index, this.heap[index]);
    return this;
  }
  comparator$(): ComparatorLike | null {
    return this.order;
  }
  override size$(): number {
    return this.heap.length;
  }
  override clear$(): void {
    this.heap = [];
  }
  override add$Object(item: JavaRef): boolean {
    return this.offer$Object(item);
  }
  offer$Object(item: JavaRef): boolean {
    this.siftUp(this.heap.length, requireRef(item));
    return true;
  }
  peek$(): JavaRef {
    return this.heap[0] ?? null;
  }
  poll$(): JavaRef {
    return this.heap.length === 0 ? null : this.removeAt(0);
  }
  element$(): JavaRef {
    return this.peek$() ?? failAsEmpty();
  }
  remove$(): JavaRef {
    return this.poll$() ?? failAsEmpty();
  }
  /** It walks a copy, since removing an item moves others. */
  override iterator$(): IteratorLike {
    const items = this.heap.slice();
    const placeAfter = (place: number): number | undefined => (place + 1 < items.length ? place + 1 : undefined);
    const removePlace = (place: number): unknown => this.removeAt(this.heap.indexOf(items[place]));
    return new StepIterator(
      { modCount: 0, firstPlace: () => placeAfter(-1), placeAfter, removePlace },
      (place) => items[place],
    );
  }

  private removeAt(index: number): JavaRef {
    const { heap } = this;
    const item = heap[index];
    const moved = heap.pop() as JavaRef;
    if (index < heap.length && this.siftDown(index, moved) === index) this.siftUp(index, moved);
    return item;
  }
  private siftUp(start: number, item: JavaRef): void {
    const { heap } = this;
    let index = start;
    for (; index > 0 && compareRefs(this.order, item, heap[(index - 1) >> 1]) < 0; index = (index - 1) >> 1)
      heap[index] = heap[(index - 1) >> 1];
    heap[index] = item;
  }
  private siftDown(start: number, item: JavaRef): number {
    const { heap, order } = this;
    let index = start;
    for (let child = 2 * index + 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && compareRefs(order, heap[child], heap[child + 1]) > 0) child++;
      if (compareRefs(order, item, heap[child]) <= 0) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = item;
    return index;
  }
}

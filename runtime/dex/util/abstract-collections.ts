// The bases of collections and sets, which work through an iterator.

import { arrayOfRefs, copyJavaArray, dexNewObjectArray, type JavaObjectArray } from '../arrays.ts';
import { type JavaString, newJavaString } from '../lang/string.ts';
import {
  JavaConcurrentModificationException,
  JavaIllegalStateException,
  JavaNoSuchElementException,
  raiseJava,
} from '../lang/throwable.ts';
import { areEqualRefs, hashOfRef, JavaObject, type JavaRef, type Truth, textOfRef } from '../object.ts';
import { javaClass } from '../types.ts';
import {
  type CollectionLike,
  type IteratorLike,
  iterateJava,
  JavaCollection,
  JavaIterator,
  JavaSet,
  refuseChange,
  removeWhere,
} from './interfaces.ts';

export function failAsEmpty(): never {
  raiseJava(JavaNoSuchElementException);
}

export function checkUnchanged(modCount: number, expected: number): void {
  if (modCount !== expected) raiseJava(JavaConcurrentModificationException);
}

/** What a `StepIterator` walks. `modCount` changes whenever an item is added or removed. */
export interface Steps<Place> {
  readonly modCount: number;
  firstPlace(): Place | undefined;
  placeAfter(place: Place): Place | undefined;
  removePlace(place: Place): void;
}

export class StepIterator<Place> extends javaClass('java.util.StepIterator', JavaObject, JavaIterator) {
  private readonly steps: Steps<Place>;
  private readonly itemAt: (place: Place) => JavaRef;
  private expected: number;
  private last: Place | undefined;
  private upcoming: Place | undefined;

  constructor(steps: Steps<Place>, itemAt: (place: Place) => JavaRef) {
    super();
    this.steps = steps;
    this.itemAt = itemAt;
    this.expected = steps.modCount;
    this.last = undefined;
    this.upcoming = steps.firstPlace();
  }
  hasNext$(): boolean {
    return this.upcoming !== undefined;
  }
  next$(): JavaRef {
    checkUnchanged(this.steps.modCount, this.expected);
    const place = this.upcoming ?? failAsEmpty();
    this.last = place;
    this.upcoming = this.steps.placeAfter(place);
    return this.itemAt(place);
  }
  remove$(): void {
    const place = this.last ?? raiseJava(JavaIllegalStateException);
    checkUnchanged(this.steps.modCount, this.expected);
    this.steps.removePlace(place);
    this.last = undefined;
    this.expected = this.steps.modCount;
  }
}

export abstract class JavaAbstractCollection extends javaClass(
  'java.util.AbstractCollection',
  JavaObject,
  JavaCollection,
) {
  abstract iterator$(): IteratorLike;
  abstract size$(): number;

  isEmpty$(): boolean {
    return this.size$() === 0;
  }
  contains$Object(wanted: JavaRef): Truth {
    for (const item of iterateJava(this)) if (areEqualRefs(wanted, item)) return true;
    return false;
  }
  containsAll$Collection(other: CollectionLike): boolean {
    return [...iterateJava(other)].every((item) => this.contains$Object(item));
  }
  add$Object(_item: JavaRef): Truth {
    return refuseChange();
  }
  addAll$Collection(other: CollectionLike): boolean {
    return other.toArray$().items.filter((item) => this.add$Object(item)).length > 0;
  }
  remove$Object(unwanted: JavaRef): Truth {
    for (const iterator = this.iterator$(); iterator.hasNext$(); ) {
      if (!areEqualRefs(unwanted, iterator.next$())) continue;
      iterator.remove$();
      return true;
    }
    return false;
  }
  removeAll$Collection(other: CollectionLike): boolean {
    return removeWhere(this, (item) => other.contains$Object(item));
  }
  retainAll$Collection(other: CollectionLike): boolean {
    return removeWhere(this, (item) => !other.contains$Object(item));
  }
  clear$(): void {
    removeWhere(this, () => true);
  }
  toArray$(): JavaObjectArray {
    return arrayOfRefs(JavaObject.type, [...iterateJava(this)]);
  }
  toArray$ObjectArray(given: JavaObjectArray): JavaObjectArray {
    const all = this.toArray$();
    const target = given.length >= all.length ? given : dexNewObjectArray(given.type, all.length);
    copyJavaArray(all, 0, target, 0, all.length);
    if (target.length > all.length) target.items[all.length] = null;
    return target;
  }
  override toString$(): JavaString | null {
    const texts = Array.from(iterateJava(this), (item) => (item === this ? '(this Collection)' : textOfRef(item)));
    return newJavaString(`[${texts.join(', ')}]`);
  }
}

export abstract class JavaAbstractSet extends javaClass('java.util.AbstractSet', JavaAbstractCollection, JavaSet) {
  override equals$Object(other: JavaRef): boolean {
    if (!other?.type.supertypes.has('Ljava/util/Set;')) return false;
    return (other as CollectionLike).size$() === this.size$() && this.containsAll$Collection(other as CollectionLike);
  }
  override hashCode$(): number {
    return [...iterateJava(this)].reduce((sum, item) => (sum + hashOfRef(item)) | 0, 0);
  }
}

// The interfaces of java.util, and what the library expects of objects that implement them.

import { intResults } from '../../results.ts';
import type { JavaObjectArray } from '../arrays.ts';
import { JavaDouble } from '../lang/floats.ts';
import type { ComparableLike } from '../lang/interfaces.ts';
import { compareLongs } from '../lang/longs.ts';
import { JavaUnsupportedOperationException, raiseJava } from '../lang/throwable.ts';
import { JavaObject, type JavaRef, type Truth } from '../object.ts';
import { javaClass, javaInterface } from '../types.ts';

export interface IteratorLike extends JavaObject {
  hasNext$(): Truth;
  next$(): JavaRef;
  remove$(): void;
}

export interface CollectionLike extends JavaObject {
  iterator$(): IteratorLike;
  size$(): number;
  add$Object(item: JavaRef): Truth;
  contains$Object(item: JavaRef): Truth;
  toArray$(): JavaObjectArray;
}

export interface ListLike extends CollectionLike {
  get$I(index: number): JavaRef;
  set$I$Object(index: number, item: JavaRef): JavaRef;
}

export interface EntryLike extends JavaObject {
  getKey$(): JavaRef;
  getValue$(): JavaRef;
  setValue$Object(value: JavaRef): JavaRef;
}

export interface MapLike extends JavaObject {
  size$(): number;
  get$Object(key: JavaRef): JavaRef;
  containsKey$Object(key: JavaRef): Truth;
  put$Object$Object(key: JavaRef, value: JavaRef): JavaRef;
  remove$Object(key: JavaRef): JavaRef;
  keySet$(): CollectionLike;
  entrySet$(): CollectionLike;
}

export interface ComparatorLike extends JavaObject {
  compare$Object$Object(first: JavaRef, second: JavaRef): number;
}

/** Any of the functional interfaces. */
export interface Lambda extends JavaObject {
  get$(): JavaRef;
  test$Object(item: JavaRef): Truth;
  accept$Object(item: JavaRef): void;
  accept$Object$Object(first: JavaRef, second: JavaRef): void;
  apply$Object(item: JavaRef): JavaRef;
  apply$Object$Object(first: JavaRef, second: JavaRef): JavaRef;
  applyAsInt$Object(item: JavaRef): number;
  applyAsLong$Object(item: JavaRef): number;
  applyAsDouble$Object(item: JavaRef): number;
}

export function* iterateJava(collection: CollectionLike): Generator<JavaRef> {
  for (const iterator = collection.iterator$(); iterator.hasNext$(); ) yield iterator.next$();
}

export function removeWhere(collection: CollectionLike, test: (item: JavaRef) => Truth): boolean {
  let hasChanged = false;
  for (const iterator = collection.iterator$(); iterator.hasNext$(); ) {
    if (!test(iterator.next$())) continue;
    iterator.remove$();
    hasChanged = true;
  }
  return hasChanged;
}

/** Without a comparator, by the natural order. */
export function compareRefs(comparator: ComparatorLike | null, first: JavaRef, second: JavaRef): number {
  return comparator === null
    ? (first as ComparableLike).compareTo$Object(second)
    : comparator.compare$Object$Object(first, second);
}

export function refuseChange(): never {
  raiseJava(JavaUnsupportedOperationException);
}

export class JavaIterable extends javaInterface('java.lang.Iterable', ['iterator$']) {
  forEach$Consumer(this: CollectionLike, action: Lambda): void {
    for (const item of iterateJava(this)) action.accept$Object(item);
  }
}

export class JavaIterator extends javaInterface('java.util.Iterator', ['hasNext$', 'next$']) {
  remove$(): void {
    refuseChange();
  }
}

export class JavaCollection extends javaInterface('java.util.Collection', [], JavaIterable) {
  removeIf$Predicate(this: CollectionLike, predicate: Lambda): boolean {
    return removeWhere(this, (item) => predicate.test$Object(item));
  }
}

export class JavaListIterator extends javaInterface('java.util.ListIterator', [], JavaIterator) {}
export class JavaRandomAccess extends javaInterface('java.util.RandomAccess') {}
export class JavaSet extends javaInterface('java.util.Set', [], JavaCollection) {}
export class JavaSortedSet extends javaInterface('java.util.SortedSet', [], JavaSet) {}
export class JavaNavigableSet extends javaInterface('java.util.NavigableSet', [], JavaSortedSet) {}
export class JavaQueue extends javaInterface('java.util.Queue', [], JavaCollection) {}
export class JavaDeque extends javaInterface('java.util.Deque', [], JavaQueue) {}

export class JavaMapEntry extends javaInterface('java.util.Map$Entry') {
  static comparingByKey$(): ComparatorLike {
    return new LibraryComparator((first, second) =>
      compareRefs(null, (first as EntryLike).getKey$(), (second as EntryLike).getKey$()),
    );
  }
  static comparingByValue$(): ComparatorLike {
    return new LibraryComparator((first, second) =>
      compareRefs(null, (first as EntryLike).getValue$(), (second as EntryLike).getValue$()),
    );
  }
}

export class JavaComparator extends javaInterface('java.util.Comparator', ['compare$Object$Object']) {
  static naturalOrder$(): ComparatorLike {
    return new LibraryComparator((first, second) => compareRefs(null, first, second));
  }
  static reverseOrder$(): ComparatorLike {
    return new LibraryComparator((first, second) => compareRefs(null, second, first));
  }
  static comparing$Function(key: Lambda): ComparatorLike {
    return new LibraryComparator((first, second) =>
      compareRefs(null, key.apply$Object(first), key.apply$Object(second)),
    );
  }
  static comparingInt$ToIntFunction(key: Lambda): ComparatorLike {
    return new LibraryComparator((first, second) =>
      Math.sign(key.applyAsInt$Object(first) - key.applyAsInt$Object(second)),
    );
  }
  static comparing$Function$Comparator(key: Lambda, order: ComparatorLike): ComparatorLike {
    return new LibraryComparator((first, second) =>
      compareRefs(order, key.apply$Object(first), key.apply$Object(second)),
    );
  }
  static comparingLong$ToLongFunction(key: Lambda): ComparatorLike {
    return new LibraryComparator((first, second) =>
      compareLongs(key.applyAsLong$Object(first), intResults[0], key.applyAsLong$Object(second), intResults[0]),
    );
  }
  static comparingDouble$ToDoubleFunction(key: Lambda): ComparatorLike {
    return new LibraryComparator((first, second) =>
      JavaDouble.compare$D$D(key.applyAsDouble$Object(first), key.applyAsDouble$Object(second)),
    );
  }
  thenComparingInt$ToIntFunction(this: ComparatorLike, key: Lambda): ComparatorLike {
    return JavaComparator.prototype.thenComparing$Comparator.call(this, JavaComparator.comparingInt$ToIntFunction(key));
  }
  reversed$(this: ComparatorLike): ComparatorLike {
    return new LibraryComparator((first, second) => compareRefs(this, second, first));
  }
  thenComparing$Comparator(this: ComparatorLike, next: ComparatorLike): ComparatorLike {
    return new LibraryComparator(
      (first, second) => compareRefs(this, first, second) || compareRefs(next, first, second),
    );
  }
  thenComparing$Function(this: ComparatorLike, key: Lambda): ComparatorLike {
    return JavaComparator.prototype.thenComparing$Comparator.call(this, JavaComparator.comparing$Function(key));
  }
}

class LibraryComparator extends javaClass('java.util.Comparators', JavaObject, JavaComparator) {
  readonly compare$Object$Object: ComparatorLike['compare$Object$Object'];

  constructor(compare: ComparatorLike['compare$Object$Object']) {
    super();
    this.compare$Object$Object = compare;
  }
}

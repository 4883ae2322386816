// java.util.Collections, with its views that cannot be changed.

import type { JavaObjectArray } from '../arrays.ts';
import type { JavaString } from '../lang/string.ts';
import { areEqualRefs, JavaObject, type JavaRef, type Truth } from '../object.ts';
import { javaClass } from '../types.ts';
import { failAsEmpty, JavaAbstractCollection, JavaAbstractSet } from './abstract-collections.ts';
import { EntrySet, JavaAbstractMap, JavaSimpleEntry, MappedIterator } from './abstract-maps.ts';
import { JavaHashMap } from './hash-maps.ts';
import {
  type CollectionLike,
  type ComparatorLike,
  compareRefs,
  type EntryLike,
  type IteratorLike,
  JavaComparator,
  type ListLike,
  type MapLike,
  refuseChange,
} from './interfaces.ts';
import { checkCapacity, FixedList, JavaAbstractList, type JavaList, rearrange } from './lists.ts';
import { JavaRandom } from './random.ts';
import { searchSorted } from './tree-maps.ts';

const readOnlyIterator = (source: CollectionLike): IteratorLike =>
  new MappedIterator(source.iterator$(), (item) => item, false);

class UnmodifiableCollection extends javaClass('java.util.Collections$UnmodifiableCollection', JavaAbstractCollection) {
  private readonly source: CollectionLike;

  constructor(source: CollectionLike) {
    super();
    this.source = source;
  }
  override size$(): number {
    return this.source.size$();
  }
  override iterator$(): IteratorLike {
    return readOnlyIterator(this.source);
  }
}

class UnmodifiableSet extends javaClass('java.util.Collections$UnmodifiableSet', JavaAbstractSet) {
  private readonly source: CollectionLike;

  constructor(source: CollectionLike) {
    super();
    this.source = source;
  }
  override size$(): number {
    return this.source.size$();
  }
  override iterator$(): IteratorLike {
    return readOnlyIterator(this.source);
  }
  override contains$Object(item: JavaRef): Truth {
    return this.source.contains$Object(item);
  }
}

class UnmodifiableList extends javaClass('java.util.Collections$UnmodifiableList', JavaAbstractList) {
  private readonly source: ListLike;

  constructor(source: ListLike) {
    super();
    this.modCount = 0;
    this.source = source;
  }
  override size$(): number {
    return this.source.size$();
  }
  override get$I(index: number): JavaRef {
    return this.source.get$I(index);
  }
}

export class JavaImmutableEntry extends javaClass('java.util.AbstractMap$SimpleImmutableEntry', JavaSimpleEntry) {
  override setValue$Object(): JavaRef {
    return refuseChange();
  }
}

class UnmodifiableMap extends javaClass('java.util.Collections$UnmodifiableMap', JavaAbstractMap) {
  private readonly source: MapLike;

  constructor(source: MapLike) {
    super();
    this.source = source;
  }
  override size$(): number {
    return this.source.size$();
  }
  override get$Object(key: JavaRef): JavaRef {
    return this.source.get$Object(key);
  }
  override containsKey$Object(key: JavaRef): Truth {
    return this.source.containsKey$Object(key);
  }
  override remove$Object(): JavaRef {
    return refuseChange();
  }
  override toString$(): JavaString {
    return this.source.toString$() as JavaString;
  }
  override entrySet$(): CollectionLike {
    const freeze = (entry: JavaRef): JavaRef =>
      new JavaImmutableEntry().new$Object$Object((entry as EntryLike).getKey$(), (entry as EntryLike).getValue$());
    return new EntrySet(this, () => new MappedIterator(this.source.entrySet$().iterator$(), freeze, false));
  }
}

/** `sign` is 1 for the greatest, and -1 for the least. */
function extremeOf(collection: CollectionLike, order: ComparatorLike | null, sign: number): JavaRef {
  const { items } = collection.toArray$();
  if (items.length === 0) failAsEmpty();
  return items.reduce((best, item) => (sign * compareRefs(order, item, best) > 0 ? item : best));
}

export class JavaCollections extends javaClass('java.util.Collections', JavaObject) {
  static emptyList$(): CollectionLike {
    return new FixedList([], false);
  }
  static emptySet$(): JavaObject {
    return new UnmodifiableSet(JavaCollections.emptyList$());
  }
  static emptyMap$(): JavaObject {
    return new UnmodifiableMap(new JavaHashMap().new$());
  }
  static singletonList$Object(item: JavaRef): CollectionLike {
    return new FixedList([item], false);
  }
  static singleton$Object(item: JavaRef): JavaObject {
    return new UnmodifiableSet(JavaCollections.singletonList$Object(item));
  }
  static singletonMap$Object$Object(key: JavaRef, value: JavaRef): JavaObject {
    const map = new JavaHashMap().new$();
    map.put$Object$Object(key, value);
    return new UnmodifiableMap(map);
  }
  static nCopies$I$Object(count: number, item: JavaRef): JavaObject {
    checkCapacity(count);
    return new FixedList(new Array(count).fill(item), false);
  }
  static unmodifiableCollection$Collection(source: CollectionLike): JavaObject {
    return new UnmodifiableCollection(source);
  }
  static unmodifiableList$List(source: ListLike): JavaObject {
    return new UnmodifiableList(source);
  }
  static unmodifiableSet$Set(source: CollectionLike): JavaObject {
    return new UnmodifiableSet(source);
  }
  static unmodifiableMap$Map(source: MapLike): JavaObject {
    return new UnmodifiableMap(source);
  }
  static synchronizedList$List(source: JavaObject): JavaObject {
    return source;
  }
  static synchronizedSet$Set(source: JavaObject): JavaObject {
    return source;
  }
  static synchronizedMap$Map(source: JavaObject): JavaObject {
    return source;
  }
  static addAll$Collection$ObjectArray(target: CollectionLike, { items }: JavaObjectArray): boolean {
    return items.filter((item) => target.add$Object(item)).length > 0;
  }
  static sort$List(list: ListLike & JavaList): void {
    list.sort$Comparator(null);
  }
  static sort$List$Comparator(list: ListLike & JavaList, order: ComparatorLike | null): void {
    list.sort$Comparator(order);
  }
  static reverse$List(list: ListLike): void {
    rearrange(list, (items) => items.reverse());
  }
  static swap$List$I$I(list: ListLike, first: number, second: number): void {
    list.set$I$Object(first, list.set$I$Object(second, list.get$I(first)));
  }
  static shuffle$List(list: ListLike): void {
    JavaCollections.shuffle$List$Random(list, new JavaRandom().new$());
  }
  static shuffle$List$Random(list: ListLike, random: JavaRandom): void {
    for (let size = list.size$(); size > 1; size--)
      JavaCollections.swap$List$I$I(list, size - 1, random.nextInt$I(size));
  }
  static binarySearch$List$Object(list: ListLike, key: JavaRef): number {
    return searchSorted(0, list.size$(), (index) => compareRefs(null, list.get$I(index), key));
  }
  static max$Collection(collection: CollectionLike): JavaRef {
    return extremeOf(collection, null, 1);
  }
  static min$Collection(collection: CollectionLike): JavaRef {
    return extremeOf(collection, null, -1);
  }
  static max$Collection$Comparator(collection: CollectionLike, order: ComparatorLike | null): JavaRef {
    return extremeOf(collection, order, 1);
  }
  static min$Collection$Comparator(collection: CollectionLike, order: ComparatorLike | null): JavaRef {
    return extremeOf(collection, order, -1);
  }
  static fill$List$Object(list: ListLike, item: JavaRef): void {
    rearrange(list, (items) => items.fill(item));
  }
  static frequency$Collection$Object(collection: CollectionLike, wanted: JavaRef): number {
    return collection.toArray$().items.filter((item) => areEqualRefs(wanted, item)).length;
  }
  static emptyIterator$(): IteratorLike {
    return JavaCollections.emptyList$().iterator$();
  }
  static reverseOrder$Comparator(order: ComparatorLike | null): ComparatorLike {
    return JavaComparator.prototype.reversed$.call(order ?? JavaComparator.naturalOrder$());
  }
  static reverseOrder$(): ComparatorLike {
    return JavaComparator.reverseOrder$();
  }
}

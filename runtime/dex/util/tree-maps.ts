// TreeMap and TreeSet, as sorted arrays. They have no views of a range.

import { JavaSerializable } from '../lang/interfaces.ts';
import { requireRef } from '../lang/throwable.ts';
import type { JavaRef } from '../object.ts';
import { javaClass, javaInterface } from '../types.ts';
import { failAsEmpty, StepIterator } from './abstract-collections.ts';
import { EntrySet, JavaAbstractMap, JavaMap, JavaSimpleEntry, KeySet } from './abstract-maps.ts';
import { type CollectionLike, type ComparatorLike, compareRefs, JavaNavigableSet, type MapLike } from './interfaces.ts';

type Ordered = { comparator$(): ComparatorLike | null };

/** As `Arrays.binarySearch` does: the index of a match, or else the complement of where it would go. */
export function searchSorted(start: number, end: number, compareAt: (index: number) => number): number {
  let [low, high] = [start, end - 1];
  while (low <= high) {
    const middle = (low + high) >>> 1;
    const order = compareAt(middle);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle - 1;
  }
  return ~low;
}

export class JavaSortedMap extends javaInterface('java.util.SortedMap', [], JavaMap) {}
export class JavaNavigableMap extends javaInterface('java.util.NavigableMap', [], JavaSortedMap) {}

export class JavaTreeMap extends javaClass('java.util.TreeMap', JavaAbstractMap, JavaNavigableMap, JavaSerializable) {
  entries!: JavaSimpleEntry[];
  order!: ComparatorLike | null;
  modCount!: number;

  override new$(): this {
    return this.new$Comparator(null);
  }
  new$Comparator(order: ComparatorLike | null): this {
    this.entries = [];
    this.order = order;
    this.modCount = 0;
    return this;
  }
  new$Map(source: MapLike): this {
    this.new$().putAll$Map(source);
    return this;
  }
  new$SortedMap(source: MapLike & Ordered): this {
    this.new$Comparator(source.comparator$()).putAll$Map(source);
    return this;
  }
  comparator$(): ComparatorLike | null {
    return this.order;
  }
  override size$(): number {
    return this.entries.length;
  }
  override put$Object$Object(key: JavaRef, value: JavaRef): JavaRef {
    if (this.entries.length === 0) compareRefs(this.order, key, key);
    const index = this.search(key);
    if (index >= 0) return this.entries[index].setValue$Object(value);
    this.entries.splice(~index, 0, new JavaSimpleEntry().new$Object$Object(key, value));
    this.modCount++;
    return null;
  }
  override remove$Object(key: JavaRef): JavaRef {
    return this.take(this.search(key))?.value ?? null;
  }
  override clear$(): void {
    this.entries = [];
    this.modCount++;
  }
  override entrySet$(): CollectionLike {
    return new EntrySet(this, () => new StepIterator(this, (entry: JavaSimpleEntry) => entry));
  }
  firstEntry$(): JavaSimpleEntry | null {
    return this.entries[0] ?? null;
  }
  lastEntry$(): JavaSimpleEntry | null {
    return this.entries[this.entries.length - 1] ?? null;
  }
  firstKey$(): JavaRef {
    return (this.firstEntry$() ?? failAsEmpty()).key;
  }
  lastKey$(): JavaRef {
    return (this.lastEntry$() ?? failAsEmpty()).key;
  }
  pollFirstEntry$(): JavaSimpleEntry | null {
    return this.take(0);
  }
  pollLastEntry$(): JavaSimpleEntry | null {
    return this.take(this.entries.length - 1);
  }
  lowerEntry$Object(key: JavaRef): JavaSimpleEntry | null {
    return this.near(key, -1, -1);
  }
  lowerKey$Object(key: JavaRef): JavaRef {
    return this.lowerEntry$Object(key)?.key ?? null;
  }
  floorEntry$Object(key: JavaRef): JavaSimpleEntry | null {
    return this.near(key, 0, -1);
  }
  floorKey$Object(key: JavaRef): JavaRef {
    return this.floorEntry$Object(key)?.key ?? null;
  }
  ceilingEntry$Object(key: JavaRef): JavaSimpleEntry | null {
    return this.near(key, 0, 0);
  }
  ceilingKey$Object(key: JavaRef): JavaRef {
    return this.ceilingEntry$Object(key)?.key ?? null;
  }
  higherEntry$Object(key: JavaRef): JavaSimpleEntry | null {
    return this.near(key, 1, 0);
  }
  higherKey$Object(key: JavaRef): JavaRef {
    return this.higherEntry$Object(key)?.key ?? null;
  }

  firstPlace(): JavaSimpleEntry | undefined {
    return this.entries[0];
  }
  placeAfter({ key }: JavaSimpleEntry): JavaSimpleEntry | undefined {
    return this.higherEntry$Object(key) ?? undefined;
  }
  removePlace({ key }: JavaSimpleEntry): void {
    this.take(this.search(key));
  }

  protected override findEntry(key: JavaRef): JavaSimpleEntry | undefined {
    return this.entries[this.search(key)];
  }

  private search(key: JavaRef): number {
    if (this.order === null) requireRef(key);
    return searchSorted(0, this.entries.length, (index) => -compareRefs(this.order, key, this.entries[index].key));
  }
  /** The entry at a step from the key if it is there, or else at a step from where it would go. */
  private near(key: JavaRef, fromMatch: number, fromGap: number): JavaSimpleEntry | null {
    const index = this.search(key);
    return this.entries[index >= 0 ? index + fromMatch : ~index + fromGap] ?? null;
  }
  private take(index: number): JavaSimpleEntry | null {
    if (this.entries[index] === undefined) return null;
    this.modCount++;
    return this.entries.splice(index, 1)[0];
  }
}

export class JavaTreeSet extends javaClass('java.util.TreeSet', KeySet, JavaNavigableSet, JavaSerializable) {
  declare map: JavaTreeMap;

  override new$(): this {
    return this.new$Comparator(null);
  }
  new$Comparator(order: ComparatorLike | null): this {
    return this.over(new JavaTreeMap().new$Comparator(order));
  }
  new$Collection(source: CollectionLike): this {
    this.new$().addAll$Collection(source);
    return this;
  }
  new$SortedSet(source: CollectionLike & Ordered): this {
    this.new$Comparator(source.comparator$()).addAll$Collection(source);
    return this;
  }
  comparator$(): ComparatorLike | null {
    return this.map.order;
  }
  override add$Object(item: JavaRef): boolean {
    return this.map.put$Object$Object(item, this) === null;
  }
  first$(): JavaRef {
    return this.map.firstKey$();
  }
  last$(): JavaRef {
    return this.map.lastKey$();
  }
  pollFirst$(): JavaRef {
    return this.map.pollFirstEntry$()?.key ?? null;
  }
  pollLast$(): JavaRef {
    return this.map.pollLastEntry$()?.key ?? null;
  }
  lower$Object(item: JavaRef): JavaRef {
    return this.map.lowerKey$Object(item);
  }
  floor$Object(item: JavaRef): JavaRef {
    return this.map.floorKey$Object(item);
  }
  ceiling$Object(item: JavaRef): JavaRef {
    return this.map.ceilingKey$Object(item);
  }
  higher$Object(item: JavaRef): JavaRef {
    return this.map.higherKey$Object(item);
  }
}

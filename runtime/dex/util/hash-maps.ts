// HashMap and its relatives. The table grows and spreads keys as Java's does, so programs see the order they are used to.

import { JavaCloneable, JavaSerializable } from '../lang/interfaces.ts';
import { areEqualRefs, hashOfRef, type JavaObject, type JavaRef, type Truth } from '../object.ts';
import { javaClass } from '../types.ts';
import { StepIterator } from './abstract-collections.ts';
import { EntrySet, entriesOfMap, JavaAbstractMap, JavaMap, JavaSimpleEntry, KeySet } from './abstract-maps.ts';
import type { CollectionLike, Lambda, MapLike } from './interfaces.ts';
import { checkCapacity } from './lists.ts';

const DEFAULT_CAPACITY = 16;
const DEFAULT_LOAD_FACTOR = 0.75;
/** A small table grows when a chain passes this length. A large one of Java's would make the chain a tree. */
const LONG_CHAIN = 8;
const LARGE_TABLE = 64;

class HashNode extends javaClass('java.util.HashMap$Node', JavaSimpleEntry) {
  readonly hash: number;
  next: HashNode | undefined;
  /** Its neighbours in a LinkedHashMap. */
  before: HashNode | undefined;
  after: HashNode | undefined;

  constructor(hash: number, key: JavaRef, value: JavaRef) {
    super();
    this.key = key;
    this.value = value;
    this.hash = hash;
    this.next = this.before = this.after = undefined;
  }
}

function spreadHash(key: JavaRef): number {
  const hash = hashOfRef(key);
  return hash ^ (hash >>> 16);
}

const emptyTable = (size: number): (HashNode | undefined)[] => new Array(size).fill(undefined);
const tableSizeFor = (capacity: number): number => 1 << Math.min(32 - Math.clz32(Math.max(capacity, 1) - 1), 30);

export class JavaHashMap extends javaClass('java.util.HashMap', JavaAbstractMap, JavaCloneable, JavaSerializable) {
  table!: (HashNode | undefined)[];
  count!: number;
  modCount!: number;
  loadFactor!: number;

  override new$(): this {
    return this.new$I(DEFAULT_CAPACITY);
  }
  new$I(capacity: number): this {
    return this.new$I$F(capacity, DEFAULT_LOAD_FACTOR);
  }
  new$I$F(capacity: number, loadFactor: number): this {
    checkCapacity(capacity);
    this.table = emptyTable(tableSizeFor(capacity));
    this.count = this.modCount = 0;
    this.loadFactor = loadFactor;
    return this;
  }
  new$Map(source: MapLike): this {
    const size = source.size$();
    this.new$I(size === 0 ? DEFAULT_CAPACITY : Math.floor(size / DEFAULT_LOAD_FACTOR + 1)).putAll$Map(source);
    return this;
  }
  override size$(): number {
    return this.count;
  }
  override get$Object(key: JavaRef): JavaRef {
    return this.findEntry(key)?.value ?? null;
  }
  override put$Object$Object(key: JavaRef, value: JavaRef): JavaRef {
    return this.insert(key, value, false);
  }
  override putAll$Map(other: MapLike): void {
    while (other.size$() > this.table.length * this.loadFactor) this.grow();
    for (const entry of entriesOfMap(other)) this.insert(entry.getKey$(), entry.getValue$(), false);
  }
  override remove$Object(key: JavaRef): JavaRef {
    const node = this.findEntry(key);
    if (node) this.removePlace(node);
    return node?.value ?? null;
  }
  override clear$(): void {
    this.table.fill(undefined);
    this.count = 0;
    this.modCount++;
  }
  override entrySet$(): CollectionLike {
    return new EntrySet(this, () => new StepIterator(this, (node: HashNode) => node));
  }
  override clone$(): JavaObject {
    return (super.clone$() as this).new$Map(this);
  }
  computeIfAbsent$Object$Function(key: JavaRef, create: Lambda): JavaRef {
    return JavaMap.prototype.computeIfAbsent$Object$Function.call(this.computing(), key, create);
  }
  compute$Object$BiFunction(key: JavaRef, change: Lambda): JavaRef {
    return JavaMap.prototype.compute$Object$BiFunction.call(this.computing(), key, change);
  }
  merge$Object$Object$BiFunction(key: JavaRef, value: JavaRef, combine: Lambda): JavaRef {
    return JavaMap.prototype.merge$Object$Object$BiFunction.call(this.computing(), key, value, combine);
  }

  firstPlace(): HashNode | undefined {
    return this.firstFrom(0);
  }
  placeAfter(node: HashNode): HashNode | undefined {
    return node.next ?? this.firstFrom((node.hash & (this.table.length - 1)) + 1);
  }
  removePlace(node: HashNode): void {
    const index = node.hash & (this.table.length - 1);
    let previous = this.table[index] as HashNode;
    if (previous === node) {
      this.table[index] = node.next;
    } else {
      while (previous.next !== node) previous = previous.next as HashNode;
      previous.next = node.next;
    }
    this.count--;
    this.modCount++;
  }

  protected override findEntry(key: JavaRef): HashNode | undefined {
    const hash = spreadHash(key);
    let node = this.table[hash & (this.table.length - 1)];
    while (node !== undefined && !(node.hash === hash && areEqualRefs(key, node.key))) node = node.next;
    return node;
  }
  protected noteUse(_node: HashNode): void {}
  protected noteInsertion(_node: HashNode): void {}

  /** The methods that compute a value grow the table before they add a key, and put it first in its chain. */
  private computing(): MapLike {
    if (this.count > this.table.length * this.loadFactor) this.grow();
    const view = {
      get$Object: (key: JavaRef): JavaRef => this.get$Object(key),
      put$Object$Object: (key: JavaRef, value: JavaRef): JavaRef => this.insert(key, value, true),
      remove$Object: (key: JavaRef): JavaRef => this.remove$Object(key),
    };
    return view as MapLike;
  }
  private insert(key: JavaRef, value: JavaRef, isComputed: boolean): JavaRef {
    const hash = spreadHash(key);
    const index = hash & (this.table.length - 1);
    let last: HashNode | undefined;
    let length = 1;
    for (let node = this.table[index]; node !== undefined; node = node.next, length++) {
      if (node.hash === hash && areEqualRefs(key, node.key)) {
        this.noteUse(node);
        return node.setValue$Object(value);
      }
      last = node;
    }
    const added = new HashNode(hash, key, value);
    if (isComputed) added.next = this.table[index];
    if (isComputed || last === undefined) this.table[index] = added;
    else last.next = added;
    this.count++;
    this.modCount++;
    if (length + Number(isComputed) > LONG_CHAIN && this.table.length < LARGE_TABLE) this.grow();
    if (!isComputed && this.count > this.table.length * this.loadFactor) this.grow();
    this.noteInsertion(added);
    return null;
  }
  private firstFrom(start: number): HashNode | undefined {
    for (let index = start; index < this.table.length; index++) if (this.table[index]) return this.table[index];
    return undefined;
  }
  /** Each chain splits in two, and keeps its order. */
  private grow(): void {
    const table = emptyTable(2 * this.table.length);
    const tails = emptyTable(table.length);
    for (let node of this.table) {
      while (node !== undefined) {
        const { hash, next } = node;
        const index = hash & (table.length - 1);
        const tail = tails[index];
        if (tail) tail.next = node;
        else table[index] = node;
        tails[index] = node;
        node.next = undefined;
        node = next;
      }
    }
    this.table = table;
  }
}

export class JavaLinkedHashMap extends javaClass('java.util.LinkedHashMap', JavaHashMap) {
  eldest!: HashNode | undefined;
  youngest!: HashNode | undefined;
  followsUse!: boolean;

  override new$I$F(capacity: number, loadFactor: number): this {
    this.eldest = this.youngest = undefined;
    this.followsUse ??= false;
    return super.new$I$F(capacity, loadFactor);
  }
  new$I$F$Z(capacity: number, loadFactor: number, followsUse: number): this {
    this.new$I$F(capacity, loadFactor).followsUse = followsUse !== 0;
    return this;
  }
  override get$Object(key: JavaRef): JavaRef {
    const node = this.findEntry(key);
    if (node) this.noteUse(node);
    return node?.value ?? null;
  }
  override clear$(): void {
    super.clear$();
    this.eldest = this.youngest = undefined;
  }
  removeEldestEntry$Map$Entry(_eldest: JavaRef): Truth {
    return false;
  }

  override firstPlace(): HashNode | undefined {
    return this.eldest;
  }
  override placeAfter(node: HashNode): HashNode | undefined {
    return node.after;
  }
  override removePlace(node: HashNode): void {
    super.removePlace(node);
    this.unlink(node);
  }

  protected override noteUse(node: HashNode): void {
    if (!this.followsUse || node === this.youngest) return;
    this.unlink(node);
    this.linkLast(node);
    this.modCount++;
  }
  protected override noteInsertion(node: HashNode): void {
    this.linkLast(node);
    if (this.removeEldestEntry$Map$Entry(this.eldest as HashNode)) this.removePlace(this.eldest as HashNode);
  }

  private linkLast(node: HashNode): void {
    node.before = this.youngest;
    node.after = undefined;
    if (this.youngest) this.youngest.after = node;
    else this.eldest = node;
    this.youngest = node;
  }
  private unlink({ before, after }: HashNode): void {
    if (before) before.after = after;
    else this.eldest = after;
    if (after) after.before = before;
    else this.youngest = before;
  }
}

export class JavaHashSet extends javaClass('java.util.HashSet', KeySet, JavaCloneable, JavaSerializable) {
  override new$(): this {
    return this.new$I(DEFAULT_CAPACITY);
  }
  new$I(capacity: number): this {
    return this.new$I$F(capacity, DEFAULT_LOAD_FACTOR);
  }
  new$I$F(capacity: number, loadFactor: number): this {
    return this.over(new JavaHashMap().new$I$F(capacity, loadFactor));
  }
  new$Collection(source: CollectionLike): this {
    this.new$I(Math.max(Math.floor(source.size$() / DEFAULT_LOAD_FACTOR) + 1, DEFAULT_CAPACITY)).addAll$Collection(
      source,
    );
    return this;
  }
  override add$Object(item: JavaRef): boolean {
    return this.map.put$Object$Object(item, this) === null;
  }
  override clone$(): JavaObject {
    return (super.clone$() as this).over(this.map.clone$() as JavaHashMap);
  }
}

export class JavaLinkedHashSet extends javaClass('java.util.LinkedHashSet', JavaHashSet) {
  override new$I$F(capacity: number, loadFactor: number): this {
    return this.over(new JavaLinkedHashMap().new$I$F(capacity, loadFactor));
  }
}

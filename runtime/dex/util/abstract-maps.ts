// The interface and the base of maps, with their entries and views.

import { JavaSerializable } from '../lang/interfaces.ts';
import { type JavaString, newJavaString } from '../lang/string.ts';
import { requireRef } from '../lang/throwable.ts';
import { areEqualRefs, hashOfRef, JavaObject, type JavaRef, type Truth, textOfRef } from '../object.ts';
import { javaClass, javaInterface } from '../types.ts';
import { JavaAbstractCollection, JavaAbstractSet } from './abstract-collections.ts';
import {
  type CollectionLike,
  type EntryLike,
  type IteratorLike,
  iterateJava,
  JavaIterator,
  JavaMapEntry,
  type Lambda,
  type MapLike,
  refuseChange,
} from './interfaces.ts';

export function entriesOfMap(map: MapLike): Iterable<EntryLike> {
  return iterateJava(map.entrySet$()) as Iterable<EntryLike>;
}

function putOrRemove(map: MapLike, key: JavaRef, value: JavaRef): JavaRef {
  if (value === null) map.remove$Object(key);
  else map.put$Object$Object(key, value);
  return value;
}

export class JavaMap extends javaInterface('java.util.Map') {
  getOrDefault$Object$Object(this: MapLike, key: JavaRef, fallback: JavaRef): JavaRef {
    return this.get$Object(key) ?? (this.containsKey$Object(key) ? null : fallback);
  }
  putIfAbsent$Object$Object(this: MapLike, key: JavaRef, value: JavaRef): JavaRef {
    return this.get$Object(key) ?? this.put$Object$Object(key, value);
  }
  replace$Object$Object(this: MapLike, key: JavaRef, value: JavaRef): JavaRef {
    return this.containsKey$Object(key) ? this.put$Object$Object(key, value) : null;
  }
  forEach$BiConsumer(this: MapLike, action: Lambda): void {
    for (const entry of entriesOfMap(this)) action.accept$Object$Object(entry.getKey$(), entry.getValue$());
  }
  replaceAll$BiFunction(this: MapLike, change: Lambda): void {
    for (const entry of entriesOfMap(this))
      entry.setValue$Object(change.apply$Object$Object(entry.getKey$(), entry.getValue$()));
  }
  computeIfAbsent$Object$Function(this: MapLike, key: JavaRef, create: Lambda): JavaRef {
    const present = this.get$Object(key);
    const value = present ?? create.apply$Object(key);
    if (value !== present) this.put$Object$Object(key, value);
    return value;
  }
  computeIfPresent$Object$BiFunction(this: MapLike, key: JavaRef, change: Lambda): JavaRef {
    const present = this.get$Object(key);
    return present && putOrRemove(this, key, change.apply$Object$Object(key, present));
  }
  compute$Object$BiFunction(this: MapLike, key: JavaRef, change: Lambda): JavaRef {
    return putOrRemove(this, key, change.apply$Object$Object(key, this.get$Object(key)));
  }
  merge$Object$Object$BiFunction(this: MapLike, key: JavaRef, value: JavaRef, combine: Lambda): JavaRef {
    const present = this.get$Object(key);
    requireRef(value);
    return putOrRemove(this, key, present === null ? value : combine.apply$Object$Object(present, value));
  }
}

export class JavaSimpleEntry extends javaClass(
  'java.util.AbstractMap$SimpleEntry',
  JavaObject,
  JavaMapEntry,
  JavaSerializable,
) {
  key!: JavaRef;
  value!: JavaRef;

  new$Object$Object(key: JavaRef, value: JavaRef): this {
    this.key = key;
    this.value = value;
    return this;
  }
  getKey$(): JavaRef {
    return this.key;
  }
  getValue$(): JavaRef {
    return this.value;
  }
  setValue$Object(value: JavaRef): JavaRef {
    const earlier = this.value;
    this.value = value;
    return earlier;
  }
  override equals$Object(other: JavaRef): boolean {
    if (!other?.type.supertypes.has('Ljava/util/Map$Entry;')) return false;
    return (
      areEqualRefs(this.key, (other as EntryLike).getKey$()) &&
      areEqualRefs(this.value, (other as EntryLike).getValue$())
    );
  }
  override hashCode$(): number {
    return hashOfRef(this.key) ^ hashOfRef(this.value);
  }
  override toString$(): JavaString {
    return newJavaString(`${textOfRef(this.key)}=${textOfRef(this.value)}`);
  }
}

/** Another iterator's items, each changed in some way. */
export class MappedIterator extends javaClass('java.util.MappedIterator', JavaObject, JavaIterator) {
  private readonly source: IteratorLike;
  private readonly change: (item: JavaRef) => JavaRef;
  private readonly mayRemove: boolean;

  constructor(source: IteratorLike, change: (item: JavaRef) => JavaRef, mayRemove: boolean) {
    super();
    this.source = source;
    this.change = change;
    this.mayRemove = mayRemove;
  }
  hasNext$(): Truth {
    return this.source.hasNext$();
  }
  next$(): JavaRef {
    return this.change(this.source.next$());
  }
  remove$(): void {
    if (!this.mayRemove) refuseChange();
    this.source.remove$();
  }
}

/** A set that holds the keys of a map. */
export class KeySet extends javaClass('java.util.AbstractMap$KeySet', JavaAbstractSet) {
  map!: JavaAbstractMap;

  over(map: JavaAbstractMap): this {
    this.map = map;
    return this;
  }
  override size$(): number {
    return this.map.size$();
  }
  override iterator$(): IteratorLike {
    return new MappedIterator(this.map.entrySet$().iterator$(), (entry) => (entry as EntryLike).getKey$(), true);
  }
  override contains$Object(key: JavaRef): Truth {
    return this.map.containsKey$Object(key);
  }
  override clear$(): void {
    this.map.clear$();
  }
  override remove$Object(key: JavaRef): boolean {
    const size = this.map.size$();
    this.map.remove$Object(key);
    return this.map.size$() < size;
  }
}

class ValueCollection extends javaClass('java.util.AbstractMap$Values', JavaAbstractCollection) {
  private readonly map: MapLike;

  constructor(map: MapLike) {
    super();
    this.map = map;
  }
  override size$(): number {
    return this.map.size$();
  }
  override iterator$(): IteratorLike {
    return new MappedIterator(this.map.entrySet$().iterator$(), (entry) => (entry as EntryLike).getValue$(), true);
  }
}

export class EntrySet extends javaClass('java.util.AbstractMap$EntrySet', JavaAbstractSet) {
  private readonly map: MapLike;
  private readonly iterate: () => IteratorLike;

  constructor(map: MapLike, iterate: () => IteratorLike) {
    super();
    this.map = map;
    this.iterate = iterate;
  }
  override size$(): number {
    return this.map.size$();
  }
  override iterator$(): IteratorLike {
    return this.iterate();
  }
}

export abstract class JavaAbstractMap extends javaClass('java.util.AbstractMap', JavaObject, JavaMap) {
  abstract entrySet$(): CollectionLike;

  size$(): number {
    return this.entrySet$().size$();
  }
  isEmpty$(): boolean {
    return this.size$() === 0;
  }
  containsKey$Object(key: JavaRef): Truth {
    return this.findEntry(key) !== undefined;
  }
  containsValue$Object(value: JavaRef): Truth {
    return this.values$().contains$Object(value);
  }
  get$Object(key: JavaRef): JavaRef {
    return this.findEntry(key)?.getValue$() ?? null;
  }
  put$Object$Object(_key: JavaRef, _value: JavaRef): JavaRef {
    return refuseChange();
  }
  putAll$Map(other: MapLike): void {
    for (const entry of entriesOfMap(other)) this.put$Object$Object(entry.getKey$(), entry.getValue$());
  }
  remove$Object(key: JavaRef): JavaRef {
    const entry = this.findEntry(key);
    const value = entry?.getValue$() ?? null;
    if (entry) (this.entrySet$() as JavaAbstractSet).remove$Object(entry);
    return value;
  }
  clear$(): void {
    (this.entrySet$() as JavaAbstractSet).clear$();
  }
  keySet$(): CollectionLike {
    return new KeySet().over(this);
  }
  values$(): CollectionLike {
    return new ValueCollection(this);
  }
  override equals$Object(other: JavaRef): boolean {
    const map = other as MapLike;
    if (!other?.type.supertypes.has('Ljava/util/Map;') || map.size$() !== this.size$()) return false;
    return [...entriesOfMap(this)].every(
      (entry) =>
        map.containsKey$Object(entry.getKey$()) && areEqualRefs(entry.getValue$(), map.get$Object(entry.getKey$())),
    );
  }
  override hashCode$(): number {
    return [...entriesOfMap(this)].reduce((sum, entry) => (sum + entry.hashCode$()) | 0, 0);
  }
  override toString$(): JavaString {
    const spell = (part: JavaRef): string => (part === this ? '(this Map)' : textOfRef(part));
    const texts = Array.from(entriesOfMap(this), (entry) => `${spell(entry.getKey$())}=${spell(entry.getValue$())}`);
    return newJavaString(`{${texts.join(', ')}}`);
  }

  protected findEntry(key: JavaRef): EntryLike | undefined {
    for (const entry of entriesOfMap(this)) if (areEqualRefs(key, entry.getKey$())) return entry;
    return undefined;
  }
}

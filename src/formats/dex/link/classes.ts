// The classes of a program, loaded on demand: their hierarchy, the names of their fields, and their virtual methods.

import {
  ACCESS_ABSTRACT,
  ACCESS_BRIDGE,
  ACCESS_INTERFACE,
  ACCESS_PROTECTED,
  ACCESS_PUBLIC,
  ACCESS_STATIC,
  isVirtualMethod,
} from '../../../../runtime/dex/descriptors.ts';
import { holderOfMethod } from '../../../../runtime/dex/types.ts';
import { InputError } from '../../../support/errors.ts';
import type { ClassEntry } from '../decode/classes.ts';
import { type ClassDefinition, descriptorOf, type Field, type Method, type MethodRef, OBJECT } from '../model.ts';
import { LIBRARY, LIBRARY_KEYS, type LibraryEntry, libraryNameOf } from './library.ts';

const MAX_DEPTH = 256;

export interface GuestClass {
  readonly kind: 'guest';
  readonly name: string;
  readonly definition: ClassDefinition;
  readonly parent: LinkedClass;
  readonly interfaces: readonly LinkedClass[];
  /** By `signatureOf`. */
  readonly methods: ReadonlyMap<string, Method>;
  /** The property that holds each of its own fields. */
  readonly fieldKeys: ReadonlyMap<Field, string>;
  /** With those that it inherits. */
  readonly fieldCount: number;
  readonly depth: number;
}

export interface MissingClass {
  readonly kind: 'missing';
  readonly name: string;
  /** Why, if the class is there but cannot be loaded. */
  readonly reason?: string;
}

export type ForeignClass = ({ readonly kind: 'library'; readonly name: string } & LibraryEntry) | MissingClass;

export type LinkedClass = GuestClass | ForeignClass;

export const signatureOf = (method: MethodRef): string => method.name + descriptorOf(method);
export const isVirtual = ({ name, flags }: Method): boolean => isVirtualMethod(name, flags);
export const isInterface = ({ definition }: GuestClass): boolean => (definition.flags & ACCESS_INTERFACE) !== 0;

const isPackagePrivate = ({ flags }: Method): boolean => !(flags & (ACCESS_PUBLIC | ACCESS_PROTECTED));
const packageOf = (descriptor: string): string => descriptor.slice(1, Math.max(descriptor.lastIndexOf('/'), 1));

/** The class and its superclasses, as far as they are the guest's. */
export function lineageOf(start: LinkedClass): GuestClass[] {
  const lineage: GuestClass[] = [];
  for (let current = start; current.kind === 'guest'; current = current.parent) lineage.push(current);
  return lineage;
}

/** The first of a class and its superclasses that is not the guest's. */
export function foreignBaseOf(start: LinkedClass): ForeignClass {
  return (lineageOf(start).at(-1)?.parent ?? start) as ForeignClass;
}

/** Every interface that a class implements or an interface extends, as far as the guest declares it. */
export function interfacesOf(start: LinkedClass): LinkedClass[] {
  const found = new Set(lineageOf(start).flatMap(({ interfaces }) => interfaces));
  for (const each of found) if (each.kind === 'guest') for (const base of each.interfaces) found.add(base);
  return [...found];
}

export function hasLibraryMethod(base: LinkedClass, key: string): boolean {
  const owner = base.kind === 'library' ? base : (LIBRARY.get(OBJECT) as LibraryEntry);
  return holderOfMethod(owner.value.prototype, key) !== undefined;
}

/** The property by which a public method is called: the library's name for it if the library knows it. */
export function publicKeyOf(method: MethodRef): string {
  const name = libraryNameOf(method);
  return name !== undefined && LIBRARY_KEYS.has(name) ? name : signatureOf(method);
}

/** A package-private method has a key of its own, since only a method of the same package overrides it. */
export function keyOf(method: Method): string {
  return isPackagePrivate(method) ? `${signatureOf(method)} ${packageOf(method.owner)}` : publicKeyOf(method);
}

/** The method's own key, and those of the methods that it overrides. */
function allKeysOf(owner: GuestClass, method: Method): Set<string> {
  const keys = new Set([keyOf(method)]);
  const packages = new Set([packageOf(owner.name)]);
  for (const { methods, name } of lineageOf(owner.parent)) {
    const inherited = methods.get(signatureOf(method));
    if (!inherited || !isVirtual(inherited) || (isPackagePrivate(inherited) && !packages.has(packageOf(name))))
      continue;
    keys.add(keyOf(inherited));
    packages.add(packageOf(name));
  }
  return keys;
}

/** The methods of a class's interfaces that have this signature, and that no other of them overrides. */
export function mostSpecificMethods(start: LinkedClass, signature: string): Method[] {
  const declaring = interfacesOf(start).filter((each): each is GuestClass => {
    const method = each.kind === 'guest' ? each.methods.get(signature) : undefined;
    return method !== undefined && isVirtual(method);
  });
  const overridden = new Set(declaring.flatMap(interfacesOf));
  return declaring.filter((each) => !overridden.has(each)).map(({ methods }) => methods.get(signature) as Method);
}

export const isAbstract = ({ flags }: Method): boolean => (flags & ACCESS_ABSTRACT) !== 0;

/** Stands where the interfaces of a class give it several default methods, or override one with an abstract method. */
export interface UnusableMethod extends Method {
  readonly isAmbiguous: boolean;
}

export function selectDefault(candidates: readonly Method[]): Method | UnusableMethod | undefined {
  const defaults = candidates.filter((method) => !isAbstract(method));
  return defaults.length > 1
    ? { ...defaults[0], readCode: undefined, isAmbiguous: true }
    : (defaults[0] ?? candidates[0]);
}

/** What a class puts in its own prototype, by key. */
export function virtualMethodsOf(owner: GuestClass): Map<string, Method> {
  const table = new Map<string, Method>();
  if (isInterface(owner)) return table;
  const lineage = lineageOf(owner);
  const interfaces = owner.interfaces.length === 0 ? [] : interfacesOf(owner);
  for (const [signature, method] of interfaces.flatMap((each) => (each.kind === 'guest' ? [...each.methods] : []))) {
    const key = publicKeyOf(method);
    if (!isVirtual(method) || isAbstract(method) || hasLibraryMethod(foreignBaseOf(owner), key)) continue;
    const declared = lineage.map(({ methods }) => methods.get(signature));
    if (declared.some((each) => each && isVirtual(each) && !isPackagePrivate(each))) continue;
    table.set(key, selectDefault(mostSpecificMethods(owner, signature)) as Method);
  }
  // The library's keys leave out the result type. A bridge, which then shares its target's key, must give way to it.
  const own = owner.definition.methods.filter(isVirtual);
  for (const method of own.toSorted(
    (first, second) => (second.flags & ACCESS_BRIDGE) - (first.flags & ACCESS_BRIDGE),
  )) {
    for (const key of allKeysOf(owner, method)) table.set(key, method);
  }
  return table;
}

export class ClassLoader {
  /** The first definition of a name wins, as on Android. */
  readonly entries = new Map<string, ClassEntry>();
  private readonly loaded = new Map<string, LinkedClass>();
  private readonly loading = new Set<string>();

  constructor(entries: readonly ClassEntry[]) {
    for (const entry of entries) {
      if (!this.entries.has(entry.name) && !LIBRARY.has(entry.name)) this.entries.set(entry.name, entry);
    }
  }

  /** An array has the members of Object. */
  classNamed(descriptor: string): LinkedClass {
    const name = descriptor[0] === '[' ? OBJECT : descriptor;
    const linked = this.loaded.get(name) ?? this.load(name);
    this.loaded.set(name, linked);
    return linked;
  }

  /** For a class that the linker made. */
  define(definition: ClassDefinition): void {
    this.loaded.set(definition.name, this.link(definition));
  }

  private load(name: string): LinkedClass {
    const library = LIBRARY.get(name);
    if (library) return { kind: 'library', name, ...library };
    const entry = this.entries.get(name);
    if (entry === undefined) return { kind: 'missing', name };
    if (this.loading.size > MAX_DEPTH)
      return { kind: 'missing', name, reason: `its hierarchy is over ${MAX_DEPTH} deep` };
    this.loading.add(name);
    try {
      return this.link(entry.read());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { kind: 'missing', name, reason: error.message };
    } finally {
      this.loading.delete(name);
    }
  }

  private link(definition: ClassDefinition): GuestClass {
    const { name, methods, fields } = definition;
    const [parent, ...interfaces] = [definition.parent ?? OBJECT, ...definition.interfaces].map((base) => {
      if (this.loading.has(base)) throw new InputError('invalid', 'it is its own supertype');
      return this.classNamed(base);
    });
    const depth = [parent, ...interfaces].reduce(
      (most, base) => Math.max(most, base.kind === 'guest' ? base.depth + 1 : 0),
      0,
    );
    if (depth > MAX_DEPTH) throw new InputError('limit', 'its hierarchy is too deep');
    let fieldCount = parent.kind === 'guest' ? parent.fieldCount : 0;
    // The number keeps a field apart from one that it hides, and from the library's, which have no underscore.
    const fieldKeys = fields.map((field, index): [Field, string] => [
      field,
      `${field.name.replace(/\W/g, '_')}_${field.flags & ACCESS_STATIC ? index : fieldCount++}`,
    ]);
    const linked: GuestClass = {
      kind: 'guest',
      name,
      definition,
      parent,
      interfaces,
      methods: new Map(methods.map((method) => [signatureOf(method), method])),
      fieldKeys: new Map(fieldKeys),
      fieldCount,
      depth,
    };
    checkSharedKeys(linked);
    return linked;
  }
}

/** Methods that share one of the library's keys must be one method and its bridges. Java's own rules ensure that. */
function checkSharedKeys(owner: GuestClass): void {
  const latest = new Map<string, Method>();
  for (const { definition } of lineageOf(owner)) {
    for (const method of definition.methods) {
      if (!isVirtual(method) || method.flags & ACCESS_BRIDGE) continue;
      const key = keyOf(method);
      const other = latest.get(key) ?? method;
      latest.set(key, other);
      const isBridged = other.owner !== method.owner && owner.methods.has(signatureOf(method));
      if (other.owner === owner.name && other.result !== method.result && !isBridged) {
        throw new InputError('unsupported', `two methods named ${method.name} differ only in their result type`);
      }
    }
  }
}

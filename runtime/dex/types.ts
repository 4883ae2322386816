// Java's classes, as JavaScript prototypes.
//
// A prototype holds the class's `type`, its virtual methods, and `true` under the descriptor of each supertype. A call
// or a cast is then one property look-up, which an optimising engine reduces to a check of the object's shape.
//
// The library's classes are JavaScript classes. A method's name is its Java name with `$` before each parameter's type,
// as in `substring$I$I`, and a constructor is a method named `new`, which sets every field: a guest's subclass runs no
// JavaScript constructor. A `long` is two arguments, and is returned as docs/linking.md says.

import type { ClassDescription } from './description.ts';
import { ACCESS_ABSTRACT, ACCESS_INTERFACE, ACCESS_PUBLIC, descriptorOfClass } from './descriptors.ts';
import type { JavaObject } from './object.ts';

/** One JavaScript value of the guest: a number, a reference, or a half of a `long`. */
export type DexLane = unknown;

export type DexCode = (this: unknown, ...lanes: DexLane[]) => DexLane;

export type Members = Record<string, DexLane>;

/** A class's static fields. */
export interface Statics extends Members {
  readonly type: DexType;
  /** 1 once the class has been initialised. */
  ready: number;
}

export interface DexType {
  readonly descriptor: string;
  readonly flags: number;
  readonly parent: DexType | undefined;
  readonly interfaces: readonly DexType[];
  /** The descriptors of the classes and interfaces that it extends, and its own. */
  readonly supertypes: ReadonlySet<string>;
  prototype: Members;
  /** For a library interface, the names of the methods that it leaves to its classes. */
  abstractMethods?: readonly string[];
  component?: DexType;
  arrayType?: DexType;
  mirror?: JavaObject;
  statics?: Statics;
  /** For a class of the guest. */
  description?: ClassDescription;
  initialisation?: 'started' | 'failed';
  allocator?: new () => JavaObject;
}

export type LibraryClass = (abstract new () => object) & { readonly type: DexType };

export const OBJECT_DESCRIPTOR = 'Ljava/lang/Object;';

/** Every object inherits from this. It has a stand-in for each method that is called on objects that may lack it. */
export const dexFallbacks: Members = {};

export function createJavaType(
  descriptor: string,
  flags: number,
  parent?: DexType,
  interfaces: DexType[] = [],
): DexType {
  const supertypes = new Set([descriptor]);
  for (const base of parent ? [parent, ...interfaces] : interfaces) {
    for (const name of base.supertypes) supertypes.add(name);
  }
  const prototype = Object.create(parent?.prototype ?? dexFallbacks);
  const type = { descriptor, flags, parent, interfaces, supertypes, prototype };
  prototype.type = type;
  for (const name of supertypes) if (!parent?.supertypes.has(name)) prototype[name] = true;
  if (!(flags & ACCESS_INTERFACE)) for (const base of interfaces) inheritDefaults(prototype, base, new Set());
  return type;
}

/** The prototype in the chain that has the method. A stand-in does not count. */
export function holderOfMethod(prototype: object, key: string): object | undefined {
  for (let holder = prototype; holder && holder !== dexFallbacks; holder = Object.getPrototypeOf(holder)) {
    if (Object.getOwnPropertyDescriptor(holder, key)) return holder;
  }
  return undefined;
}

export function libraryMethodsOf(prototype: object): string[] {
  return Object.getOwnPropertyNames(prototype).filter((key) => /^\w+\$[\w$]*$/.test(key));
}

/** Only a library interface has methods on its prototype. The linker chooses among the guest's default methods. */
function inheritDefaults(prototype: Members, source: DexType, seen: Set<DexType>): void {
  if (seen.has(source)) return;
  seen.add(source);
  for (const key of libraryMethodsOf(source.prototype)) {
    if (!holderOfMethod(prototype, key)) prototype[key] = source.prototype[key];
  }
  for (const base of source.interfaces) inheritDefaults(prototype, base, seen);
}

/** The class's own prototype, which has its methods, is made after its type. */
export function typeOfLibraryClass(library: LibraryClass): DexType {
  library.type.prototype = library.prototype;
  return library.type;
}

/** Something for a library class to extend. It is a plain function, so that allocating calls no further constructors. */
export function baseForType(type: DexType): LibraryClass {
  function Base(): void {}
  Base.prototype = type.prototype;
  return Object.assign(Base, { type }) as unknown as LibraryClass;
}

/** For `class JavaX extends javaClass('java.lang.X', JavaParent, JavaInterface)`. Static members are not inherited. */
export function javaClass<Parent extends object>(
  name: string,
  parent: (abstract new () => Parent) & LibraryClass,
  ...interfaces: LibraryClass[]
): (new () => Parent) & { readonly type: DexType } {
  const type = createJavaType(
    descriptorOfClass(name),
    ACCESS_PUBLIC,
    typeOfLibraryClass(parent),
    interfaces.map(typeOfLibraryClass),
  );
  return baseForType(type) as never;
}

/** The class that extends this holds the interface's default and static methods. */
export function javaInterface(name: string, abstractMethods: string[] = [], ...bases: LibraryClass[]): LibraryClass {
  const flags = ACCESS_PUBLIC | ACCESS_INTERFACE | ACCESS_ABSTRACT;
  const type = createJavaType(descriptorOfClass(name), flags, undefined, bases.map(typeOfLibraryClass));
  type.abstractMethods = abstractMethods;
  return baseForType(type);
}

export function isJavaSubtype(type: DexType, target: DexType): boolean {
  if (type === target) return true;
  if (type.descriptor.length === 1) return false;
  if (target.component) return type.component !== undefined && isJavaSubtype(type.component, target.component);
  return target.descriptor === OBJECT_DESCRIPTOR || type.supertypes.has(target.descriptor);
}

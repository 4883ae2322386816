// One instance of a program: its classes and what else is not shared. The interpreter and compiled code both run on it.

import { completeSystem, type GuestSystem } from '../system/system.ts';
import { arrayTypeOf, primitiveTypeOf } from './arrays.ts';
import {
  type ClassDescription,
  type FieldDescription,
  highKeyOf,
  type MethodName,
  type StackTraces,
} from './description.ts';
import { ACCESS_INTERFACE, ACCESS_PUBLIC } from './descriptors.ts';
import { newJavaError, type VirtualMachineFault } from './faults.ts';
import type { CallFrame } from './frames.ts';
import { JavaClass } from './lang/class.ts';
import { type JavaString, newJavaString } from './lang/string.ts';
import { JavaObject } from './object.ts';
import {
  createJavaType,
  type DexCode,
  type DexType,
  type LibraryClass,
  type Members,
  type Statics,
  typeOfLibraryClass,
} from './types.ts';

export interface DexHost extends Partial<GuestSystem> {
  /** Native and missing methods, as `class.method` or `class.method(descriptor)`. */
  readonly methods?: Readonly<Record<string, (...args: never[]) => unknown>>;
  /** The values of missing static fields, as `class.field`. */
  readonly fields?: Readonly<Record<string, unknown>>;
}

/** Where a machine gets its classes. */
export interface DexEngine {
  describe(descriptor: string): ClassDescription | undefined;
  /** Whether the program has the class, but the compiler left it out. */
  isOmitted(descriptor: string): boolean;
  readonly stackTraces: StackTraces;
  readonly code: readonly DexCode[];
  readonly library: readonly LibraryClass[];
}

export class DexMachine {
  readonly host: DexHost;
  readonly system: GuestSystem;
  readonly engine: DexEngine;
  /** The objects that are locked, once for each time. */
  readonly monitors: JavaObject[];
  /** By key, the methods that the stand-ins in `dexFallbacks` stand for. */
  readonly uncertain: Map<string, MethodName[]>;
  /** The innermost call, if frames are kept. */
  frame: CallFrame | null;
  private readonly types: Map<string, DexType>;
  private readonly interned: Map<string, JavaString>;
  private readonly hashes: WeakMap<object, number>;
  private readonly slots: Map<unknown, unknown>;
  private hashCount: number;

  constructor(host: DexHost, engine: DexEngine) {
    this.host = host;
    this.system = completeSystem(host);
    this.engine = engine;
    this.monitors = [];
    this.uncertain = new Map();
    this.frame = null;
    this.types = new Map();
    this.interned = new Map();
    this.hashes = new WeakMap();
    this.slots = new Map();
    this.hashCount = 0;
    for (const letter of 'VZBCSIFDJ') this.types.set(letter, primitiveTypeOf(letter));
  }

  /** A class that is missing gets an empty stand-in, so that only a use of its members fails. */
  typeNamed(descriptor: string): DexType {
    if (descriptor[0] === '[') return arrayTypeOf(this.typeNamed(descriptor.slice(1)));
    return this.types.get(descriptor) ?? this.load(descriptor);
  }

  hasClass(descriptor: string): boolean {
    return this.libraryClass(descriptor) !== undefined || this.engine.describe(descriptor) !== undefined;
  }

  staticsOf(type: DexType): Statics {
    type.statics ??= this.createStatics(type);
    return type.statics;
  }

  mirrorOf(type: DexType): JavaObject {
    type.mirror ??= new JavaClass(type);
    return type.mirror;
  }

  newString(text: string): JavaString {
    return newJavaString(text);
  }

  newError(fault: VirtualMachineFault, message: string): JavaObject {
    return newJavaError(fault, message);
  }

  /** `first` is the object to use if the text is new. */
  intern(text: string, first?: JavaString): JavaString {
    if (!this.interned.has(text)) this.interned.set(text, first ?? newJavaString(text));
    return this.interned.get(text) as JavaString;
  }

  identityHashOf(object: object): number {
    if (!this.hashes.has(object)) this.hashes.set(object, Math.imul(++this.hashCount, 0x9e3779b1) >>> 1);
    return this.hashes.get(object) as number;
  }

  /** State that a part of the library keeps for each instance. */
  stateOf<State>(create: (machine: DexMachine) => State): State {
    if (!this.slots.has(create)) this.slots.set(create, create(this));
    return this.slots.get(create) as State;
  }

  private libraryClass(descriptor: string): LibraryClass | undefined {
    return this.engine.library.find(({ type }) => type.descriptor === descriptor);
  }

  private load(descriptor: string): DexType {
    const library = this.libraryClass(descriptor);
    const description = library ? undefined : this.engine.describe(descriptor);
    let type = library && typeOfLibraryClass(library);
    type ??= description
      ? this.define(description)
      : createJavaType(descriptor, ACCESS_PUBLIC, typeOfLibraryClass(JavaObject));
    this.types.set(descriptor, type);
    return type;
  }

  private define(description: ClassDescription): DexType {
    const { name, flags, parent, interfaces, methods, inherited, allocator } = description;
    const { code } = this.engine;
    const bases = interfaces.map((base) => this.typeNamed(base));
    const type = createJavaType(name, flags, this.typeNamed(parent), bases);
    type.description = description;
    for (const [key, index] of inherited) type.prototype[key] = code[index];
    if (allocator !== undefined) {
      code[allocator].prototype = type.prototype;
      type.allocator = code[allocator] as never;
    }
    if (flags & ACCESS_INTERFACE) return type;
    for (const [, , , index, key] of methods) if (key !== undefined) type.prototype[key] = code[index];
    return type;
  }

  /**
   * The first values are inherited, so the store in a class's initialiser adds a property. Until a second store, the
   * engine may treat that property as a constant, and `ready` likewise.
   */
  private createStatics(type: DexType): Statics {
    const initial: Members = { type, ready: 0 };
    for (const field of type.description?.statics ?? []) this.setInitialValue(initial, field);
    return Object.create(initial);
  }

  private setInitialValue(holder: Members, [, type, key, value = null]: FieldDescription): void {
    if (typeof value === 'string') {
      holder[key] = type === 'Ljava/lang/Class;' ? this.mirrorOf(this.typeNamed(value)) : this.intern(value);
    } else if (typeof value === 'object' && value !== null) {
      [holder[key], holder[highKeyOf(key)]] = value;
    } else {
      holder[key] = value;
    }
  }
}

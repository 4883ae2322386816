// What the linker tells the runtime about a program. It is JSON, so that a compiled module can hold it.

/** A string stands for a `String`, or for a `Class` in a field of that type. A pair is the halves of a `long`. */
export type StaticValue = null | number | string | readonly [low: number, high: number];

/** `key` is the field's property. The upper half of a `long` is under `highKeyOf(key)`. */
export type FieldDescription = readonly [name: string, type: string, key: string, value?: StaticValue];

/** `code` is an index in the engine's list of code. A virtual method has the `key` by which it is called. */
export type MethodDescription = readonly [name: string, descriptor: string, flags: number, code: number, key?: string];

export type ClassDescription = {
  readonly name: string;
  readonly flags: number;
  readonly parent: string;
  readonly interfaces: readonly string[];
  /** For a nested class. It is empty for an anonymous one. */
  readonly simpleName?: string;
  /** For a nested class: its flags as the source gives them. */
  readonly nestedFlags?: number;
  readonly statics: readonly FieldDescription[];
  readonly fields: readonly FieldDescription[];
  readonly methods: readonly MethodDescription[];
  /** Further entries for the prototype: default methods, and second keys of the class's own. */
  readonly inherited: readonly (readonly [key: string, code: number])[];
  /** Whether it is an interface that is initialised with its classes. */
  readonly hasDefaults?: boolean;
  /** The code that makes an object with every field zero. */
  readonly allocator?: number;
};

/** A call of a method that the receiver may lack, or that the host must supply. */
export type MethodName = readonly [owner: string, name: string, descriptor: string];

/** When the frames of calls are kept. With `auto`, compiled code keeps them if the program can look at them. */
export type StackTraces = 'auto' | 'always' | 'never';

export type ProgramDescription = {
  readonly stackTraces: StackTraces;
  readonly classes: readonly ClassDescription[];
  /** By key, the virtual methods that are called on objects that may lack them. */
  readonly uncertain: readonly (readonly [key: string, ...method: MethodName])[];
  /** The classes that were left out as unreachable, if the program looks classes up by name. */
  readonly omitted: readonly string[];
};

export function highKeyOf(key: string): string {
  return `${key}h`;
}

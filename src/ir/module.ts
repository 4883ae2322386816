// A module has WebAssembly's shape whatever its format: functions, the state they use, imports and exports.

import type { IrFunction } from './function.ts';
import type { Constant } from './ops/op.ts';
import type {
  Export,
  FuncType,
  GlobalType,
  Import,
  MemoryType,
  NumberType,
  RefType,
  Signature,
  TableType,
  TypeDefinition,
} from './types.ts';

export interface FunctionDeclaration {
  /** Its index in the type table. */
  readonly type: number;
  /** For stack traces. */
  readonly name?: string;
  /** Lifts the body, anew on each call, so that only one function is in memory at a time. Absent for an import. */
  readonly build?: () => IrFunction;
  /** Roughly how much work `build` is, in bytes of input. */
  readonly size?: number;
}

/** A value that is worked out when an instance is made. */
export type Initialiser =
  | { readonly kind: 'constant'; readonly type: NumberType | 'v128'; readonly value: Constant }
  | { readonly kind: 'null' }
  | { readonly kind: 'function'; readonly index: number }
  | { readonly kind: 'computed'; readonly build: () => IrFunction };

export interface GlobalDeclaration extends GlobalType {
  /** Absent for an import. */
  readonly initial?: Initialiser;
}

export interface TableDeclaration extends TableType {
  /** Absent for an import, or where the elements start as null. */
  readonly initial?: Initialiser;
}

/** Where an active segment is copied when an instance is made. */
export interface SegmentTarget {
  readonly index: number;
  readonly offset: Initialiser;
}

export interface DataSegment {
  readonly bytes: Uint8Array;
  readonly target?: SegmentTarget;
}

export interface ElementSegment {
  readonly type: RefType;
  readonly items: readonly Initialiser[];
  readonly target?: SegmentTarget;
  /** It only names functions that code refers to, and is empty at run time. */
  readonly declarative?: boolean;
}

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/**
 * Gives a format its own face to the host. The module's `instantiate(host)` becomes
 * `name(link, host, description)`, where `link(imports)` makes an instance in the standard way.
 */
export interface Loader {
  /** A function exported from `runtime/`. */
  readonly name: string;
  readonly description: Json;
  /** Gives TypeScript that declares `Exports`, the type of an instance's exports. */
  readonly declareExports?: () => string;
}

/** Data that a WebAssembly module carries for other tools. */
export interface CustomSection {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The id of the nearest standard section before it, if there is any. */
  readonly after: number | undefined;
}

/** In each list, imports come first. */
export interface IrModule {
  readonly types: readonly TypeDefinition[];
  readonly imports: readonly Import[];
  readonly exports: readonly Export[];
  readonly functions: readonly FunctionDeclaration[];
  readonly tables: readonly TableDeclaration[];
  readonly memories: readonly MemoryType[];
  readonly globals: readonly GlobalDeclaration[];
  /** The index of each tag's type. */
  readonly tags: readonly number[];
  readonly elements: readonly ElementSegment[];
  readonly data: readonly DataSegment[];
  readonly start?: number;
  /** The functions that a `ref.func` may name, beyond those in exports and initialisers. */
  readonly referenced?: readonly number[];
  readonly loader?: Loader;
  /** Only a module that came from WebAssembly has this list. */
  readonly customSections?: readonly CustomSection[];
  /** One run calls few of its functions, so it starts far sooner if each is compiled on its first call. */
  readonly isMostlyCold?: boolean;
}

export const EMPTY_MODULE: IrModule = {
  types: [],
  imports: [],
  exports: [],
  functions: [],
  tables: [],
  memories: [],
  globals: [],
  tags: [],
  elements: [],
  data: [],
};

export function signatureAt(module: IrModule, typeIndex: number): Signature {
  return module.types[typeIndex].composite as FuncType;
}

export function signatureOfFunction(module: IrModule, functionIndex: number): Signature {
  return signatureAt(module, module.functions[functionIndex].type);
}

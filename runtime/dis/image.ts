// All that the runtime needs to know of a module, which is everything but its code. It is plain JSON, so that a
// generated file can carry it.

/** The size of a structure in bytes, and the offsets of the pointers in it. */
export type TypeDescriptor = { readonly size: number; readonly pointers: readonly number[] };

/** One step in filling a module's data. Offsets count from the base: the data itself, or an element of an array. */
export type DataItem =
  | readonly [kind: 'bytes', offset: number, values: readonly number[]]
  /** A big or a real is two words, the low one first. */
  | readonly [kind: 'words' | 'bigs' | 'reals', offset: number, values: readonly number[]]
  | readonly [kind: 'string', offset: number, text: string]
  | readonly [kind: 'array', offset: number, type: number, length: number]
  /** Moves the base to an element of the array at the offset, until the matching `leave`. */
  | readonly [kind: 'enter', offset: number, index: number]
  | readonly [kind: 'leave', offset: number];

export type Imported = { readonly name: string; readonly signature: number };

/** The export that stands for the module's data has -1 as its `pc` and `type`. */
export type Exported = Imported & { readonly pc: number; readonly type: number };

export type Handler = {
  /** Where in the frame the exception is put. */
  readonly slot: number;
  readonly start: number;
  readonly end: number;
  /** A type whose pointers are cleared in the frame, or -1. */
  readonly clears: number;
  /** How many of the first labels match declared exceptions. The rest match strings. */
  readonly declared: number;
  readonly labels: readonly { readonly pattern: string; readonly pc: number }[];
  /** Where any other exception leads, or -1. */
  readonly otherwise: number;
};

export type ModuleImage = {
  readonly name: string;
  readonly dataSize: number;
  /** The first describes the module's data, if it has any. */
  readonly types: readonly TypeDescriptor[];
  readonly data: readonly DataItem[];
  readonly exports: readonly Exported[];
  /** One table for each kind of module that it loads. */
  readonly imports: readonly (readonly Imported[])[];
  readonly handlers: readonly Handler[];
};

/** A module that is part of the program, with what tells that a `load` means it. */
export type BundledModule = { readonly image: ModuleImage; readonly path: string; readonly fingerprint: string };

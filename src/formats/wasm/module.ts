// A WebAssembly module as plain data. Each index space is one array, with its imports first.

import type {
  Export,
  GlobalType,
  Import,
  MemoryType,
  RefType,
  TableType,
  TypeDefinition,
  ValueType,
} from '../../ir/types.ts';

/** Instructions, still encoded, up to and including the final `end`. */
export interface Expression {
  readonly bytes: Uint8Array;
  /** Where `bytes` begins in the file. */
  readonly offset: number;
}

/** Where an entity is declared in the file, for error messages. */
interface Declared {
  readonly offset?: number;
}

export interface LocalRun {
  readonly count: number;
  readonly type: ValueType;
}

export interface FunctionBody extends Expression {
  /** The locals that follow the parameters. */
  readonly locals: readonly LocalRun[];
}

export interface WasmFunction extends Declared {
  readonly typeIndex: number;
  /** Absent from an import. */
  readonly body: FunctionBody | undefined;
}

export interface Table extends TableType, Declared {
  /** Absent from an import, and from a table that starts out null. */
  readonly init: Expression | undefined;
}

export interface Memory extends MemoryType, Declared {}

export interface Global extends GlobalType, Declared {
  /** Absent from an import. */
  readonly init: Expression | undefined;
}

export interface Tag extends Declared {
  readonly typeIndex: number;
}

/** A segment that instantiation copies to position `start` of the table or memory `index`. */
export interface ActiveMode {
  readonly kind: 'active';
  readonly index: number;
  readonly start: Expression;
}

export interface ElementSegment extends Declared {
  readonly type: RefType;
  readonly mode: ActiveMode | { readonly kind: 'passive' | 'declarative' };
  /** A number is a function index, short for `ref.func`. One segment holds only numbers or only expressions. */
  readonly items: readonly (number | Expression)[];
}

export interface DataSegment extends Declared {
  readonly mode: ActiveMode | { readonly kind: 'passive' };
  readonly bytes: Uint8Array;
}

/** The standard sections, in the order that a file must have them. */
export const SECTION_IDS = {
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  tag: 13,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  dataCount: 12,
  code: 10,
  data: 11,
} as const;

export type SectionName = keyof typeof SECTION_IDS;

export interface CustomSection {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The nearest standard section before this one, if there is any. */
  readonly after: SectionName | undefined;
}

export interface WasmModule {
  readonly types: readonly (TypeDefinition & Declared)[];
  readonly imports: readonly Import[];
  readonly functions: readonly WasmFunction[];
  readonly tables: readonly Table[];
  readonly memories: readonly Memory[];
  readonly globals: readonly Global[];
  readonly tags: readonly Tag[];
  readonly exports: readonly (Export & Declared)[];
  readonly start: number | undefined;
  readonly startOffset?: number;
  readonly elements: readonly ElementSegment[];
  readonly data: readonly DataSegment[];
  /** Code may name data segments only if the file has this section. */
  readonly hasDataCount: boolean;
  readonly customSections: readonly CustomSection[];
  /** From the name section, by function index. */
  readonly functionNames: ReadonlyMap<number, string>;
}

// A WebAssembly module that is ready to be written: its structure as data, and its instructions already as bytes.

import type {
  Export,
  GlobalType,
  Import,
  MemoryType,
  RefType,
  TableType,
  TypeDefinition,
  ValueType,
} from '../ir/types.ts';

/** Encoded instructions, with their closing `end`. */
export type Expression = Uint8Array;

export interface FunctionImage {
  readonly type: number;
  /** Absent from an import. */
  readonly code?: { readonly locals: readonly ValueType[]; readonly body: Expression };
}

export interface TableImage extends TableType {
  readonly initial?: Expression;
}

export interface GlobalImage extends GlobalType {
  /** Absent from an import. */
  readonly initial?: Expression;
}

export interface TagImage {
  readonly type: number;
}

/** Where an active segment goes: the index of a table or a memory, and the offset in it. */
export interface Placement {
  readonly target: number;
  readonly offset: Expression;
}

export interface ElementImage {
  readonly mode: Placement | 'passive' | 'declarative';
  /** A list of function indices has the type `(ref func)`. */
  readonly items:
    | { readonly functions: readonly number[] }
    | { readonly type: RefType; readonly expressions: readonly Expression[] };
}

export interface DataImage {
  readonly mode: Placement | 'passive';
  readonly bytes: Uint8Array;
}

export type NameMap = Map<number, string>;

/** The contents of the name section. Locals are listed by function, and fields by type. */
export interface Names {
  module?: string;
  functions?: NameMap;
  locals?: Map<number, NameMap>;
  types?: NameMap;
  tables?: NameMap;
  memories?: NameMap;
  globals?: NameMap;
  elements?: NameMap;
  data?: NameMap;
  fields?: Map<number, NameMap>;
  tags?: NameMap;
}

/** The standard sections as the text format calls them, in the order in which they appear, with their ids. */
export const SECTION_IDS = {
  type: 1,
  import: 2,
  func: 3,
  table: 4,
  memory: 5,
  tag: 13,
  global: 6,
  export: 7,
  start: 8,
  elem: 9,
  datacount: 12,
  code: 10,
  data: 11,
} as const;

export type SectionName = keyof typeof SECTION_IDS;

export interface CustomSection {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Without one, the section goes at the very end. */
  readonly place?: `${'before' | 'after'} ${SectionName}`;
}

/** Each index space lists its imports first. */
export interface ModuleImage {
  readonly types: TypeDefinition[];
  readonly imports: Import[];
  readonly functions: FunctionImage[];
  readonly tables: TableImage[];
  readonly memories: MemoryType[];
  readonly tags: TagImage[];
  readonly globals: GlobalImage[];
  readonly exports: Export[];
  start?: { readonly function: number };
  readonly elements: ElementImage[];
  readonly data: DataImage[];
  /** Set this if any instruction names a data segment, which calls for a data count section. */
  codeUsesData: boolean;
  readonly names: Names;
  readonly customSections: CustomSection[];
}

export function emptyModuleImage(): ModuleImage {
  return {
    types: [],
    imports: [],
    functions: [],
    tables: [],
    memories: [],
    tags: [],
    globals: [],
    exports: [],
    elements: [],
    data: [],
    codeUsesData: false,
    names: {},
    customSections: [],
  };
}

// A file as it was read, before anything has an address. Code is known by its place: its offset in the file.

import type { BpfShape } from '../../../../runtime/bpf/description.ts';
import type { Origin } from '../../../support/origin.ts';
import { decodeInstructions } from '../decode.ts';
import type { Instruction } from '../instructions.ts';
import type { MapType } from '../linux/types.ts';

export interface CodeSection {
  readonly name: string;
  readonly place: number;
  readonly instructions: readonly Instruction[];
}

export interface DataReference {
  readonly kind: 'data';
  readonly section: number;
  readonly offset: number;
}

/** What a relocation makes an instruction or a pointer refer to. */
export type Reference =
  | DataReference
  | { readonly kind: 'map'; readonly index: number }
  | { readonly kind: 'code'; readonly place: number }
  | { readonly kind: 'extern'; readonly name: string; readonly shape: BpfShape };

export interface DataSection {
  readonly name: string;
  readonly place: number;
  readonly size: number;
  readonly writable: boolean;
  /** Empty if it is all zeros. */
  readonly content: Uint8Array;
  /** By offset. */
  readonly pointers: Map<number, Reference>;
  readonly variables: readonly { readonly name: string; readonly offset: number; readonly shape: BpfShape }[];
}

export interface MapDefinition {
  readonly name: string;
  readonly type: MapType;
  readonly key: BpfShape;
  readonly value: BpfShape;
  readonly maxEntries: number;
  /** The place of each program or map that it starts with. */
  readonly initial: readonly (readonly [index: number, place: number])[];
  readonly place: number | undefined;
}

export interface ProgramDefinition {
  readonly name: string;
  readonly section: string;
  readonly place: number;
  /** The name of the struct that its parameter points to. */
  readonly pointee?: string;
}

export interface BpfObject {
  readonly littleEndian: boolean;
  /** Whether its helper numbers surely mean what they do in Linux. Other platforms number their own from 1. */
  readonly isForLinux: boolean;
  /** In order of place. */
  readonly code: readonly CodeSection[];
  readonly functionNames: ReadonlyMap<number, string>;
  readonly programs: readonly ProgramDefinition[];
  readonly references: ReadonlyMap<number, Reference>;
  readonly data: readonly DataSection[];
  readonly maps: readonly MapDefinition[];
  /** In order of place. Each holds until the next. */
  readonly lines: readonly { readonly place: number; readonly origin: Origin }[];
}

/** For a value whose type is not known. */
export function shapeOfSize(size: number): BpfShape {
  return [1, 2, 4, 8].includes(size) ? { kind: 'integer', size, signed: false } : { kind: 'bytes', size };
}

/** Bare instructions are one program, which starts at the first. */
export function readRawObject(bytes: Uint8Array, littleEndian: boolean): BpfObject {
  return {
    littleEndian,
    isForLinux: false,
    code: [{ name: '', place: 0, instructions: decodeInstructions(bytes, 0, littleEndian) }],
    functionNames: new Map([[0, 'main']]),
    programs: [{ name: 'main', section: '', place: 0 }],
    references: new Map(),
    data: [],
    maps: [],
    lines: [],
  };
}

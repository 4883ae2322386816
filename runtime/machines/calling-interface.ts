// The calling interface that the specifications of Beetle, SMite and Mit have in common.

import type { GuestSystem } from '../system/system.ts';
import type { Descriptors } from './descriptors.ts';
import type { MachineEngine, MachineStatistics, Processor, Translator } from './engine.ts';
import type { MachineMemory } from './guest-memory.ts';
import { type ObjectKind, readObjectFile, writeObjectFile } from './object-file.ts';

export interface MachineHost extends Partial<GuestSystem> {
  readonly translator?: Translator;
}

/** What is fixed for one program. */
export interface MachineVariant {
  readonly memoryBytes: number;
  readonly wordBytes: number;
  readonly bigEndian: boolean;
  /** Whether the object file's signature is in lower case. */
  readonly lowerCase: boolean;
}

export interface CallingInterface<Word = number> {
  run(): number;
  /** Gives up once so many instructions have been interpreted. Those that run compiled are not counted. */
  run(maxInterpreted: number): number | undefined;
  singleStep(): number;
  /** Gives 0, or -1 if it does not fit at the address, -2 for a bad header, or -3 for a file that is cut short. */
  loadObject(file: Uint8Array, address: number): number;
  /** Gives the file, or -1. */
  saveObject(address: number, words: number): Uint8Array | -1;
  readonly registers: Record<string, Word | number>;
  readonly memory: MachineMemory;
  /** On the data stack. */
  push(item: Word): void;
  pop(): Word;
  readonly statistics: MachineStatistics;
}

export interface CallableProcessor<Word> extends Processor {
  readonly engine: MachineEngine;
  readonly memory: MachineMemory;
  singleStep(): number;
  /** Unlike the instructions, these throw a `RangeError` if they cannot. */
  hostPush(item: Word): void;
  hostPop(): Word;
}

/** How to read a register, and how to write it if it may change. */
export type RegisterAccess<Word> = readonly [get: () => Word | number, set?: (value: never) => void];

export function createCallingInterface<Word>(
  processor: CallableProcessor<Word>,
  files: Descriptors,
  kind: ObjectKind,
  { wordBytes, bigEndian, lowerCase }: MachineVariant,
  accesses: Record<string, RegisterAccess<Word>>,
): CallingInterface<Word> {
  const { engine, memory } = processor;
  const fits = (address: number, length: number): boolean =>
    address % wordBytes === 0 && address < memory.size && memory.contains(address, length);
  const registers = {};
  for (const [name, [get, set]] of Object.entries(accesses)) {
    Object.defineProperty(registers, name, { get, set: set as (value: unknown) => void, enumerable: true });
  }
  return {
    run(maxInterpreted?: number): number {
      try {
        return engine.run(processor, maxInterpreted) as number;
      } finally {
        files.finish();
      }
    },
    singleStep(): number {
      try {
        return processor.singleStep();
      } finally {
        files.flush();
      }
    },
    loadObject(file: Uint8Array, address: number): number {
      const object = readObjectFile(file, kind);
      if ('fault' in object) return object.fault === 'length' ? -3 : -2;
      const isAlike =
        object.wordBytes === wordBytes && object.bigEndian === bigEndian && object.lowerCase === lowerCase;
      if (kind.hasWordSize && !isAlike) return -2;
      if (!fits(address, object.image.length)) return -1;
      memory.write(address, object.image);
      return 0;
    },
    saveObject(address: number, words: number): Uint8Array | -1 {
      if (!Number.isInteger(words) || !fits(address, words * wordBytes)) return -1;
      return writeObjectFile(kind, { image: memory.read(address, words * wordBytes), bigEndian, wordBytes, lowerCase });
    },
    registers: Object.freeze(registers),
    memory,
    push: (item) => processor.hostPush(item),
    pop: () => processor.hostPop(),
    statistics: engine.statistics,
  };
}

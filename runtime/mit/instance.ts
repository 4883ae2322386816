// A Mit as its host sees it.

import type { Instance } from '../instance.ts';
import {
  type CallingInterface,
  createCallingInterface,
  type MachineHost,
  type MachineVariant,
  type RegisterAccess,
} from '../machines/calling-interface.ts';
import { Descriptors } from '../machines/descriptors.ts';
import { MachineEngine, type MachineStorage } from '../machines/engine.ts';
import type { ObjectKind } from '../machines/object-file.ts';
import { type LinkMachine, linkMachineStorage, type MachineModule } from '../machines/storage.ts';
import { completeSystem } from '../system/system.ts';
import { MIT_ERRORS } from './errors.ts';
import { callMitFunction, createMitLibraries } from './libraries.ts';
import { MitProcessor, mitShape } from './processor.ts';
import { type MitWords, narrowMitWords, wideMitWords } from './words.ts';

export interface Mit<Word = number | bigint> extends CallingInterface<Word> {
  /** What the program gave to the C library's `exit`, which stops it as HALT does. Otherwise 0. */
  exitStatus(): number;
}

export interface MitHost extends MachineHost {
  /** Extra instructions, by the number that follows BRANCH. One that gives a number stops Mit with that code. */
  readonly extras?: Readonly<Record<number, (machine: Mit) => unknown>>;
}

export const MIT_OBJECT: ObjectKind = { signatures: ['MIT\0\0\0', 'mit\0\0\0'], hasWordSize: true };

function registersOf<Word>(cpu: MitProcessor<Word>, variant: MachineVariant): Record<string, RegisterAccess<Word>> {
  const field = (name: 'pc' | 'i' | 'bad'): RegisterAccess<Word> => [
    () => cpu[name],
    (value: number) => Object.assign(cpu, { [name]: cpu.words.from(value) }),
  ];
  return {
    PC: field('pc'),
    I: field('i'),
    BAD: field('bad'),
    STACK_DEPTH: [() => cpu.depth, (depth: number) => cpu.setDepth(Number(depth))],
    ENDISM: [() => Number(variant.bigEndian)],
    WORD_BYTES: [() => variant.wordBytes],
  };
}

function assembleMachine<Word>(
  engine: MachineEngine,
  variant: MachineVariant,
  words: MitWords<Word>,
  host: MitHost,
): Mit<Word> {
  const files = new Descriptors(completeSystem(host));
  let exitStatus: number | undefined;
  const library = (number: number): number | undefined => {
    const callback = host.extras?.[number];
    if (callback !== undefined) {
      files.flush();
      const code = callback(machine as unknown as Mit);
      return typeof code === 'number' && code !== 0 ? code : undefined;
    }
    const functions = libraries[number] ?? cpu.fail(MIT_ERRORS.library);
    exitStatus = undefined;
    callMitFunction(cpu, functions[words.unsigned(cpu.pop())] ?? cpu.fail(MIT_ERRORS.function));
    return exitStatus === undefined ? undefined : MIT_ERRORS.halt;
  };
  const cpu: MitProcessor<Word> = new MitProcessor(engine, variant, words, library);
  const libraries = createMitLibraries(cpu, files, (status) => {
    exitStatus = status;
  });
  const machine: Mit<Word> = {
    ...createCallingInterface(cpu, files, MIT_OBJECT, variant, registersOf(cpu, variant)),
    exitStatus: () => exitStatus ?? 0,
  };
  return machine;
}

export function createMit(storage: MachineStorage, variant: MachineVariant, host: MitHost = {}): Instance {
  const engine = new MachineEngine(mitShape(variant), storage, host.translator);
  const machine =
    variant.wordBytes === 8
      ? assembleMachine(engine, variant, wideMitWords(), host)
      : assembleMachine(engine, variant, narrowMitWords(variant.wordBytes), host);
  return { exports: Object.freeze({ ...machine }) };
}

export function loadMit(link: LinkMachine, host: MitHost | undefined, module: MachineModule<MachineVariant>): Instance {
  return createMit(linkMachineStorage(link, module), module.variant, host);
}

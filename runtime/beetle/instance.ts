// A Beetle as its host sees it.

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
import type { MachineShape } from '../machines/layout.ts';
import type { ObjectKind } from '../machines/object-file.ts';
import { type LinkMachine, linkMachineStorage, type MachineModule } from '../machines/storage.ts';
import { completeSystem } from '../system/system.ts';
import { createBeetleLibrary } from './library.ts';
import { BEETLE_CELLS, BeetleProcessor } from './processor.ts';

type Callback = (machine: CallingInterface) => void;

export interface BeetleHost extends MachineHost {
  /** Further routines for LIB, by number. The number has been popped. */
  readonly library?: Readonly<Record<number, Callback>>;
  readonly os?: Callback;
  /** The routine's address is still on the stack, in whatever form the host and the guest agree on. */
  readonly link?: Callback;
}

export const BEETLE_OBJECT: ObjectKind = { signatures: ['BEETLE\0'], hasWordSize: false };

const NOT_IMPLEMENTED = -257;

export function beetleShape({ memoryBytes }: MachineVariant): MachineShape {
  const stack = { cellBytes: 4, growsUp: false } as const;
  return { memoryBytes, cellShift: 2, registerCount: 2, stacks: [stack, stack] };
}

function registersOf(cpu: BeetleProcessor): Record<string, RegisterAccess<number>> {
  const field = (name: 'ep' | 'a' | 'sp' | 'rp'): RegisterAccess<number> => [
    () => cpu[name],
    (value: number) => Object.assign(cpu, { [name]: value | 0 }),
  ];
  const cell = (address: number): RegisterAccess<number> => [
    () => cpu.load(address),
    (value: number) => cpu.store(address, value),
  ];
  return {
    EP: field('ep'),
    I: [() => cpu.i],
    A: field('a'),
    SP: field('sp'),
    RP: field('rp'),
    THROW: cell(BEETLE_CELLS.THROW),
    BAD: cell(BEETLE_CELLS.BAD),
    NOT_ADDRESS: cell(BEETLE_CELLS.ADDRESS),
    MEMORY: [() => cpu.memory.size],
    ENDISM: [() => 0],
    CHECKED: [() => 1],
  };
}

export function createBeetle(storage: MachineStorage, variant: MachineVariant, host: BeetleHost = {}): Instance {
  const files = new Descriptors(completeSystem(host));
  const callHost = (callback: Callback | undefined): void => {
    files.flush();
    if (callback === undefined) cpu.raise(NOT_IMPLEMENTED);
    callback(machine);
  };
  const library = (number: number): void => {
    const callback = host.library?.[number];
    if (callback !== undefined) cpu.drop(1);
    if (callback !== undefined || routines[number] === undefined) {
      callHost(callback);
      return;
    }
    const [arity, run] = routines[number];
    const results = run(...Array.from({ length: arity }, (_, index) => cpu.peek(arity - index)));
    cpu.drop(arity + 1);
    for (const result of results) cpu.push(result);
  };
  const cpu: BeetleProcessor = new BeetleProcessor(new MachineEngine(beetleShape(variant), storage, host.translator), {
    library,
    os: () => host.os && callHost(host.os),
    link: () => callHost(host.link),
  });
  const routines = createBeetleLibrary(cpu, files);
  const machine = createCallingInterface(cpu, files, BEETLE_OBJECT, variant, registersOf(cpu));
  return { exports: Object.freeze({ ...machine }) };
}

export function loadBeetle(
  link: LinkMachine,
  host: BeetleHost | undefined,
  module: MachineModule<MachineVariant>,
): Instance {
  return createBeetle(linkMachineStorage(link, module), module.variant, host);
}

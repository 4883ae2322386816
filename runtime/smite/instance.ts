// A SMite as its host sees it.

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
import { encodeUtf8 } from '../utf8.ts';
import { createSmiteExtras } from './extras.ts';
import { SmiteProcessor } from './processor.ts';
import { SMITE_STACK_BASES, SMITE_STACK_CELLS, smiteShape } from './shape.ts';

export interface Smite extends CallingInterface {
  /** A view of the bytes, or `undefined`. Write through it only until the machine next runs. */
  nativeAddress(address: number, writable: boolean, length?: number): Uint8Array | undefined;
}

export interface SmiteHost extends MachineHost {
  /** Extra instructions, by opcode from 0x80 to 0xFE. */
  readonly extras?: Readonly<Record<number, (machine: Smite) => void>>;
  /** The routine's address is still on the stack, in whatever form the host and the guest agree on. */
  readonly link?: (machine: Smite) => void;
}

export const SMITE_OBJECT: ObjectKind = { signatures: ['SMITE\0\0', 'smite\0\0'], hasWordSize: false };

const LINK = 0x60;
const FIRST_EXTRA = 0x80;
const ILLEGAL_OPCODE = -256;

function registersOf(cpu: SmiteProcessor): Record<string, RegisterAccess<number>> {
  const field = (name: 'ep' | 'a' | 'sp' | 'rp' | 'handler' | 'bad' | 'badAddress'): RegisterAccess<number> => [
    () => cpu[name],
    (value: number) => Object.assign(cpu, { [name]: value | 0 }),
  ];
  return {
    EP: field('ep'),
    I: [() => cpu.i],
    A: field('a'),
    SP: field('sp'),
    RP: field('rp'),
    THROW: field('handler'),
    BAD: field('bad'),
    NOT_ADDRESS: field('badAddress'),
    S0: [() => SMITE_STACK_BASES[0]],
    R0: [() => SMITE_STACK_BASES[1]],
    HASH_S: [() => SMITE_STACK_CELLS],
    HASH_R: [() => SMITE_STACK_CELLS],
    MEMORY: [() => cpu.memory.size],
    ENDISM: [() => 0],
    CHECKED: [() => 1],
  };
}

export function createSmite(storage: MachineStorage, variant: MachineVariant, host: SmiteHost = {}): Instance {
  const files = new Descriptors(completeSystem(host));
  const { args } = files.system;
  const outside = (opcode: number): void => {
    const callback = opcode === LINK ? host.link : opcode >= FIRST_EXTRA ? host.extras?.[opcode] : undefined;
    const extra = extras[opcode - FIRST_EXTRA];
    if (callback !== undefined) {
      files.flush();
      callback(machine);
    } else if (extra !== undefined) {
      const operands = Array.from({ length: extra[0] }, () => cpu.pop()).reverse();
      if (cpu.exception === 0) for (const result of extra[1](...operands)) cpu.push(result);
    } else {
      cpu.raise(ILLEGAL_OPCODE);
    }
  };
  const engine = new MachineEngine(smiteShape(variant), storage, host.translator);
  const cpu: SmiteProcessor = new SmiteProcessor(engine, encodeUtf8(args.join('')), outside);
  const extras = createSmiteExtras(cpu, files, args.map(encodeUtf8));
  const machine: Smite = {
    ...createCallingInterface(cpu, files, SMITE_OBJECT, variant, registersOf(cpu)),
    nativeAddress: (address, writable, length = 1) => cpu.nativeBytes(address | 0, length >>> 0, writable),
  };
  return { exports: Object.freeze({ ...machine }) };
}

export function loadSmite(
  link: LinkMachine,
  host: SmiteHost | undefined,
  module: MachineModule<MachineVariant>,
): Instance {
  return createSmite(linkMachineStorage(link, module), module.variant, host);
}

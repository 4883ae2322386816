import type { Instance } from '../../../runtime/instance.ts';
import type { CallingInterface, MachineHost, MachineVariant } from '../../../runtime/machines/calling-interface.ts';
import type { MachineStorage } from '../../../runtime/machines/engine.ts';
import type { MachineShape } from '../../../runtime/machines/layout.ts';
import type { ObjectKind } from '../../../runtime/machines/object-file.ts';
import type { Machine, StackDescription } from '../machine.ts';
import type { Dialect } from './generate.ts';
import type { Instruction, InstructionSet } from './instruction-set.ts';
import { liftWord } from './lift-word.ts';

/** All that tells one of the packed machines from the others. */
export interface PackedMachine extends Omit<InstructionSet, 'wordBytes'> {
  readonly name: string;
  readonly textExtension: string;
  readonly objectKind: ObjectKind;
  /** What the instructions do in a file whose signature is in lower case, if that differs. */
  readonly lowerCaseInstructions?: readonly Instruction[];
  readonly loadAddress: number;
  readonly takesNoArguments?: boolean;
  /** TypeScript for the exports that it has beyond the calling interface. */
  readonly furtherExports?: string;
  /** The name of the loader in `runtime/`. */
  readonly loader: string;
  shape(variant: MachineVariant): MachineShape;
  /** For each stack, how compiled code treats it. */
  readonly stacks: readonly Pick<StackDescription, 'forgetsPopped' | 'carried'>[];
  create(storage: MachineStorage, variant: MachineVariant, host?: MachineHost): Instance;
  /** What went wrong, by the reason code with which the machine itself stops. */
  readonly failures: Readonly<Record<number, string | undefined>>;
  /** The registers that show where. */
  readonly registersOfFailure: readonly string[];
  /** The exit status for the code with which it stopped, if that is not the code itself. */
  exitStatus?(code: number, machine: CallingInterface): number;
  /** Says why a file that is not an object file cannot be run, if it is of a known kind. */
  refusalOf?(bytes: Uint8Array): string | undefined;
  dialect(): Promise<Dialect>;
}

export function describeMachine(packed: PackedMachine, variant: MachineVariant): Machine {
  const shape = packed.shape(variant);
  const instructions = (variant.lowerCase && packed.lowerCaseInstructions) || packed.instructions;
  const set = { instructions, isSigned: packed.isSigned, wordBytes: variant.wordBytes };
  return {
    ...shape,
    stacks: shape.stacks.map((stack, index) => ({ ...stack, ...packed.stacks[index] })),
    bigEndian: variant.bigEndian,
    lift: (lifter, address) => liftWord(set, lifter, address),
  };
}

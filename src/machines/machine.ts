// What a format says about its machine in order to have it compiled. See docs/machines.md.

import type { MachineShape, StackShape } from '../../runtime/machines/layout.ts';
import type { Value } from '../ir/function.ts';
import type { Lifter } from './lifter.ts';

export interface StackDescription extends StackShape {
  /** Whether the guest can never see a cell again once it is popped, so that it need not be written. */
  readonly forgetsPopped?: boolean;
  /** How many of the top cells stay in variables across jumps. At most 8. */
  readonly carried?: number;
}

/** Where control goes after an instruction. */
export type Flow =
  | { readonly kind: 'next'; readonly address: number }
  | { readonly kind: 'jump'; readonly target: Value }
  /** A jump that is expected to come back. The description itself puts the return address where it belongs. */
  | { readonly kind: 'call'; readonly target: Value; readonly returnAddress: number }
  /** The interpreter executes this instruction, and then probably reaches `resume`. */
  | { readonly kind: 'interpret'; readonly resume?: number }
  /** Likewise, but the instruction is undefined, which suggests that these bytes are not code. */
  | { readonly kind: 'undefined' };

export interface Machine extends MachineShape {
  readonly stacks: readonly StackDescription[];
  /** Of code, of memory, and of the stacks that lie in it. */
  readonly bigEndian?: boolean;
  /** Describes what the instruction at an address does when nothing goes wrong. */
  lift(lifter: Lifter, address: number): Flow;
}

/** Bytes that code may be made from. */
export interface Code {
  readonly bytes: Uint8Array;
  /** The address of the first. */
  readonly address: number;
  /** Where the first is in the input file, for source maps. Absent for code that the guest wrote. */
  readonly fileOffset?: number;
}

export const next = (address: number): Flow => ({ kind: 'next', address });
export const jump = (target: Value): Flow => ({ kind: 'jump', target });
export const call = (target: Value, returnAddress: number): Flow => ({ kind: 'call', target, returnAddress });
export const interpret = (resume?: number): Flow => ({ kind: 'interpret', resume });
export const UNDEFINED: Flow = { kind: 'undefined' };

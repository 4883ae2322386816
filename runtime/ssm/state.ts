// What SSM's interpreter and its compiled code agree on.

import type { MachineShape } from '../machines/layout.ts';

export const SSM_WORDS = 32768;

/** Registers 0 to 7 are the general ones. In compiled code `$gp` and `$sp` are the edges of stacks, and count bytes. */
export const SSM_GP = 0;
export const SSM_SP = 1;
export const SSM_FP = 2;
export const SSM_RA = 7;
export const SSM_HI = 8;
export const SSM_LO = 9;
/** Where a traced instruction leaves the PC. */
export const SSM_TRACED_PC = 10;

/** The code address of an instruction is four times its word address. Adding this gives that of its traced form. */
export const SSM_TRACED = 2;

/** The traced form of an instruction ends by jumping here, where there is no code, so that the state gets printed. */
export const SSM_PAUSE: number = 4 * (SSM_WORDS - 1) + SSM_TRACED;

/** The globals count as a stack, which tells the compiler that they are apart from the real one and from the code. */
export const SSM_SHAPE: MachineShape = {
  memoryBytes: 4 * SSM_WORDS,
  cellShift: 1,
  registerCount: 11,
  stacks: [
    { cellBytes: 4, growsUp: true },
    { cellBytes: 4, growsUp: false },
  ],
};

/** All of a program but its text. */
export type SsmProgram = {
  readonly entry: number;
  readonly dataStart: number;
  readonly data: readonly number[];
  readonly stackBottom: number;
  /** Whether tracing is on at the start. */
  readonly trace: boolean;
};

export interface SsmState {
  readonly pc: number;
  /** The general registers, then HI and LO. */
  readonly registers: Int32Array;
  readonly memory: Int32Array;
}

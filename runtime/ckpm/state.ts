// What CKPM's interpreter and its compiled code agree on. Memory holds code, data, arguments, heap and stack in turn.

import type { MachineShape } from '../machines/layout.ts';

export const CKPM_SP = 0;
export const CKPM_FP = 1;

/** The return address that `main` is called with. */
export const CKPM_EXIT = -1;

export type CkpmProgram = {
  readonly memoryBytes: number;
  readonly codeBytes: number;
  /** Of code and data. */
  readonly imageBytes: number;
  readonly main: number;
};

/** The stack has the last quarter of memory. */
export function ckpmStackStart(memoryBytes: number): number {
  return memoryBytes - memoryBytes / 4;
}

export function ckpmShape({ memoryBytes }: CkpmProgram): MachineShape {
  const stack = { cellBytes: 4, growsUp: true, bounds: [ckpmStackStart(memoryBytes), memoryBytes] } as const;
  return { memoryBytes, cellShift: 0, registerCount: 2, stacks: [stack] };
}

export interface CkpmState {
  readonly pc: number;
  readonly sp: number;
  readonly fp: number;
  readonly memory: Uint8Array;
}

// What Cm's interpreter and its compiled code agree on.
//
// The specification has one stack. No instruction may see how a frame is laid out in it, so we keep frames on a second
// stack, where variable k is always k cells below the top. From the bottom, a frame is the return address, the
// caller's frame info, the edge of the operand stack when the function began, and the variables.

import type { MachineShape } from '../machines/layout.ts';

export const CM_STACK_CELLS: number = 1 << 17;

/** The first two registers are the edges of the stacks. */
export const CM_OPERANDS = 0;
export const CM_FRAMES = 1;
/** Twice the number of variables in the current frame, plus one if the function returns a value. */
export const CM_FRAME_INFO = 2;

/** Code that has no frame may use every variable that an instruction can name. */
export const CM_OUTER_VARIABLES = 256;

export function cmShape(codeBytes: number): MachineShape {
  const stack = { cellBytes: 4, growsUp: true, capacity: CM_STACK_CELLS } as const;
  return { memoryBytes: 0, codeBytes, cellShift: 0, registerCount: 3, stacks: [stack, stack] };
}

export interface CmState {
  readonly pc: number;
  /** The operands of all frames, with the top one last. */
  readonly stack: number[];
  readonly variables: number[];
}

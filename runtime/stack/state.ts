// What Stack's interpreter and its compiled code agree on.

import type { MachineShape } from '../machines/layout.ts';

export const STACK_CAPACITY = 100;

/** By their code. */
export const STACK_STATUSES = [
  'OKAY',
  'HALT',
  'INVALID ADDRESS',
  'INVALID INSTRUCTION',
  'INVALID OPERAND',
  'STACK OVERFLOW',
  'STACK UNDERFLOW',
] as const;

export type StackStatus = (typeof STACK_STATUSES)[number];

/** The stacks are the operands and the return addresses. Memory holds a copy of the program, for FETCH to read. */
export function stackShape(programBytes: number): MachineShape {
  const stack = { cellBytes: 4, growsUp: true, capacity: STACK_CAPACITY } as const;
  return { memoryBytes: programBytes, codeBytes: programBytes, cellShift: 0, registerCount: 2, stacks: [stack, stack] };
}

export interface StackState {
  readonly status: StackStatus;
  /** Of the next instruction, or of the one that stopped the machine. */
  readonly address: number;
  /** With the top last. */
  readonly stack: number[];
  readonly returns: number[];
  /** The milliseconds that the program has waited. */
  readonly time: number;
}

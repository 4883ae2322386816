import type { MachineVariant } from '../machines/calling-interface.ts';
import type { MachineShape } from '../machines/layout.ts';

/** S0 and R0, as signed cells. The first item lies one cell above. */
export const SMITE_STACK_BASES = [0xfe000000 | 0, 0xff000000 | 0];

export const SMITE_STACK_CELLS = 16384;

export function smiteShape({ memoryBytes }: MachineVariant): MachineShape {
  const stack = { cellBytes: 4, growsUp: true, capacity: SMITE_STACK_CELLS } as const;
  return { memoryBytes, cellShift: 2, registerCount: 2, stacks: [stack, stack] };
}

// Where a machine's state lies in its one linear memory, which the interpreter and all compiled code share.

export interface StackShape {
  readonly cellBytes: 4 | 8;
  readonly growsUp: boolean;
  /** The number of cells of a stack that has storage of its own. Absent if it lies in the guest's memory. */
  readonly capacity?: number;
  /** The start and end of a part of the guest's memory that is kept for this stack, and never holds code. */
  readonly bounds?: readonly [number, number];
}

export interface MachineShape {
  /** The guest's memory starts at linear address 0. */
  readonly memoryBytes: number;
  /** The size of code that lies apart from memory, and so cannot be written. Absent if code is fetched from memory. */
  readonly codeBytes?: number;
  /** Code addresses are multiples of 2 to this power, and writes to code are tracked in cells of that size. */
  readonly cellShift: number;
  /** Registers are i32. The first ones are the edges of the stacks: the address between used and free cells. */
  readonly registerCount: number;
  readonly stacks: readonly StackShape[];
}

/** Linear addresses. */
export interface MachineLayout {
  /** For each stack, the start and end of its own storage or else of the guest's memory. */
  readonly stacks: readonly (readonly [number, number])[];
  readonly registers: number;
  /** For each stack, two words: the range of addresses within which compiled code may use it. */
  readonly windows: number;
  /** Two words, low first: what is left of an instruction word in the middle of which compiled code stopped. */
  readonly rest: number;
  /** A byte for each cell of memory, set if compiled code may have been made from the cell. */
  readonly watched: number;
  /** A byte for each trace of the image, set once it is out of date. The layout ends with these. */
  readonly stale: number;
}

/** Compiled code reads a stack's top cells before it knows that they exist, so this much must lie around any stack. */
export const STACK_MARGIN = 64;

function roundUp(address: number): number {
  return Math.ceil(address / 8) * 8;
}

export function layOutMachine(shape: MachineShape): MachineLayout {
  let end = roundUp(shape.memoryBytes) + STACK_MARGIN;
  const allot = (bytes: number): number => {
    const start = end;
    end += roundUp(bytes);
    return start;
  };
  const stacks = shape.stacks.map(({ capacity, cellBytes, bounds }): readonly [number, number] => {
    if (capacity === undefined) return bounds ?? [0, shape.memoryBytes];
    const start = allot(capacity * cellBytes + STACK_MARGIN);
    return [start, start + capacity * cellBytes];
  });
  return {
    stacks,
    registers: allot(4 * shape.registerCount),
    windows: allot(8 * stacks.length),
    rest: allot(8),
    watched: allot((shape.memoryBytes >>> shape.cellShift) + 1),
    stale: end,
  };
}

// A stack in the guest's memory may run into another stack, or into code. Compiled code assumes that it does not, and
// checks only that each stack stays within a window, which is placed here so as to make the assumption true.

import type { CodeCache } from './code-cache.ts';
import { type MachineLayout, type MachineShape, STACK_MARGIN } from './layout.ts';

/** How many cells are searched for code on each side. A stack that goes further gets a new window. */
const REACH = 16384;

interface Clearing {
  readonly start: number;
  readonly end: number;
  readonly version: number;
}

export class StackWindows {
  private readonly shape: MachineShape;
  private readonly layout: MachineLayout;
  private readonly cache: CodeCache;
  private readonly windows: Int32Array;
  private readonly clearings: Clearing[];

  constructor(buffer: ArrayBufferLike, shape: MachineShape, layout: MachineLayout, cache: CodeCache) {
    this.shape = shape;
    this.layout = layout;
    this.cache = cache;
    this.windows = new Int32Array(buffer, layout.windows, 2 * shape.stacks.length);
    this.clearings = shape.stacks.map(() => ({ start: 0, end: 0, version: -1 }));
  }

  /** Gives false if a stack's edge is where compiled code cannot use it. */
  place(edges: Int32Array): boolean {
    const { stacks } = this.shape;
    for (let index = 0; index < stacks.length; index++) {
      const edge = edges[index];
      const bounds = this.layout.stacks[index];
      if (edge < bounds[0] || edge > bounds[1]) return false;
      if (stacks[index].capacity !== undefined || stacks[index].bounds !== undefined) continue;
      let { start, end } = this.clearingAround(index, edge);
      for (let other = 0; other < stacks.length; other++) {
        if (other === index || stacks[other].capacity !== undefined) continue;
        const halfway = (edge + edges[other]) >>> 1;
        if (edges[other] > edge || (edges[other] === edge && other > index)) end = Math.min(end, halfway);
        else start = Math.max(start, halfway);
      }
      if (edge < start || edge > end) return false;
      this.windows[2 * index] = start;
      this.windows[2 * index + 1] = end;
    }
    return true;
  }

  /** A range that holds no compiled code. */
  private clearingAround(index: number, edge: number): Clearing {
    const { watched, version } = this.cache;
    const known = this.clearings[index];
    if (known.version === version && edge > known.start && edge <= known.end) return known;
    const { cellShift, memoryBytes } = this.shape;
    const cell = edge >>> cellShift;
    const first = Math.max(cell - REACH, 0);
    const codeBelow = watched.subarray(first, cell).lastIndexOf(1);
    const codeAbove = watched.subarray(cell, cell + REACH).indexOf(1);
    const start = Math.max((first + codeBelow + 1) << cellShift, STACK_MARGIN);
    const end = Math.min((cell + (codeAbove < 0 ? REACH : codeAbove)) << cellShift, memoryBytes);
    this.clearings[index] = { start, end, version };
    return this.clearings[index];
  }
}

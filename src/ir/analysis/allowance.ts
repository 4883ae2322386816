import type { IrFunction } from '../function.ts';

/** Three times what the largest functions of CPython and PostgreSQL need. */
const BASE_STEPS = 500_000;
const STEPS_PER_BLOCK = 16;
const STEPS_PER_USE = 16;

/**
 * Bounds the edges that are followed to find where each of a function's variables or values is live, so that the total
 * is linear in the function's size. Each walk adds to the allowance, and so a short one is never refused.
 */
export class WalkAllowance {
  private steps: number;

  constructor(fn: IrFunction) {
    this.steps = BASE_STEPS + STEPS_PER_BLOCK * fn.blocks.length;
  }

  grant(uses: number): void {
    this.steps += STEPS_PER_USE * uses;
  }

  /** Whether there was that much left. */
  spend(steps: number): boolean {
    if (steps > this.steps) return false;
    this.steps -= steps;
    return true;
  }
}

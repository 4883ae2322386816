import { BPF_FRAME_SIZE } from '../../../../runtime/bpf/layout.ts';
import { FRAME_POINTER } from '../instructions.ts';
import { type Fact, FRAME_TOP, join, UNKNOWN, ZERO } from './facts.ts';

export const STACK_SLOT_SIZE = 8;
export const STACK_SLOTS = BPF_FRAME_SIZE / STACK_SLOT_SIZE;

export const ARGUMENT_REGISTERS: readonly number[] = [1, 2, 3, 4, 5];

/** The slot that holds the byte at an offset from r10. Slots are numbered from the lowest address. */
export function slotAt(offset: number): number {
  return Math.floor((offset + BPF_FRAME_SIZE) / STACK_SLOT_SIZE);
}

/** What is known of every register and stack slot at one point of a function. */
export class State {
  registers: Fact[];
  slots: Fact[];

  private constructor(registers: Fact[], slots: Fact[]) {
    this.registers = registers;
    this.slots = slots;
  }

  static onEntry(args: readonly Fact[]): State {
    return new State([ZERO, ...args, ZERO, ZERO, ZERO, ZERO, FRAME_TOP], new Array(STACK_SLOTS).fill(ZERO));
  }

  /** This holds everywhere in a function whose frame has escaped. */
  static unknown(): State {
    return new State([...new Array(FRAME_POINTER).fill(UNKNOWN), FRAME_TOP], new Array(STACK_SLOTS).fill(UNKNOWN));
  }

  copy(): State {
    return new State(this.registers.slice(), this.slots.slice());
  }

  updateAll(change: (fact: Fact) => Fact): void {
    this.registers = this.registers.map(change);
    this.slots = this.slots.map(change);
  }

  /** Makes this state cover another too, and says whether that changed it. */
  absorb(other: State, stops: readonly bigint[] | undefined): boolean {
    let changed = false;
    for (const part of ['registers', 'slots'] as const) {
      const facts = this[part];
      for (let index = 0; index < facts.length; index++) {
        const joined = join(facts[index], other[part][index], stops);
        changed ||= joined !== facts[index];
        facts[index] = joined;
      }
    }
    return changed;
  }
}

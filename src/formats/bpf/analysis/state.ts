import { BPF_FRAME_SIZE } from '../../../../runtime/bpf/layout.ts';
import { FRAME_POINTER } from '../instructions.ts';
import { type Fact, FRAME_TOP, join, numberIn, OBSCURE, UNKNOWN, valuesOf, ZERO } from './facts.ts';
import { add, constantOf, exactly, isWithin, MODEST, type Range, restrict } from './range.ts';

export const STACK_SLOT_SIZE = 8;
export const STACK_SLOTS = BPF_FRAME_SIZE / STACK_SLOT_SIZE;

export const ARGUMENT_REGISTERS: readonly number[] = [1, 2, 3, 4, 5];

/** The slot that holds the byte at an offset from r10. Slots are numbered from the lowest address. */
export function slotAt(offset: number): number {
  return Math.floor((offset + BPF_FRAME_SIZE) / STACK_SLOT_SIZE);
}

/** What is known of every register and stack slot at one point of a function. */
export class State {
  readonly registers: Fact[];
  readonly slots: Fact[];
  /** The input is known to be at least this long. */
  private leastLength = 0;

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
    const copy = new State(this.registers.slice(), this.slots.slice());
    copy.leastLength = this.leastLength;
    return copy;
  }

  /** The fact, with any room that follows from the least length of the input. */
  withRoom(fact: Fact): Fact {
    const mayIndexInput = fact.base.kind === 'input' || fact.base.kind === 'number';
    const room = mayIndexInput && this.leastLength > 0 ? this.leastLength - Number(fact.offset.max) : -1;
    return room > (fact.room ?? -1) && isWithin(fact.offset, MODEST) ? { ...fact, room } : fact;
  }

  /** Gives a register an anchor, if it lacks one and can use one. */
  anchor(register: number, id: number): void {
    const fact = this.registers[register];
    if (fact.anchor !== undefined || fact === OBSCURE || constantOf(fact.offset) !== undefined) return;
    this.registers[register] = { ...fact, anchor: { id, distance: 0 } };
  }

  /** Notes more about a register's offset, and so about each offset that has the same anchor. */
  learn(register: number, offset: Range, room = -1): void {
    const fact = this.registers[register];
    const isModest = isWithin(offset, MODEST);
    const knownRoom = isModest ? Math.max(room, fact.room ?? -1) : -1;
    if (knownRoom >= 0) this.leastLength = Math.max(this.leastLength, Number(offset.min) + knownRoom);
    const improve = (other: Fact, distance: number): Fact => {
      const { min, max } = add(offset, exactly(BigInt(distance)));
      const hasMoreRoom = knownRoom >= 0 && knownRoom - distance > (other.room ?? -1);
      return {
        ...other,
        offset: restrict(other.offset, min, max) ?? other.offset,
        room: hasMoreRoom ? knownRoom - distance : other.room,
      };
    };
    const { anchor } = fact;
    if (anchor === undefined) this.registers[register] = improve(fact, 0);
    else
      this.updateAll((other) =>
        other.anchor?.id === anchor.id ? improve(other, other.anchor.distance - anchor.distance) : other,
      );
  }

  /** For when the input may have moved. */
  forgetInput(): void {
    this.leastLength = 0;
    this.updateAll((fact) => {
      if (fact.base.kind === 'input') return numberIn(valuesOf(fact));
      return fact.room === undefined ? fact : { ...fact, room: undefined };
    });
  }

  /** Makes this state cover another too, and says whether that changed it. With `stops`, it widens. */
  absorb(other: State, stops: readonly bigint[] | undefined): boolean {
    let changed = false;
    for (const part of ['registers', 'slots'] as const) {
      for (const [index, fact] of this[part].entries()) {
        if (fact === other[part][index]) continue;
        const old = this.withRoom(fact);
        const joined = join(old, other.withRoom(other[part][index]), stops);
        if (joined === old) continue;
        this[part][index] = joined;
        changed = true;
      }
    }
    if (other.leastLength >= this.leastLength) return changed;
    this.leastLength = stops === undefined ? other.leastLength : 0;
    return true;
  }

  private updateAll(change: (fact: Fact) => Fact): void {
    for (const facts of [this.registers, this.slots]) {
      for (let index = 0; index < facts.length; index++) facts[index] = change(facts[index]);
    }
  }
}

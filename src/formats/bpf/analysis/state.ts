import { BPF_FRAME_SIZE } from '../../../../runtime/bpf/layout.ts';
import { FRAME_POINTER } from '../instructions.ts';
import { joinAnchors } from './anchors.ts';
import { type Fact, FRAME_TOP, join, numberIn, OBSCURE, roomOf, UNKNOWN, usefulRoom, valuesOf, ZERO } from './facts.ts';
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
    if (this.leastLength === 0 || (fact.base.kind !== 'input' && fact.base.kind !== 'number')) return fact;
    const room = this.leastLength - Number(fact.offset.max);
    return room >= 0 && room > roomOf(fact) && isWithin(fact.offset, MODEST) ? { ...fact, room } : fact;
  }

  /** Calls and legacy packet loads leave zero in r1 to r5. */
  setResultOfCall(result: Fact): void {
    this.registers[0] = result;
    for (const register of ARGUMENT_REGISTERS) this.registers[register] = ZERO;
  }

  /** Gives a register an anchor, if it lacks one and can use one. */
  anchor(register: number, id: number): void {
    const fact = this.registers[register];
    if (fact.anchor !== undefined || fact === OBSCURE || constantOf(fact.offset) !== undefined) return;
    this.registers[register] = { ...fact, anchor: { id, distance: 0 } };
  }

  /** Notes more about a register's offset, and so about each offset that has the same anchor. */
  learn(register: number, offset: Range, room = Number.NEGATIVE_INFINITY): void {
    const fact = this.registers[register];
    const knownRoom = isWithin(offset, MODEST) ? Math.max(room, roomOf(fact)) : Number.NEGATIVE_INFINITY;
    this.leastLength = Math.max(this.leastLength, Number(offset.min) + knownRoom);
    const improve = (other: Fact, distance: number): Fact => {
      const { min, max } = add(offset, exactly(BigInt(distance)));
      const narrowed = restrict(other.offset, min, max) ?? other.offset;
      return { ...other, offset: narrowed, room: usefulRoom(Math.max(knownRoom - distance, roomOf(other))) };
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
    const facts = [...this.registers, ...this.slots];
    const otherFacts = [...other.registers, ...other.slots];
    const { anchors, lostAny } = joinAnchors(facts, otherFacts);
    let changed = lostAny;
    for (const [position, fact] of facts.entries()) {
      const anchor = anchors[position];
      if (fact === otherFacts[position] && fact.anchor === undefined) continue;
      const old = this.withRoom(fact);
      const joined = join(old, other.withRoom(otherFacts[position]), stops);
      changed ||= joined !== old;
      const kept = joined === old ? fact : joined;
      const result = kept.anchor === anchor ? kept : { ...kept, anchor };
      if (position <= FRAME_POINTER) this.registers[position] = result;
      else this.slots[position - this.registers.length] = result;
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

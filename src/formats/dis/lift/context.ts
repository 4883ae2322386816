// What the lifting of one routine works with, and the reading and writing of operands.

import type { FaultName } from '../../../../runtime/dis/faults.ts';
import { DIS_NIL } from '../../../../runtime/dis/memory/layout.ts';
import type { Variable } from '../../../ir/builder.ts';
import type { Block, Value } from '../../../ir/function.ts';
import { type Instruction, type Operand, sizeOfUse } from '../module.ts';
import type { Use } from '../opcodes.ts';
import { type CellSet, isRegular, wordCell } from './cells.ts';
import { isResultOperand } from './conventions.ts';
import type { DisBuilder, Kind } from './emitter.ts';
import { FrameSlots } from './frame.ts';
import type { FrameLayout } from './layout.ts';
import type { Facts, Liveness } from './liveness.ts';
import { Stops } from './stops.ts';

/** Where an operand is. */
export type Place =
  | { readonly in: 'constant'; readonly value: number }
  | { readonly in: 'slot'; readonly offset: number }
  /** The base is a multiple of four, unless it `mayBeOdd`. */
  | { readonly in: 'memory'; readonly base: Value; readonly offset: number; readonly mayBeOdd?: boolean }
  /** The value that the function will return. */
  | { readonly in: 'result'; readonly variable: Variable };

export interface Operands {
  readonly s: Place;
  readonly m: Place;
  readonly d: Place;
}

export type Lift = (context: Context, operands: Operands) => void;

/** The three functions that a routine can become. */
export type Variant = 'direct' | 'framed' | 'resuming';

/** What a routine needs from the module around it. */
export interface Surroundings {
  call(b: DisBuilder, routine: number, variant: Variant, args: Value[]): Value;
  /** Gives the block that an edge from the current instruction leads to. */
  edgeTo(pc: number): Block;
}

const KIND_OF_USE: Readonly<Partial<Record<string, Kind>>> = {
  b: 'byte',
  h: 'short',
  w: 'word',
  p: 'word',
  l: 'big',
  f: 'real',
};

export const kindOfUse = (use: Use): Kind => KIND_OF_USE[use.toLowerCase()] as Kind;

export function placeAfter(place: Place, bytes: number): Place {
  return place.in === 'slot' || place.in === 'memory' ? { ...place, offset: place.offset + bytes } : place;
}

export class Context {
  readonly b: DisBuilder;
  readonly layout: FrameLayout;
  readonly liveness: Liveness;
  readonly slots: FrameSlots;
  readonly stops: Stops;
  readonly around: Surroundings;
  /** The address of the module's data. */
  readonly data: Value;
  /** How much of the host's stack is in use. */
  readonly stackWords: Value;
  /** In a function that returns its result. */
  readonly result: Variable | undefined;
  /** Whether the frame is in memory throughout, and not only while a window is open. */
  readonly hasFrame: boolean;
  facts!: Facts;
  /** The cells that the current instruction need not test for nil. */
  notNil: CellSet = 0n;
  /** A slot whose reference this instruction takes over, and one whose reference the last one took. */
  givenAway: number | undefined = undefined;
  emptied: number | undefined = undefined;

  constructor(b: DisBuilder, layout: FrameLayout, liveness: Liveness, variant: Variant, around: Surroundings) {
    const [returned] = b.fn.signature.results;
    this.b = b;
    this.layout = layout;
    this.liveness = liveness;
    this.slots = new FrameSlots(b, layout, liveness.cells);
    this.stops = new Stops(b, layout, liveness, this.slots);
    this.around = around;
    [this.data, this.stackWords] = b.params;
    this.result = returned && b.newVariable(returned);
    this.hasFrame = variant !== 'direct' || layout.needsFrame;
  }

  get instruction(): Instruction {
    return this.layout.plan.module.code[this.facts.step.pc];
  }

  raiseIf(condition: Value, fault: FaultName): void {
    this.b.leaveIf(condition, this.stops.raise(this.facts, fault));
  }

  /** After a service that may have raised. */
  checkRaised(): void {
    this.b.leaveIf(this.b.field('machine', 'stopping'), this.stops.raise(this.facts));
  }

  /** Reads a pointer, and raises if it is nil. */
  follow(place: Place, fault: FaultName = 'nil'): Value {
    const pointer = this.read(place, 'word');
    const cell = place.in === 'slot' ? this.liveness.cells.bit(wordCell(place.offset)) : 0n;
    if ((this.notNil & cell) === 0n) this.raiseIf(this.b.isNil(pointer), fault);
    this.notNil |= cell;
    return pointer;
  }

  locate(operand: Operand, use: Use): Place {
    const { layout, facts, slots, result } = this;
    const { mode, value, field } = operand;
    if (use === '-' || mode === 'none' || mode === 'immediate') return { in: 'constant', value };
    if (mode === 'mp' && value === layout.plan.nilSlot && (use === 'p' || use === 'w'))
      return { in: 'constant', value: DIS_NIL };
    if (mode === 'mp') return { in: 'memory', base: this.data, offset: value };
    const through = (base: Value): Place => ({
      in: 'memory',
      base,
      offset: field,
      mayBeOdd: !this.isAligned(operand, use),
    });
    if (mode === '(mp)') return through(this.follow({ in: 'memory', base: this.data, offset: value }));
    if (result && isResultOperand(operand)) return { in: 'result', variable: result };
    const offset = layout.slotOf(facts.step, operand);
    if (offset === undefined) {
      const holder: Place =
        value % 4 === 0 ? { in: 'slot', offset: value } : { in: 'memory', base: slots.address, offset: value };
      const isAddress = isResultOperand(operand) || facts.step.pending.some(({ slot }) => slot === value);
      return through(isAddress ? this.read(holder, 'word') : this.follow(holder));
    }
    const inCells =
      mode !== 'fp' || isRegular(layout.type, offset, sizeOfUse(layout.plan.module, this.instruction, use), use);
    return inCells ? { in: 'slot', offset } : { in: 'memory', base: slots.address, offset };
  }

  read(place: Place, kind: Kind): Value {
    const { b } = this;
    switch (place.in) {
      case 'constant':
        if (kind === 'big') return b.i64(BigInt(place.value));
        if (kind === 'real') return b.f64(place.value);
        return b.i32(kind === 'word' ? place.value : kind === 'byte' ? place.value & 0xff : (place.value << 16) >> 16);
      case 'slot':
        return kind === 'word' && this.isKnownNil(place.offset) ? b.nil : this.slots.read(kind, place.offset);
      case 'memory':
        return b.load(kind, place.base, place.offset, place.mayBeOdd);
      case 'result':
        return b.get(place.variable);
    }
  }

  word(place: Place): Value {
    return this.read(place, 'word');
  }

  /** A byte need not be cut to size. */
  write(place: Place, kind: Kind, value: Value): void {
    if (place.in === 'memory') this.b.store(kind, place.base, place.offset, value, place.mayBeOdd);
    if (place.in === 'result') this.b.set(place.variable, value);
    if (place.in === 'slot') this.slots.write(kind, place.offset, value);
  }

  /** Stores a reference that is ours, and releases the one that was there. */
  replace(place: Place, pointer: Value): void {
    const old = place.in === 'result' ? this.b.nil : this.word(place);
    this.write(place, 'word', pointer);
    this.b.release(old);
  }

  /** For an operand that is in memory or is an immediate, as are all whose address an instruction takes. */
  addressOf(place: Place): Value {
    if (place.in === 'memory') return this.b.add(place.base, place.offset);
    if (place.in === 'constant') return this.b.service('machine.addressOfConstant', place.value);
    return this.b.add(this.slots.address, (place as { offset: number }).offset);
  }

  isKnownNil(offset: number): boolean {
    const { cells, pointers } = this.liveness;
    return offset === this.emptied || (cells.bit(wordCell(offset)) & pointers & ~this.facts.heldBefore) !== 0n;
  }

  /** Runs an instruction with the cells of its window in memory. `check` may leave before the frame is given back. */
  withWindow(lift: () => void, check: () => void): void {
    const { b, slots, facts, layout } = this;
    const { pointers } = this.liveness;
    const borrowsFrame = facts.opensWindow && !this.hasFrame;
    if (borrowsFrame) slots.address = b.service('heap.createFrame', b.typeNumber(layout.routine.frameType));
    slots.store(facts.window & (facts.liveBefore | pointers));
    lift();
    slots.load(
      facts.window & (facts.liveAfter | facts.liveInHandlers | pointers) & ~this.liveness.cells.setOf(facts.writes),
    );
    check();
    if (!borrowsFrame) return;
    b.service('heap.discard', slots.address);
    slots.address = b.i32(0);
  }

  /** Objects, frames, pointers and the elements of word arrays are aligned. Any other address may be a byte's. */
  private isAligned({ mode, value }: Operand, use: Use): boolean {
    const { step } = this.facts;
    const { code, types } = this.layout.plan.module;
    if ('pPU'.includes(use)) return true;
    if (mode === '(mp)') return types[0].pointers.includes(value);
    if (this.layout.isPointer(value) || step.pending.some(({ slot }) => slot === value)) return true;
    if (step.isLabel) return false;
    const { op, m } = code[step.pc - 1];
    return /^ind[wfl]/.test(op) && m.mode === 'fp' && m.value === value;
  }
}

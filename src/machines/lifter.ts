// All that a machine's description may do while it lifts an instruction.

import { numberOf, type Value } from '../ir/function.ts';
import type { OpName } from '../ir/ops/index.ts';
import { emitLoad, type Location, NO_STACK, stateLocation, type Width } from './cells.ts';
import type { RegionFrame } from './frame.ts';
import type { Machine, StackDescription } from './machine.ts';
import type { Path } from './path.ts';
import { Stack } from './stack.ts';
import { asSum, type Values } from './values.ts';

/** What the lifter needs of the trace that it is part of. */
export interface TraceContext {
  readonly frame: RegionFrame;
  readonly values: Values;
  /** Gives `undefined` for bytes that code may not be made from. */
  read(address: number, length: number): Uint8Array | undefined;
  branch(condition: Value, target: Value): void;
}

/** A number stands for an i32 constant. */
export type Operand = Value | number;

export class Lifter {
  readonly machine: Machine;
  readonly stacks: readonly Stack[];
  private readonly trace: TraceContext;
  private readonly path: Path;
  /** The cells that a guard on this path has shown to hold no compiled code. */
  private readonly writable = new Set<string>();

  constructor(trace: TraceContext, path: Path) {
    this.trace = trace;
    this.path = path;
    this.machine = trace.frame.machine;
    this.stacks = trace.frame.machine.stacks.map((_, index) => new Stack(index, trace.frame, trace.values, path));
  }

  /** Reads code, which the trace then depends on. Four bytes give a signed number, and fewer an unsigned one. */
  fetch(address: number, length: 1 | 2 | 4): number {
    const bytes = this.trace.read(address, length);
    if (bytes === undefined) this.guard(0);
    const append = (sum: number, byte: number): number => (sum << 8) | byte;
    return (this.machine.bigEndian ? bytes?.reduce(append, 0) : bytes?.reduceRight(append, 0)) ?? 0;
  }

  /** Starts a further instruction of the same word: the program counter is `address`, and `rest` is yet to be run. */
  continueWord(address: number, rest: bigint): void {
    this.path.beginInstruction(address, rest);
  }

  i32(constant: number): Value {
    return this.trace.frame.builder.i32(constant);
  }

  i64(constant: bigint): Value {
    return this.trace.frame.builder.i64(constant);
  }

  /** An op of the IR without side effects. Guard against whatever would make it trap. */
  op(name: OpName, ...operands: Operand[]): Value {
    return this.trace.values.op(name, ...operands.map((operand) => this.valueOf(operand)));
  }

  select(condition: Value, ifTrue: Operand, ifFalse: Operand): Value {
    return this.trace.values.select(condition, this.valueOf(ifTrue), this.valueOf(ifFalse));
  }

  /** The registers after the edges of the stacks. */
  get(register: number): Value {
    return this.path.registers[register];
  }

  set(register: number, value: Operand): void {
    this.path.setRegister(register, this.valueOf(value));
  }

  /** Unless the condition holds, the interpreter executes this instruction instead. */
  guard(condition: Operand): void {
    this.path.guard(this.valueOf(condition));
  }

  /** Jumps if the condition holds. What the description does next applies only if it does not. */
  branch(condition: Value, target: Operand): void {
    if (numberOf(condition) !== 0) this.trace.branch(condition, this.valueOf(target));
  }

  /** Guards that the access is within memory and aligned. Eight bytes give an i64, and fewer are zero-extended. */
  load(address: Value, bytes: Width, alignment: number = bytes): Value {
    return this.path.load(this.checkedLocation(address, bytes, alignment));
  }

  /** Also guards that no compiled code is overwritten. */
  store(address: Value, bytes: Width, value: Value, alignment: number = bytes): void {
    const location = this.checkedLocation(address, bytes, alignment);
    this.guardUnwatched(address, location);
    this.path.store(location, bytes < 4 ? this.op('i32.and', value, 2 ** (8 * bytes) - 1) : value);
  }

  private valueOf(operand: Operand): Value {
    return typeof operand === 'number' ? this.i32(operand) : operand;
  }

  private checkedLocation(address: Value, bytes: Width, alignment: number): Location {
    const { memoryBytes, bigEndian = false } = this.machine;
    const fits = isWithin(this.trace.values, address, memoryBytes - bytes + alignment, alignment);
    this.guard(fits);
    // Code after a guard that cannot hold is never run, but it must not have a wild address.
    const { base, offset } = asSum(numberOf(fits) === 0 ? this.i32(0) : address);
    const misses = ({ bounds }: StackDescription): boolean =>
      bounds !== undefined && (offset + bytes <= bounds[0] || offset >= bounds[1]);
    const isApart = base === undefined && this.machine.stacks.every(misses);
    return { base, offset, bytes, stack: isApart ? NO_STACK : undefined, isPrivate: false, bigEndian };
  }

  /** An access that is wider than a cell covers several. One that is narrower must not straddle two. */
  private guardUnwatched(address: Value, { base, offset, bytes }: Location): void {
    const { machine, layout } = this.trace.frame;
    const key = `${base?.id} ${offset} ${bytes}`;
    if (machine.codeBytes !== undefined || this.writable.has(key)) return;
    this.writable.add(key);
    const cell = asSum(this.op('i32.shr_s', base === undefined ? offset : address, machine.cellShift));
    const count = Math.max(bytes >> machine.cellShift, 1) as Width;
    const flags = emitLoad(this.trace.values, stateLocation(layout.watched + cell.offset, count, cell.base));
    this.guard(count === 8 ? this.op('i64.eq', flags, this.i64(0n)) : this.op('i32.eq', flags, 0));
  }
}

/** Whether an address is aligned and below a limit. For a limit that is a power of two, that is one test. */
export function isWithin(values: Values, address: Value, limit: number, alignment: number): Value {
  const { builder } = values;
  const hasNone = (bits: number): Value =>
    values.op('i32.eq', values.op('i32.and', address, builder.i32(bits)), builder.i32(0));
  if (limit > 0 && (limit & (limit - 1)) === 0) return hasNone(-limit | (alignment - 1));
  const isBelow = values.op('i32.lt_u', address, builder.i32(Math.max(limit, 0)));
  return alignment === 1 ? isBelow : values.op('i32.and', isBelow, hasNone(alignment - 1));
}

// Beetle's reference interpreter, which is also what a compiled module falls back on.

import { burnFuel } from '../fuel.ts';
import type { CallableProcessor } from '../machines/calling-interface.ts';
import type { MachineEngine } from '../machines/engine.ts';
import type { MachineMemory } from '../machines/guest-memory.ts';
import { executeBeetle } from './execute.ts';

export const BEETLE_LOAD_ADDRESS = 16;

/** The registers that are held in memory. */
export const BEETLE_CELLS = { THROW: 0, MEMORY: 4, BAD: 8, ADDRESS: 12 } as const;

const INVALID_ADDRESS = -9;
const UNALIGNED_ADDRESS = -23;
export const BEETLE_INVALID_STACK = -258;
export const BEETLE_INVALID_HANDLER = -259;

/** ANS Forth's code for a return stack that overflows. */
const NESTED_TOO_DEEPLY = -5;
const MAX_NESTING = 65536;

/** Abandons an instruction. It is no `Error`, since a guest may raise millions. */
class Raised {
  readonly code: number;

  constructor(code: number) {
    this.code = code;
  }
}

/** What RUN or STEP saved. */
interface Outer {
  readonly ep: number;
  readonly a: number;
  readonly sp: number;
  readonly rp: number;
  readonly cells: readonly number[];
  readonly isSingleStep: boolean;
}

const SAVED_CELLS = [BEETLE_CELLS.THROW, BEETLE_CELLS.BAD, BEETLE_CELLS.ADDRESS];

/** What LIB, OS and LINK do. */
export interface BeetleOutside {
  library(routine: number): void;
  os(): void;
  link(): void;
}

export class BeetleProcessor implements CallableProcessor<number> {
  readonly engine: MachineEngine;
  readonly memory: MachineMemory;
  readonly outside: BeetleOutside;
  ep = BEETLE_LOAD_ADDRESS;
  i = 0;
  a = 0;
  sp: number;
  rp: number;
  /** Whether the last instruction was a jump, which has fetched the cell at its target. */
  private hasJumped = false;
  private readonly view: DataView;
  private readonly watched: Uint8Array;
  private readonly outer: Outer[] = [];

  constructor(engine: MachineEngine, outside: BeetleOutside) {
    this.engine = engine;
    this.memory = engine.memory;
    this.outside = outside;
    this.view = engine.view;
    this.watched = engine.cache.watched;
    this.sp = this.memory.size - 0x100;
    this.rp = this.memory.size;
    this.store(BEETLE_CELLS.MEMORY, this.memory.size);
    this.store(BEETLE_CELLS.BAD, -1);
    this.store(BEETLE_CELLS.ADDRESS, -1);
    this.jump(BEETLE_LOAD_ADDRESS);
  }

  step(): number | undefined {
    const depth = this.outer.length;
    let reason: number | undefined;
    this.hasJumped = false;
    this.i = this.a & 0xff;
    this.a >>= 8;
    try {
      reason = executeBeetle(this, this.i);
    } catch (error) {
      if (!(error instanceof Raised)) throw error;
      reason = this.handle(error.code);
    }
    return depth === 0 || this.outer.length > depth ? reason : this.unnest(reason);
  }

  /** A RUN counts as one instruction. */
  singleStep(): number {
    const depth = this.outer.length;
    let reason = this.step();
    while (reason === undefined && this.outer.length > depth) {
      burnFuel(this.engine.tank);
      reason = this.step();
    }
    return reason ?? 0;
  }

  boundary(): number {
    const isSpent = this.a === 0 || this.a === -1;
    if (!isSpent && !this.isAtTarget()) return -1;
    const isStepping = this.outer.length > 0 && this.outer[this.outer.length - 1].isSingleStep;
    return isStepping || ((this.ep | this.sp | this.rp) & 3) !== 0 ? -1 : this.ep - (isSpent ? 0 : 4);
  }

  saveRegisters(registers: Int32Array): void {
    registers[0] = this.sp;
    registers[1] = this.rp;
  }

  restoreRegisters(registers: Int32Array, address: number, rest: Int32Array): void {
    this.sp = registers[0];
    this.rp = registers[1];
    this.ep = address;
    this.a = rest[0];
  }

  hostPush(item: number): void {
    if (!this.isCell(this.sp - 4)) throw new RangeError('the data stack is full');
    this.push(item);
  }

  hostPop(): number {
    if (!this.isCell(this.sp)) throw new RangeError('the data stack is empty');
    return this.pop();
  }

  raise(code: number): never {
    throw new Raised(code);
  }

  /** Raises an address exception unless the bytes exist. */
  checkRange(address: number, length: number): void {
    if (!this.memory.contains(address, length))
      this.refuse(address >>> 0 < this.memory.size ? this.memory.size : address);
  }

  load(address: number): number {
    if (!this.isCell(address)) this.refuse(address);
    return this.view.getInt32(address, true);
  }

  store(address: number, value: number): void {
    if (!this.isCell(address)) this.refuse(address);
    this.view.setInt32(address, value, true);
    if (this.watched[address >> 2] !== 0) this.engine.cache.noteWrite(address, 4);
  }

  loadByte(address: number): number {
    if (address >>> 0 >= this.memory.size) this.refuse(address);
    return this.view.getUint8(address);
  }

  storeByte(address: number, value: number): void {
    if (address >>> 0 >= this.memory.size) this.refuse(address);
    this.view.setUint8(address, value);
    if (this.watched[address >> 2] !== 0) this.engine.cache.noteWrite(address, 1);
  }

  /** An instruction that faults must leave its operands, so it reads with this and moves SP last. */
  peek(depth: number): number {
    return this.load((this.sp + 4 * depth) | 0);
  }

  poke(depth: number, value: number): void {
    this.store((this.sp + 4 * depth) | 0, value);
  }

  drop(count: number): void {
    this.sp = (this.sp + 4 * count) | 0;
  }

  /** Replaces the top `count` items with one. */
  replace(count: number, value: number): void {
    this.poke(count - 1, value);
    this.drop(count - 1);
  }

  push(value: number): void {
    this.replace(0, value);
  }

  pop(): number {
    const top = this.peek(0);
    this.drop(1);
    return top;
  }

  peekReturn(depth: number): number {
    return this.load((this.rp + 4 * depth) | 0);
  }

  dropReturn(count: number): void {
    this.rp = (this.rp + 4 * count) | 0;
  }

  pushReturn(value: number): void {
    this.store((this.rp - 4) | 0, value);
    this.dropReturn(-1);
  }

  next(): void {
    this.a = this.load(this.ep);
    this.ep += 4;
  }

  jump(address: number): void {
    this.ep = address | 0;
    this.next();
    this.hasJumped = true;
  }

  halt(): number {
    return this.isCell(this.sp) ? this.pop() : BEETLE_INVALID_STACK;
  }

  /** THROW. Gives a reason code if there is no handler to go to. */
  throwToHandler(): number | undefined {
    this.store(BEETLE_CELLS.BAD, this.ep);
    const handler = this.load(BEETLE_CELLS.THROW);
    if (!this.isCell(handler)) return BEETLE_INVALID_HANDLER;
    this.jump(handler);
    return undefined;
  }

  /** RUN and STEP. */
  nest(isSingleStep: boolean): void {
    const [a, ep, rp, sp] = [this.peek(0), this.peek(1), this.peek(2), this.peek(3)];
    if (this.outer.length === MAX_NESTING) this.raise(NESTED_TOO_DEEPLY);
    this.drop(4);
    const cells = SAVED_CELLS.map((address) => this.load(address));
    this.outer.push({ ep: this.ep, a: this.a, sp: this.sp, rp: this.rp, cells, isSingleStep });
    Object.assign(this, { a, ep, rp, sp });
  }

  /** A halt ends the innermost RUN, and any instruction ends a STEP, which is in turn an instruction. */
  private unnest(halted: number | undefined): undefined {
    for (let reason = halted; this.outer.length > 0; reason = undefined) {
      const { ep, a, sp, rp, cells, isSingleStep } = this.outer[this.outer.length - 1];
      if (reason === undefined && !isSingleStep) break;
      this.outer.pop();
      Object.assign(this, { a, ep, rp, sp });
      for (const [index, address] of SAVED_CELLS.entries()) this.store(address, cells[index]);
      this.push(reason ?? 0);
    }
    return undefined;
  }

  /** Since the jump, the host may have changed a register or the cell. */
  private isAtTarget(): boolean {
    return this.hasJumped && this.isCell(this.ep - 4) && this.a === this.load(this.ep - 4);
  }

  private handle(code: number): number | undefined {
    if (!this.isCell((this.sp - 4) | 0)) return BEETLE_INVALID_STACK;
    this.push(code);
    return this.throwToHandler();
  }

  private isCell(address: number): boolean {
    return address >>> 0 < this.memory.size && (address & 3) === 0;
  }

  private refuse(address: number): never {
    this.store(BEETLE_CELLS.ADDRESS, address);
    this.raise(address >>> 0 < this.memory.size ? UNALIGNED_ADDRESS : INVALID_ADDRESS);
  }
}

// SMite's reference interpreter, which is also what a compiled module falls back on. An instruction that meets an
// exception goes on to its end: it still moves the stack pointers, but loads give zero and stores do nothing.

import type { CallableProcessor } from '../machines/calling-interface.ts';
import type { MachineEngine } from '../machines/engine.ts';
import type { MachineMemory } from '../machines/guest-memory.ts';
import { executeSmite } from './execute.ts';
import { SMITE_STACK_BASES, SMITE_STACK_CELLS } from './shape.ts';

const INVALID_ADDRESS = -9;
const UNALIGNED_ADDRESS = -23;
export const SMITE_INVALID_STACK = -257;
export const SMITE_INVALID_HANDLER = -258;
const STEPPED = -259;

const STACK_BYTES = 4 * SMITE_STACK_CELLS;

export class SmiteProcessor implements CallableProcessor<number> {
  readonly engine: MachineEngine;
  readonly memory: MachineMemory;
  /** Executes an opcode that is not part of the core. */
  readonly outside: (opcode: number) => void;
  ep = 0;
  i = 0;
  a = 0;
  sp = SMITE_STACK_BASES[0];
  rp = SMITE_STACK_BASES[1];
  /** 'THROW, 'BAD and -ADDRESS. */
  handler = 0;
  bad = -1;
  badAddress = -1;
  /** The first exception that the current instruction met, or 0. */
  exception = 0;
  /** Whether the last instruction was a jump, which has fetched the cell at its target. */
  private hasJumped = false;
  private readonly view: DataView;
  private readonly watched: Uint8Array;
  /** The linear addresses of S0 and R0. */
  private readonly stackStarts: readonly number[];
  /** What is mapped just after main memory. */
  private readonly beyond: DataView;

  constructor(engine: MachineEngine, beyond: Uint8Array, outside: (opcode: number) => void) {
    this.engine = engine;
    this.memory = engine.memory;
    this.outside = outside;
    this.view = engine.view;
    this.watched = engine.cache.watched;
    this.stackStarts = engine.layout.stacks.map(([start]) => start);
    this.beyond = new DataView(beyond.buffer, beyond.byteOffset, beyond.length);
  }

  step(): number | undefined {
    this.hasJumped = false;
    this.i = this.a & 0xff;
    this.a >>= 8;
    const reason = executeSmite(this, this.i);
    if (this.exception === 0) return reason;
    const code = this.exception;
    this.exception = 0;
    if (!this.isCell((this.sp + 4) | 0)) return SMITE_INVALID_STACK;
    this.push(code);
    return this.throwToHandler();
  }

  singleStep(): number {
    return this.step() ?? STEPPED;
  }

  boundary(): number {
    if (((this.ep | this.sp | this.rp) & 3) !== 0) return -1;
    if (this.a === 0 || this.a === -1) return this.ep;
    // Since the jump, the host may have changed a register or the cell.
    const target = this.ep - 4;
    return this.hasJumped && this.memory.contains(target, 4) && this.a === this.load(target) ? target : -1;
  }

  saveRegisters(registers: Int32Array): void {
    registers[0] = this.sp + 4 - SMITE_STACK_BASES[0] + this.stackStarts[0];
    registers[1] = this.rp + 4 - SMITE_STACK_BASES[1] + this.stackStarts[1];
  }

  restoreRegisters(registers: Int32Array, address: number, rest: Int32Array): void {
    this.sp = registers[0] - 4 + SMITE_STACK_BASES[0] - this.stackStarts[0];
    this.rp = registers[1] - 4 + SMITE_STACK_BASES[1] - this.stackStarts[1];
    this.ep = address;
    this.a = rest[0];
  }

  hostPush(item: number): void {
    if (!this.isCell((this.sp + 4) | 0)) throw new RangeError('the data stack is full');
    this.push(item);
  }

  hostPop(): number {
    if (!this.isCell(this.sp)) throw new RangeError('the data stack is empty');
    return this.pop();
  }

  raise(code: number): void {
    if (this.exception === 0) this.exception = code;
  }

  /** Each check raises an exception if it fails, and also gives false if one has been raised already. */
  checkAligned(address: number): boolean {
    if ((address & 3) !== 0) this.refuse(address, UNALIGNED_ADDRESS);
    return this.exception === 0;
  }

  checkCell(address: number): boolean {
    return this.checkAligned(address) && this.checkRange(address, 4);
  }

  checkRange(address: number, length: number): boolean {
    if (this.locate(address, length) < 0 && !this.isBeyond(address, length)) this.refuse(address, INVALID_ADDRESS);
    return this.exception === 0;
  }

  /** A view of bytes that lie in one area, or `undefined`. */
  nativeBytes(address: number, length: number, isWritten: boolean): Uint8Array | undefined {
    const { beyond, memory } = this;
    const at = this.locate(address, length);
    if (at >= 0 && at < memory.size && isWritten) this.engine.cache.noteWrite(at, length);
    if (at >= 0) return new Uint8Array(this.view.buffer, at, length);
    if (!this.isBeyond(address, length)) return undefined;
    return new Uint8Array(beyond.buffer, beyond.byteOffset + address - memory.size, length);
  }

  load(address: number): number {
    const at = this.locate(address, 4);
    if (at >= 0 && this.checkAligned(address)) return this.view.getInt32(at, true);
    return this.checkCell(address) ? this.beyond.getInt32(address - this.memory.size, true) : 0;
  }

  store(address: number, value: number): void {
    const at = this.locate(address, 4);
    if (at >= 0 && this.checkAligned(address)) {
      this.view.setInt32(at, value, true);
      if (at === address && this.watched[at >> 2] !== 0) this.engine.cache.noteWrite(at, 4);
    } else if (this.checkCell(address)) {
      this.beyond.setInt32(address - this.memory.size, value, true);
    }
  }

  loadByte(address: number): number {
    if (!this.checkRange(address, 1)) return 0;
    const at = this.locate(address, 1);
    return at >= 0 ? this.view.getUint8(at) : this.beyond.getUint8(address - this.memory.size);
  }

  storeByte(address: number, value: number): void {
    if (!this.checkRange(address, 1)) return;
    const at = this.locate(address, 1);
    if (at >= 0) this.view.setUint8(at, value);
    else this.beyond.setUint8(address - this.memory.size, value);
    if (at === address && this.watched[at >> 2] !== 0) this.engine.cache.noteWrite(at, 1);
  }

  peek(depth: number): number {
    return this.load((this.sp - 4 * depth) | 0);
  }

  poke(depth: number, value: number): void {
    this.store((this.sp - 4 * depth) | 0, value);
  }

  push(value: number): void {
    this.sp = (this.sp + 4) | 0;
    this.store(this.sp, value);
  }

  pop(): number {
    const top = this.load(this.sp);
    this.sp = (this.sp - 4) | 0;
    return top;
  }

  pushReturn(value: number): void {
    this.rp = (this.rp + 4) | 0;
    this.store(this.rp, value);
  }

  popReturn(): number {
    const top = this.load(this.rp);
    this.rp = (this.rp - 4) | 0;
    return top;
  }

  next(): void {
    const word = this.load(this.ep);
    this.ep = (this.ep + 4) | 0;
    if (this.exception === 0) this.a = word;
  }

  jump(address: number): void {
    if (!this.checkCell(address)) return;
    this.ep = address;
    this.next();
    this.hasJumped = true;
  }

  halt(): number {
    return this.isCell(this.sp) ? this.pop() : SMITE_INVALID_STACK;
  }

  /** THROW. Gives a reason code if there is no handler to go to. */
  throwToHandler(): number | undefined {
    this.bad = this.ep;
    if (!this.isCell(this.handler)) return SMITE_INVALID_HANDLER;
    this.jump(this.handler);
    return undefined;
  }

  /** The linear address of bytes in main memory or in a stack, or -1. */
  private locate(address: number, length: number): number {
    if (address >= 0) return address + length <= this.memory.size ? address : -1;
    const stack = address < SMITE_STACK_BASES[1] ? 0 : 1;
    const offset = address - SMITE_STACK_BASES[stack];
    return offset >= 0 && offset + length <= STACK_BYTES ? this.stackStarts[stack] + offset : -1;
  }

  private isBeyond(address: number, length: number): boolean {
    return address >= this.memory.size && address + length <= this.memory.size + this.beyond.byteLength;
  }

  private isCell(address: number): boolean {
    return (address & 3) === 0 && (this.locate(address, 4) >= 0 || this.isBeyond(address, 4));
  }

  private refuse(address: number, code: number): void {
    if (this.exception === 0) this.badAddress = address;
    this.raise(code);
  }
}

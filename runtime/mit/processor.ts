// Mit's reference interpreter, which is also what a compiled module falls back on.

import type { CallableProcessor, MachineVariant } from '../machines/calling-interface.ts';
import type { MachineEngine } from '../machines/engine.ts';
import type { MachineMemory } from '../machines/guest-memory.ts';
import type { MachineShape } from '../machines/layout.ts';
import { MIT_ERRORS } from './errors.ts';
import { executeMit } from './execute.ts';
import type { MitWords } from './words.ts';

const STACK_WORDS = 16384;

export function mitShape({ memoryBytes, wordBytes }: MachineVariant): MachineShape {
  const stack = { cellBytes: wordBytes === 8 ? 8 : 4, growsUp: true, capacity: STACK_WORDS } as const;
  return { memoryBytes, cellShift: 31 - Math.clz32(wordBytes), registerCount: 1, stacks: [stack] };
}

/** Abandons an instruction. */
class Failure {
  readonly code: number;

  constructor(code: number) {
    this.code = code;
  }
}

export class MitProcessor<Word> implements CallableProcessor<Word> {
  readonly engine: MachineEngine;
  readonly memory: MachineMemory;
  readonly words: MitWords<Word>;
  /** False for the specification's POP, which removes one item. */
  readonly popTakesCount: boolean;
  pc: Word;
  i: Word;
  bad: Word;
  depth = 0;
  /** Whether the last instruction was a jump, which has fetched the word at its target. */
  private hasJumped = false;
  /** Executes a function of a library. Gives a code if Mit must stop. */
  private readonly library: (number: number) => number | undefined;
  private readonly littleEndian: boolean;
  private readonly wordSize: number;
  private readonly view: DataView;
  private readonly watched: Uint8Array;
  private readonly stackStart: number;
  private readonly cellBytes: number;

  constructor(
    engine: MachineEngine,
    variant: MachineVariant,
    words: MitWords<Word>,
    library: (number: number) => number | undefined,
  ) {
    const { cellShift, stacks } = mitShape(variant);
    this.engine = engine;
    this.memory = engine.memory;
    this.words = words;
    this.popTakesCount = !variant.lowerCase;
    this.pc = words.from(0);
    this.i = words.from(0);
    this.bad = words.from(0);
    this.library = library;
    this.littleEndian = !variant.bigEndian;
    this.wordSize = cellShift;
    this.view = engine.view;
    this.watched = engine.cache.watched;
    this.stackStart = engine.layout.stacks[0][0];
    this.cellBytes = stacks[0].cellBytes;
  }

  step(): number | undefined {
    const { pc, i, depth, words } = this;
    this.hasJumped = false;
    this.i = words.shiftRight(i, 8);
    try {
      return executeMit(this, words.lowByte(i));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      Object.assign(this, { pc, i, depth });
      return error.code;
    }
  }

  singleStep(): number {
    return this.step() ?? 0;
  }

  boundary(): number {
    const { words } = this;
    const isSpent = words.unsigned(this.i) === 0;
    if (!isSpent && !this.hasJumped) return -1;
    const address = words.unsigned(this.pc) - (isSpent ? 0 : words.bytes);
    if (address < 0 || address >= this.memory.size || (address & (words.bytes - 1)) !== 0) return -1;
    // Since the jump, the host may have changed a register or the word.
    return isSpent || this.i === words.read(this.view, address, words.bytes, this.littleEndian) ? address : -1;
  }

  saveRegisters(registers: Int32Array): void {
    registers[0] = this.stackStart + this.depth * this.cellBytes;
  }

  restoreRegisters(registers: Int32Array, address: number): void {
    this.depth = ((registers[0] - this.stackStart) / this.cellBytes) | 0;
    this.pc = this.words.from(address);
    this.i = this.words.read(this.view, this.engine.layout.rest, this.words.bytes, true);
  }

  hostPush(item: Word): void {
    if (this.depth === STACK_WORDS) throw new RangeError('the stack is full');
    this.push(this.words.from(item as number));
  }

  hostPop(): Word {
    if (this.depth === 0) throw new RangeError('the stack is empty');
    return this.pop();
  }

  /** Items that the host uncovers are zero. */
  setDepth(depth: number): void {
    if (!Number.isInteger(depth) || depth < 0 || depth > STACK_WORDS) {
      throw new RangeError(`the stack's depth must be from 0 to ${STACK_WORDS}`);
    }
    while (this.depth < depth) this.push(this.words.from(0));
    this.depth = depth;
  }

  fail(code: number, bad: Word = this.bad): never {
    this.bad = bad;
    throw new Failure(code);
  }

  need(count: number): void {
    if (this.depth < count) this.fail(MIT_ERRORS.stackRead, this.words.from(count - 1));
  }

  needRoom(count: number): void {
    const excess = this.depth + count - STACK_WORDS;
    if (excess > 0) this.fail(MIT_ERRORS.stackOverflow, this.words.from(excess));
  }

  peek(depth: number): Word {
    return this.words.read(this.view, this.stackAddress(depth), this.cellBytes, true);
  }

  poke(depth: number, item: Word): void {
    this.words.write(this.view, this.stackAddress(depth), this.cellBytes, item, true);
  }

  drop(count: number): void {
    this.depth -= count;
  }

  /** Replaces the top `count` items with one. */
  replace(count: number, item: Word): void {
    this.depth -= count - 1;
    this.poke(0, item);
  }

  push(item: Word): void {
    this.needRoom(1);
    this.replace(0, item);
  }

  pop(): Word {
    this.need(1);
    this.depth--;
    return this.peek(-1);
  }

  bytesOfSize(size: number): number {
    return size > this.wordSize ? this.fail(MIT_ERRORS.size) : 1 << size;
  }

  load(address: Word, size: number): Word {
    const at = this.locate(address, size, MIT_ERRORS.memoryRead);
    return this.words.read(this.view, at, this.bytesOfSize(size), this.littleEndian);
  }

  store(address: Word, size: number, item: Word): void {
    const at = this.locate(address, size, MIT_ERRORS.memoryWrite);
    this.words.write(this.view, at, this.bytesOfSize(size), item, this.littleEndian);
    if (this.watched[at >> this.wordSize] !== 0) this.engine.cache.noteWrite(at, 1);
  }

  /** The word at PC, which moves on. */
  fetch(): Word {
    const word = this.load(this.pc, this.wordSize);
    this.pc = this.words.add(this.pc, this.words.from(this.words.bytes));
    return word;
  }

  jump(address: Word): void {
    this.pc = address;
    this.i = this.fetch();
    this.hasJumped = true;
  }

  /** CALL with more after it. */
  halt(): number {
    if (this.words.unsigned(this.i) !== 1) this.fail(MIT_ERRORS.opcode);
    this.i = this.words.from(0);
    return MIT_ERRORS.halt;
  }

  /** BRANCH with more after it, which names a library. */
  extra(): number | undefined {
    const number = this.words.unsigned(this.i);
    this.i = this.words.from(0);
    return this.library(number);
  }

  private stackAddress(depth: number): number {
    return this.stackStart + (this.depth - 1 - depth) * this.cellBytes;
  }

  private locate(address: Word, size: number, outOfRange: number): number {
    const at = this.words.unsigned(address);
    if (at >= this.memory.size) this.fail(outOfRange, address);
    if ((at & ((1 << Math.min(size, 30)) - 1)) !== 0) this.fail(MIT_ERRORS.unaligned, address);
    return at;
  }
}

// The reference interpreter, which follows the paper's two tables. Compiled code leaves it the device and the errors.

import type { MachineEngine, Processor } from '../machines/engine.ts';
import type { StackBoard } from './board.ts';
import { decodeStack, type StackBinaryName, type StackInstruction } from './instructions.ts';
import { STACK_CAPACITY, STACK_STATUSES, type StackState, type StackStatus } from './state.ts';

/** Thrown to end an instruction early, and caught in `step`. */
class StackStop {
  readonly status: StackStatus;

  constructor(status: StackStatus) {
    this.status = status;
  }
}

function stopStack(status: StackStatus): never {
  throw new StackStop(status);
}

class BoundedStack {
  depth = 0;
  readonly cells: Int32Array;

  constructor(buffer: ArrayBufferLike, start: number) {
    this.cells = new Int32Array(buffer, start, STACK_CAPACITY);
  }

  /** Saturates. */
  push(value: number): void {
    if (this.depth === STACK_CAPACITY) stopStack('STACK OVERFLOW');
    this.cells[this.depth++] = Math.min(Math.max(value, -0x80000000), 0x7fffffff);
  }

  pop(): number {
    return this.depth > 0 ? this.cells[--this.depth] : stopStack('STACK UNDERFLOW');
  }

  /** The index of the lowest of the top `count` cells. */
  reach(count: number): number {
    return count <= this.depth ? this.depth - count : stopStack('STACK UNDERFLOW');
  }

  rotate(count: number): void {
    const { cells } = this;
    const first = this.reach(count);
    const moved = cells[first];
    for (let index = first; index < this.depth - 1; index++) cells[index] = cells[index + 1];
    cells[this.depth - 1] = moved;
  }

  tuck(count: number): void {
    const { cells } = this;
    const first = this.reach(count);
    const moved = cells[this.depth - 1];
    for (let index = this.depth - 1; index > first; index--) cells[index] = cells[index - 1];
    cells[first] = moved;
  }

  list(): number[] {
    return Array.from(this.cells.subarray(0, this.depth));
  }
}

function checkStackOperand(value: number, lowest: number, highest = 0x7fffffff): number {
  return value >= lowest && value <= highest ? value : stopStack('INVALID OPERAND');
}

function combineOnStack(name: StackBinaryName, a: number, b: number): number {
  // biome-ignore format: one instruction on each line
  switch (name) {
    case 'add': return a + b;
    case 'sub': return a - b;
    case 'mul': return a * b;
    case 'div': return Math.floor(a / checkStackOperand(b, 1));
    case 'mod': return a % checkStackOperand(b, 1);
    case 'max': return Math.max(a, b);
    case 'min': return Math.min(a, b);
    case 'lt': return Number(a < b);
    case 'le': return Number(a <= b);
    case 'eq': return Number(a === b);
    case 'ge': return Number(a >= b);
    case 'gt': return Number(a > b);
  }
}

export class StackInterpreter implements Processor {
  private readonly program: Uint8Array;
  private readonly board: StackBoard;
  private readonly operands: BoundedStack;
  private readonly returns: BoundedStack;
  private readonly decoded: (StackInstruction | undefined)[];
  private status: StackStatus = 'OKAY';
  private pc = 0;

  constructor({ layout }: MachineEngine, buffer: ArrayBufferLike, program: Uint8Array, board: StackBoard) {
    new Uint8Array(buffer).set(program);
    this.program = program;
    this.board = board;
    [this.operands, this.returns] = layout.stacks.map(([start]) => new BoundedStack(buffer, start));
    this.decoded = new Array(program.length + 1).fill(undefined);
  }

  state(): StackState {
    const { status, pc, operands, returns, board } = this;
    return { status, address: pc, stack: operands.list(), returns: returns.list(), time: board.time };
  }

  boundary(): number {
    return this.pc < this.program.length ? this.pc : -1;
  }

  saveRegisters(edges: Int32Array): void {
    edges[0] = this.operands.cells.byteOffset + 4 * this.operands.depth;
    edges[1] = this.returns.cells.byteOffset + 4 * this.returns.depth;
  }

  restoreRegisters(edges: Int32Array, address: number): void {
    this.operands.depth = (edges[0] - this.operands.cells.byteOffset) >> 2;
    this.returns.depth = (edges[1] - this.returns.cells.byteOffset) >> 2;
    this.pc = address;
  }

  step(): number | undefined {
    this.decoded[this.pc] ??= decodeStack(this.program, this.pc);
    try {
      this.pc = this.execute(this.decoded[this.pc] as StackInstruction);
      return undefined;
    } catch (error) {
      if (!(error instanceof StackStop)) throw error;
      this.status = error.status;
      return STACK_STATUSES.indexOf(error.status);
    }
  }

  /** Gives the address of the next instruction. */
  private execute({ name, operand, next }: StackInstruction): number {
    const { operands: stack, board } = this;
    // biome-ignore format: one instruction on each line, as in the paper's tables
    switch (name) {
      case 'add': case 'sub': case 'mul': case 'div': case 'mod': case 'max': case 'min':
      case 'lt': case 'le': case 'eq': case 'ge': case 'gt': {
        const b = stack.pop();
        stack.push(combineOnStack(name, stack.pop(), b));
        break;
      }
      case 'inc': stack.push(stack.pop() + 1); break;
      case 'dec': stack.push(stack.pop() - 1); break;
      case 'drop': stack.pop(); break;
      case 'dup': stack.push(stack.cells[stack.reach(1)]); break;
      case 'ndup': stack.push(stack.cells[stack.reach(this.popWithin(1))]); break;
      case 'swap': stack.rotate(2); break;
      case 'rot': stack.rotate(3); break;
      case 'nrot': stack.rotate(this.popWithin(1)); break;
      case 'tuck': stack.tuck(3); break;
      case 'ntuck': stack.tuck(this.popWithin(1)); break;
      case 'size': stack.push(stack.depth); break;
      case 'nrnd': stack.push(board.random(this.popWithin(2))); break;
      case 'push': stack.push(operand); break;
      case 'fetch': stack.push(this.fetch(stack.pop())); break;
      case 'call': {
        const target = stack.pop();
        this.returns.push(next);
        return this.checked(target);
      }
      case 'ret': return this.checked(this.returns.pop());
      case 'jmp': return this.checked(stack.pop());
      case 'cjmp': {
        const target = stack.pop();
        return stack.pop() !== 0 ? this.checked(target) : next;
      }
      case 'wait': board.wait(this.popWithin(0, 32767)); break;
      case 'halt': board.switchOff(); return stopStack('HALT');
      case 'sleep': return this.sleep(this.popWithin(0, 32767));
      case 'tone': board.tone(this.popWithin(0, 32767)); break;
      case 'beep': this.pulse(32767, (frequency) => board.tone(frequency)); break;
      case 'rgb': this.setLight(stack.pop(), stack.pop(), stack.pop()); break;
      case 'colour': board.colour(this.popWithin(0, 7)); break;
      case 'flash': this.pulse(7, (colour) => board.colour(colour)); break;
      case 'temp': stack.push(board.temperature()); break;
      case 'accel': for (const axis of board.acceleration()) stack.push(axis); break;
      case 'pixel': this.setPixel(stack.pop(), stack.pop()); break;
      case 'unknown':
        for (let count = operand & 15; count > 0; count--) stack.pop();
        for (let count = operand >> 4; count > 0; count--) stack.push(0);
        break;
      case 'invalid': return stopStack('INVALID INSTRUCTION');
      case 'outside': return stopStack('INVALID ADDRESS');
    }
    return next;
  }

  private popWithin(lowest: number, highest?: number): number {
    return checkStackOperand(this.operands.pop(), lowest, highest);
  }

  private checked(address: number, length = 1): number {
    return address >= 0 && address + length <= this.program.length ? address : stopStack('INVALID ADDRESS');
  }

  private fetch(address: number): number {
    return this.program[this.checked(address, 2)] | ((this.program[address + 1] << 24) >> 16);
  }

  private sleep(seconds: number): number {
    this.operands.depth = 0;
    this.returns.depth = 0;
    return this.board.sleep(seconds) ? 0 : stopStack('OKAY');
  }

  /** Sets an output for a time, and then turns it off. */
  private pulse(highest: number, set: (value: number) => void): void {
    const duration = this.popWithin(0, 32767);
    set(this.popWithin(0, highest));
    this.board.wait(duration);
    set(0);
  }

  private setLight(blue: number, green: number, red: number): void {
    for (const level of [red, green, blue]) checkStackOperand(level, 0, 255);
    this.board.light(red, green, blue);
  }

  private setPixel(position: number, colour: number): void {
    this.board.pixel(checkStackOperand(position, 1, 9), checkStackOperand(colour, 0, 7));
  }
}

// The reference interpreter, which follows the specification's section 2.3. Compiled code leaves it traps and errors.

import { upperHex } from '../hex.ts';
import type { MachineEngine, Processor } from '../machines/engine.ts';
import { type OutputStream, writeText } from '../system/streams.ts';
import { trap } from '../traps.ts';
import {
  type CmBinaryName,
  type CmFrame,
  type CmInstruction,
  cmFrameInfo,
  cmFrameOf,
  decodeCm,
} from './instructions.ts';
import { CM_FRAME_INFO, CM_FRAMES, CM_OPERANDS, CM_OUTER_VARIABLES, CM_STACK_CELLS, type CmState } from './state.ts';

export class CmInterpreter implements Processor {
  private readonly image: Uint8Array;
  private readonly output: OutputStream;
  private readonly cells: Int32Array;
  private readonly decoded: (CmInstruction | undefined)[];
  /** The index of the first cell of each stack, and of its first free one. */
  private readonly operandsStart: number;
  private readonly framesStart: number;
  private sp: number;
  private fp: number;
  private frameInfo = 2 * CM_OUTER_VARIABLES;
  private pc = 0;
  /** The address of the instruction being executed. */
  private current = 0;

  constructor({ layout }: MachineEngine, buffer: ArrayBufferLike, image: Uint8Array, output: OutputStream) {
    this.image = image;
    this.output = output;
    this.cells = new Int32Array(buffer, 0, layout.registers / 4);
    this.decoded = new Array(image.length).fill(undefined);
    this.operandsStart = layout.stacks[CM_OPERANDS][0] / 4;
    this.framesStart = layout.stacks[CM_FRAMES][0] / 4;
    this.sp = this.operandsStart;
    this.fp = this.framesStart + CM_OUTER_VARIABLES;
  }

  state(): CmState {
    const { cells, pc, fp } = this;
    const variables = Array.from(cells.subarray(fp - (this.frameInfo >> 1), fp)).reverse();
    return { pc, stack: Array.from(cells.subarray(this.operandsStart, this.sp)), variables };
  }

  boundary(): number {
    return this.pc >= 0 && this.pc < this.image.length ? this.pc : -1;
  }

  saveRegisters(saved: Int32Array): void {
    saved[CM_OPERANDS] = 4 * this.sp;
    saved[CM_FRAMES] = 4 * this.fp;
    saved[CM_FRAME_INFO] = this.frameInfo;
  }

  restoreRegisters(saved: Int32Array, address: number): void {
    this.sp = saved[CM_OPERANDS] >> 2;
    this.fp = saved[CM_FRAMES] >> 2;
    this.frameInfo = saved[CM_FRAME_INFO];
    this.pc = address;
  }

  step(): number | undefined {
    this.current = this.pc;
    const instruction = this.decoded[this.pc] ?? this.decode();
    const { name, operand, next } = instruction;
    const { cells } = this;
    this.pc = next;
    // biome-ignore format: one instruction on each line, as in the specification's tables
    switch (name) {
      case 'halt': return 0;
      case 'pop': this.pop(); break;
      case 'dup': this.push(cells[this.top()]); break;
      case 'exit': this.exit(); break;
      case 'ret': this.pc = this.pop(); break;
      case 'not': this.push(~this.pop()); break;
      case 'neg': this.push(-this.pop()); break;
      case 'inc': cells[this.top()]++; break;
      case 'dec': cells[this.top()]--; break;
      case 'br': this.pc = operand; break;
      case 'brf': if (this.pop() === 0) this.pc = operand; break;
      case 'call': this.push(next); this.pc = operand; break;
      case 'enter': this.enter(cmFrameOf(instruction)); break;
      case 'ldc': case 'lda': this.push(operand); break;
      case 'ldv': this.push(cells[this.variable(operand)]); break;
      case 'stv': cells[this.variable(operand)] = this.pop(); break;
      case 'addv': cells[this.variable(operand)] += this.pop(); break;
      case 'incv': cells[this.variable(operand)]++; break;
      case 'decv': cells[this.variable(operand)]--; break;
      case 'trap': this.service(operand); break;
      default: {
        const second = this.pop();
        this.push(this.combine(name, this.pop(), second));
      }
    }
    return undefined;
  }

  private combine(name: CmBinaryName, first: number, second: number): number {
    // biome-ignore format: one instruction on each line
    switch (name) {
      case 'and': return first & second;
      case 'or': return first | second;
      case 'xor': return first ^ second;
      case 'add': return first + second;
      case 'sub': return first - second;
      case 'mul': return Math.imul(first, second);
      case 'div':
        if (second === 0) writeText(this.output, 'Division by zero\n');
        return second === 0 ? first : first / second;
      case 'rem': return second === 0 ? this.fail('remainder of a division by zero') : first % second;
      case 'shl': return first << second;
      case 'shr': return first >> second;
      case 'teq': return Number(first === second);
      case 'tne': return Number(first !== second);
      case 'tlt': return Number(first < second);
      case 'tgt': return Number(first > second);
      case 'tle': return Number(first <= second);
      case 'tge': return Number(first >= second);
    }
  }

  private fail(reason: string): never {
    trap(`${reason}, at address 0x${upperHex(this.current, 4)}`);
  }

  private decode(): CmInstruction {
    const instruction = decodeCm(this.image, this.pc);
    if (typeof instruction === 'string') this.fail(instruction);
    this.decoded[this.pc] = instruction;
    return instruction;
  }

  private top(): number {
    return this.sp > this.operandsStart ? this.sp - 1 : this.fail('stack underflow');
  }

  private pop(): number {
    this.sp = this.top();
    return this.cells[this.sp];
  }

  private push(value: number): void {
    if (this.sp === this.operandsStart + CM_STACK_CELLS) this.fail('stack overflow');
    this.cells[this.sp++] = value;
  }

  private variable(index: number): number {
    const count = this.frameInfo >> 1;
    return index < count ? this.fp - 1 - index : this.fail(`there is no variable ${index} in a frame of ${count}`);
  }

  private enter(frame: CmFrame): void {
    const { cells, fp } = this;
    const end = fp + 3 + frame.locals + frame.parameters;
    if (end > this.framesStart + CM_STACK_CELLS) this.fail('stack overflow');
    cells[fp] = this.pop();
    cells[fp + 1] = this.frameInfo;
    for (let cell = fp + 3; cell < end; cell++) cells[cell] = cell < end - frame.parameters ? 0 : this.pop();
    cells[fp + 2] = 4 * this.sp;
    this.fp = end;
    this.frameInfo = cmFrameInfo(frame);
  }

  /** The result, if there is one, is already where the caller expects it. */
  private exit(): void {
    const { cells, frameInfo } = this;
    if (frameInfo === 2 * CM_OUTER_VARIABLES) this.fail('exit without enter');
    const start = this.fp - (frameInfo >> 1) - 3;
    const [left, results] = [this.sp - cells[start + 2] / 4, frameInfo & 1];
    if (left !== results) this.fail(`the function leaves ${left} operands, but its enter promises ${results}`);
    this.pc = cells[start];
    this.frameInfo = cells[start + 1];
    this.fp = start;
  }

  private service(code: number): void {
    const { output } = this;
    // biome-ignore format: one service on each line
    switch (code) {
      case 0x80: writeText(output, `${this.pop() !== 0}`); break;
      case 0x81: output.write(Uint8Array.of(this.pop())); break;
      case 0x82: writeText(output, `${this.pop()}`); break;
      case 0x83: writeText(output, `${this.pop() >>> 0}`); break;
      case 0x85: output.write(this.stringAt(this.pop())); break;
      case 0x86: writeText(output, upperHex(this.pop(), 8)); break;
      case 0x87: writeText(output, '\n'); break;
    }
  }

  private stringAt(address: number): Uint8Array {
    const end = address < 0 ? -1 : this.image.indexOf(0, address);
    return end < 0 ? this.fail(`the program has no string at ${address}`) : this.image.subarray(address, end);
  }
}

// The reference interpreter, which follows the manual's section 3.3 and appendix A. Compiled code leaves it the system
// calls, the errors and code that was written at run time.

import type { MachineEngine, Processor } from '../machines/engine.ts';
import { writeText } from '../system/streams.ts';
import type { GuestSystem } from '../system/system.ts';
import { trap } from '../traps.ts';
import { dumpSsmState } from './dump.ts';
import { decodeSsm, describeInvalidSsm, type SsmInstruction, spellSsmInstruction } from './instructions.ts';
import {
  SSM_FP,
  SSM_GP,
  SSM_HI,
  SSM_LO,
  SSM_PAUSE,
  SSM_RA,
  SSM_SP,
  SSM_TRACED,
  SSM_TRACED_PC,
  SSM_WORDS,
  type SsmProgram,
  type SsmState,
} from './state.ts';

export class SsmInterpreter implements Processor {
  private readonly engine: MachineEngine;
  private readonly system: GuestSystem;
  private readonly stackBottom: number;
  private readonly memory: Int32Array;
  private readonly registers = new Int32Array(SSM_LO + 1);
  private readonly decoded: (SsmInstruction | undefined)[] = [];
  private pc: number;
  /** The address of the instruction being executed. */
  private current = 0;
  private isTracing: boolean;
  private hasStarted = false;
  /** Whether compiled code has executed the current instruction, which is yet to be shown. */
  private isPaused = false;

  constructor(engine: MachineEngine, buffer: ArrayBufferLike, program: SsmProgram, system: GuestSystem) {
    this.engine = engine;
    this.system = system;
    this.stackBottom = program.stackBottom;
    this.memory = new Int32Array(buffer, 0, SSM_WORDS);
    this.memory.set(program.data, program.dataStart);
    this.registers.set([program.dataStart, program.stackBottom, program.stackBottom]);
    this.pc = program.entry;
    this.isTracing = program.trace;
  }

  state(): SsmState {
    return { pc: this.pc, registers: this.registers, memory: this.memory };
  }

  step(): number | undefined {
    this.start();
    if (!this.isPaused) {
      const broken = this.brokenInvariant();
      if (broken !== undefined) this.fail(`the invariant ${broken} does not hold`);
      this.current = this.pc++;
    }
    const instruction = this.fetch(this.current);
    if (this.isTracing) writeText(this.system.stdout, `\n==> ${spellSsmInstruction(instruction, this.current)}`);
    // The engine counts every step, but this one only shows what compiled code did.
    if (this.isPaused) this.engine.statistics.interpreted--;
    const status = this.isPaused ? undefined : this.execute(instruction);
    this.isPaused = false;
    if (status === undefined) this.traceState();
    return status;
  }

  boundary(): number {
    this.start();
    if (this.brokenInvariant() !== undefined) return -1;
    if (!this.isTracing) return 4 * this.pc;
    const address = 4 * this.pc + SSM_TRACED;
    return address !== SSM_PAUSE ? address : -1;
  }

  saveRegisters(saved: Int32Array): void {
    saved.set(this.registers);
    saved[SSM_GP] *= 4;
    saved[SSM_SP] *= 4;
  }

  restoreRegisters(saved: Int32Array, address: number): void {
    const { registers } = this;
    for (let index = 0; index < registers.length; index++) registers[index] = saved[index] >> (index <= SSM_SP ? 2 : 0);
    this.isPaused = address === SSM_PAUSE;
    if (this.isPaused) this.current = this.pc;
    this.pc = this.isPaused ? saved[SSM_TRACED_PC] : address >> 2;
  }

  private start(): void {
    if (!this.hasStarted) this.traceState();
    this.hasStarted = true;
  }

  private brokenInvariant(): string | undefined {
    const { registers, pc } = this;
    const [gp, sp, fp] = [registers[SSM_GP], registers[SSM_SP], registers[SSM_FP]];
    if (gp < 0) return `0 <= $gp (${gp})`;
    if (gp >= sp) return `$gp (${gp}) < $sp (${sp})`;
    if (sp > fp) return `$sp (${sp}) <= $fp (${fp})`;
    if (fp >= SSM_WORDS) return `$fp (${fp}) < ${SSM_WORDS}`;
    return pc < 0 || pc >= SSM_WORDS ? `0 <= PC (${pc}) < ${SSM_WORDS}` : undefined;
  }

  private traceState(): void {
    if (this.isTracing) writeText(this.system.stdout, dumpSsmState(this.state(), this.stackBottom));
  }

  private fetch(address: number): SsmInstruction {
    const word = this.memory[address];
    const known = this.decoded[address];
    if (known?.word === word) return known;
    const instruction = decodeSsm(word) ?? this.fail(describeInvalidSsm(word));
    this.decoded[address] = instruction;
    return instruction;
  }

  private execute(instruction: SsmInstruction): number | undefined {
    const { name, register, source, value } = instruction;
    const { registers } = this;
    const target = (registers[register] + instruction.offset) | 0;
    const operand = (registers[source] + instruction.sourceOffset) | 0;
    const top = this.memory[registers[SSM_SP]];
    // biome-ignore format: one instruction on each line, as in the manual's tables
    switch (name) {
      case 'NOP': break;
      case 'ADD': this.store(target, top + this.load(operand)); break;
      case 'SUB': this.store(target, top - this.load(operand)); break;
      case 'CPW': this.store(target, this.load(operand)); break;
      case 'CPR': registers[register] = registers[source]; break;
      case 'AND': this.store(target, top & this.load(operand)); break;
      case 'BOR': this.store(target, top | this.load(operand)); break;
      case 'NOR': this.store(target, ~(top | this.load(operand))); break;
      case 'XOR': this.store(target, top ^ this.load(operand)); break;
      case 'LWR': registers[register] = this.load(operand); break;
      case 'SWR': this.store(target, registers[source]); break;
      case 'SCA': this.store(target, operand); break;
      case 'LWI': this.store(target, this.load(this.load(operand))); break;
      case 'NEG': this.store(target, -this.load(operand)); break;
      case 'LIT': this.store(target, value); break;
      case 'ARI': registers[register] += value; break;
      case 'SRI': registers[register] -= value; break;
      case 'MUL': this.multiply(top, this.load(target)); break;
      case 'DIV': return this.divide(top, this.load(target));
      case 'CFHI': this.store(target, registers[SSM_HI]); break;
      case 'CFLO': this.store(target, registers[SSM_LO]); break;
      case 'SLL': this.store(target, top << value); break;
      case 'SRL': this.store(target, top >>> value); break;
      case 'JMP': this.pc = this.load(target); break;
      case 'CSI': this.callIndirectly(instruction); break;
      case 'JREL': this.branchIf(true, value); break;
      case 'ADDI': this.store(target, this.load(target) + value); break;
      case 'ANDI': this.store(target, this.load(target) & value); break;
      case 'BORI': this.store(target, this.load(target) | value); break;
      case 'NORI': this.store(target, ~(this.load(target) | value)); break;
      case 'XORI': this.store(target, this.load(target) ^ value); break;
      case 'BEQ': this.branchIf(top === this.load(target), value); break;
      case 'BGEZ': this.branchIf(this.load(target) >= 0, value); break;
      case 'BGTZ': this.branchIf(this.load(target) > 0, value); break;
      case 'BLEZ': this.branchIf(this.load(target) <= 0, value); break;
      case 'BLTZ': this.branchIf(this.load(target) < 0, value); break;
      case 'BNE': this.branchIf(top !== this.load(target), value); break;
      case 'JMPA': this.pc = value; break;
      case 'CALL': registers[SSM_RA] = this.pc; this.pc = value; break;
      case 'RTN': this.pc = registers[SSM_RA]; break;
      case 'EXIT': return instruction.offset;
      case 'PSTR': this.store(registers[SSM_SP], this.printString(target)); break;
      case 'PINT': this.store(registers[SSM_SP], this.printNumber(this.load(target))); break;
      case 'PCH': this.store(registers[SSM_SP], this.printByte(this.load(target) & 0xff)); break;
      case 'RCH': this.store(target, this.readByte()); break;
      case 'STRA': this.isTracing = true; break;
      case 'NOTR': this.isTracing = false; break;
    }
    return undefined;
  }

  private fail(reason: string): never {
    trap(`${reason}, after fetching the instruction at word address ${this.current}`);
  }

  private checked(address: number): number {
    return address >= 0 && address < SSM_WORDS ? address : this.fail(`address ${address} is outside memory`);
  }

  private load(address: number): number {
    return this.memory[this.checked(address)];
  }

  private store(address: number, word: number): void {
    const { cache } = this.engine;
    this.memory[this.checked(address)] = word;
    if (cache.watched[2 * address] !== 0) cache.noteWrite(4 * address, 4);
  }

  private branchIf(condition: boolean, distance: number): void {
    if (condition) this.pc = this.current + distance;
  }

  /** The return address is set first, so an operand that is based on `$ra` sees the new one. */
  private callIndirectly({ register, offset }: SsmInstruction): void {
    this.registers[SSM_RA] = this.pc;
    this.pc = this.load((this.registers[register] + offset) | 0);
  }

  private multiply(first: number, second: number): void {
    const low = Math.imul(first, second);
    this.registers[SSM_LO] = low;
    // The product is rounded, but by far less than the 2^32 that it is divided by.
    this.registers[SSM_HI] = Math.round((first * second - (low >>> 0)) / 2 ** 32);
  }

  private divide(dividend: number, divisor: number): number | undefined {
    if (divisor === 0) {
      writeText(this.system.stderr, 'Error: Attempt to divide by zero!\n');
      return 1;
    }
    if (dividend === -(2 ** 31) && divisor === -1) this.fail('the quotient does not fit in a word');
    this.registers[SSM_HI] = dividend % divisor;
    this.registers[SSM_LO] = dividend / divisor;
    return undefined;
  }

  private printString(address: number): number {
    const bytes = new Uint8Array(this.memory.buffer, 0, 4 * SSM_WORDS).subarray(4 * this.checked(address));
    const length = bytes.indexOf(0);
    if (length < 0) this.fail(`the string at address ${address} has no end`);
    this.system.stdout.write(bytes.subarray(0, length));
    return length;
  }

  private printNumber(word: number): number {
    writeText(this.system.stdout, `${word}`);
    return `${word}`.length;
  }

  private printByte(byte: number): number {
    this.system.stdout.write(Uint8Array.of(byte));
    return byte;
  }

  private readByte(): number {
    const buffer = new Uint8Array(1);
    return this.system.stdin.read(buffer) === 0 ? -1 : buffer[0];
  }
}

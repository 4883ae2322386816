// The reference interpreter, which follows the specification's chapter 3. Compiled code leaves it the heap, the files,
// the remainders of floats, the errors and code that was written at run time.

import { upperHex } from '../hex.ts';
import type { Descriptors } from '../machines/descriptors.ts';
import type { MachineEngine, Processor } from '../machines/engine.ts';
import { trap } from '../traps.ts';
import { encodeUtf8 } from '../utf8.ts';
import { type CkpmValue, combineCkpm, convertCkpm } from './arithmetic.ts';
import { alignForCkpm, CkpmHeap } from './heap.ts';
import { CKPM_TYPE_BYTES, type CkpmForm, type CkpmInstruction, type CkpmType, ckpmBitsType } from './instructions.ts';
import { CkpmMemory } from './memory.ts';
import { CKPM_EXIT, CKPM_FP, CKPM_SP, type CkpmProgram, type CkpmState, ckpmStackStart } from './state.ts';

/** The flags of Linux's `open`. */
const CKPM_OPEN = {
  access: 3,
  readOnly: 0,
  writeOnly: 1,
  create: 0x40,
  exclusive: 0x80,
  truncate: 0x200,
  append: 0x400,
};

export class CkpmInterpreter implements Processor {
  private readonly memory: CkpmMemory;
  private readonly heap: CkpmHeap;
  private readonly files: Descriptors;
  private readonly codeBytes: number;
  private fp = 0;
  private pc = CKPM_EXIT;
  /** The address of the instruction being executed. */
  private current: number;

  constructor({ cache }: MachineEngine, buffer: ArrayBufferLike, program: CkpmProgram, files: Descriptors) {
    const { args } = files.system;
    const heapEnd = ckpmStackStart(program.memoryBytes);
    this.memory = new CkpmMemory(buffer, program, cache, (reason) => this.fail(reason));
    this.files = files;
    this.codeBytes = program.codeBytes;
    this.current = program.main;
    this.heap = new CkpmHeap(this.placeArguments(args, program.imageBytes, heapEnd), heapEnd);
    this.memory.push('i', args.length);
    this.memory.push('i', program.imageBytes);
    this.call(program.main);
  }

  state(): CkpmState {
    return { pc: this.pc, sp: this.memory.sp, fp: this.fp, memory: this.memory.bytes };
  }

  boundary(): number {
    return this.pc >= 0 && this.pc < this.codeBytes ? this.pc : -1;
  }

  saveRegisters(saved: Int32Array): void {
    saved[CKPM_SP] = this.memory.sp;
    saved[CKPM_FP] = this.fp;
  }

  restoreRegisters(saved: Int32Array, address: number): void {
    this.memory.sp = saved[CKPM_SP];
    this.fp = saved[CKPM_FP];
    this.pc = address;
  }

  step(): number | undefined {
    const { memory } = this;
    this.current = this.pc;
    const instruction = memory.fetch(this.pc);
    const { form, operand } = instruction;
    const { name, type } = form;
    this.pc = instruction.next;
    // biome-ignore format: one instruction on each line
    switch (name) {
      case 'push': memory.push('i', operand); break;
      case 'ld': this.load(instruction); break;
      case 'st': this.store(instruction); break;
      case 'ldc': memory.push(type, type === 'l' ? BigInt(form.constant) : form.constant); break;
      case 'add': case 'sub': case 'mul': case 'div': case 'rem':
      case 'shl': case 'shr': case 'and': case 'or': case 'xor': case 'cmp': this.combine(form); break;
      case 'neg': memory.push(type, -memory.pop(type)); break;
      case 'inc': this.increment(operand, type); break;
      case 'push_sp': memory.push('i', memory.sp); break;
      case 'push_fp': memory.push('i', this.fp); break;
      case 'dec_fp': this.fp = (this.fp - operand) | 0; break;
      case 'inc_sp': memory.moveStack(operand); break;
      case 'dec_sp': memory.moveStack(-operand); break;
      case 'convert': this.convert(type, form.to); break;
      case 'pop': memory.pop(type); break;
      case 'dup': this.duplicate(type); break;
      case 'swap': this.swap(type); break;
      case 'beq': if (memory.popInt() === 0) this.pc = operand; break;
      case 'bne': if (memory.popInt() !== 0) this.pc = operand; break;
      case 'bgt': if (memory.popInt() > 0) this.pc = operand; break;
      case 'bge': if (memory.popInt() >= 0) this.pc = operand; break;
      case 'blt': if (memory.popInt() < 0) this.pc = operand; break;
      case 'ble': if (memory.popInt() <= 0) this.pc = operand; break;
      case 'jmp': this.pc = operand; break;
      case 'jsr': this.call(operand); break;
      case 'ret': return this.return(undefined);
      case 'ret_value': return this.return(type);
      case 'halt': return memory.popInt();
      case 'new': memory.push('i', this.allocate(memory.popInt())); break;
      case 'del': this.release(memory.popInt()); break;
      case 'fopen': memory.popInt(); memory.push('i', this.open(memory.popInt(), memory.popInt())); break;
      case 'fclose': memory.push('i', this.files.close(memory.popInt())); break;
      case 'getc': memory.push('i', this.getByte(memory.popInt())); break;
      case 'putc': memory.push('i', this.putByte(memory.popInt(), memory.popInt())); break;
      case 'read': case 'write': memory.push('i', this.transfer(name)); break;
    }
    return undefined;
  }

  private fail(reason: string): never {
    trap(`${reason}, at address 0x${upperHex(this.current, 4)}`);
  }

  /** Writes `argv` and then its strings, and gives the address after them. */
  private placeArguments(args: readonly string[], start: number, limit: number): number {
    let end = start + 4 * (args.length + 1);
    for (const [index, text] of args.entries()) {
      const bytes = encodeUtf8(text);
      if (end + bytes.length >= limit) this.fail('the arguments do not fit in memory');
      this.memory.store(start + 4 * index, 'i', end);
      this.memory.bytes.set(bytes, end);
      end += bytes.length + 1;
    }
    return alignForCkpm(end);
  }

  private addressOf({ form, operand }: CkpmInstruction): number {
    if (form.operand === 'fp') return (this.fp + operand) | 0;
    if (form.operand === 'sp') return this.memory.sp + operand;
    return form.operand === 'indirect' ? (this.memory.load(operand, 'i') as number) : operand;
  }

  /** A float is moved as its bits, and a byte or a short takes a word on the stack. */
  private load(instruction: CkpmInstruction): void {
    const type = ckpmBitsType(instruction.form.type);
    this.memory.push(type === 'l' ? 'l' : 'i', this.memory.load(this.addressOf(instruction), type));
  }

  private store(instruction: CkpmInstruction): void {
    const type = ckpmBitsType(instruction.form.type);
    this.memory.store(this.addressOf(instruction), type, this.memory.pop(type === 'l' ? 'l' : 'i'));
  }

  private combine({ name, type }: CkpmForm): void {
    const second = this.memory.pop(name === 'shl' || name === 'shr' ? 'i' : type);
    const first = this.memory.pop(type);
    const dividesIntegers = (name === 'div' || name === 'rem') && (type === 'i' || type === 'l');
    if (dividesIntegers && Number(second) === 0) this.fail('division by zero');
    this.memory.push(name === 'cmp' ? 'i' : type, combineCkpm(name, type, first, second));
  }

  private convert(from: CkpmType, to: CkpmType): void {
    this.memory.push(CKPM_TYPE_BYTES[to] < 4 ? 'i' : to, convertCkpm(this.memory.pop(from), to));
  }

  private increment(address: number, type: CkpmType): void {
    const old = this.memory.load(address, type);
    this.memory.store(address, type, typeof old === 'bigint' ? old + BigInt(1) : old + 1);
  }

  private duplicate(type: CkpmType): void {
    const value = this.memory.pop(type);
    this.memory.push(type, value);
    this.memory.push(type, value);
  }

  private swap(type: CkpmType): void {
    const upper = this.memory.pop(type);
    const lower = this.memory.pop(type);
    this.memory.push(type, upper);
    this.memory.push(type, lower);
  }

  private call(target: number): void {
    this.memory.push('i', this.pc);
    this.memory.push('i', this.fp);
    this.fp = this.memory.sp - 8;
    this.pc = target;
  }

  /** Gives the exit code if it is `main` that returns. */
  private return(type: CkpmType | undefined): number | undefined {
    const { memory } = this;
    const result: CkpmValue = type === undefined ? 0 : memory.pop(ckpmBitsType(type));
    this.fp = memory.popInt();
    this.pc = memory.popInt();
    if (type !== undefined) memory.push(ckpmBitsType(type), result);
    if (this.pc !== CKPM_EXIT) return undefined;
    return type === 'i' ? (result as number) : 0;
  }

  private allocate(size: number): number {
    const address = this.heap.allocate(size);
    if (address !== 0) this.memory.writableRange(address, alignForCkpm(size)).fill(0);
    return address;
  }

  private release(address: number): void {
    if (address !== 0 && !this.heap.release(address)) this.fail(`del of ${address}, which is no block from new`);
  }

  private open(flags: number, name: number): number {
    const has = (flag: number): boolean => (flags & flag) !== 0;
    return this.files.open(this.memory.string(name), {
      read: (flags & CKPM_OPEN.access) !== CKPM_OPEN.writeOnly,
      write: (flags & CKPM_OPEN.access) !== CKPM_OPEN.readOnly,
      create: has(CKPM_OPEN.create),
      exclusive: has(CKPM_OPEN.exclusive),
      truncate: has(CKPM_OPEN.truncate),
      append: has(CKPM_OPEN.append),
    });
  }

  private getByte(handle: number): number {
    const buffer = new Uint8Array(1);
    return this.files.read(handle, buffer) === 1 ? buffer[0] : -1;
  }

  private putByte(byte: number, handle: number): number {
    return this.files.write(handle, Uint8Array.of(byte)) === 1 ? 0 : -1;
  }

  private transfer(name: 'read' | 'write'): number {
    const { memory, files } = this;
    const [length, address, handle] = [memory.popInt(), memory.popInt(), memory.popInt()];
    if (name === 'write') return files.write(handle, memory.range(address, length));
    return files.read(handle, memory.writableRange(address, length));
  }
}

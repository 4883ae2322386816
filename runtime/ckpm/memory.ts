// CKPM's big-endian memory, with the code that is decoded from it and the stack that lies in it.

import type { CodeCache } from '../machines/code-cache.ts';
import type { CkpmValue } from './arithmetic.ts';
import { CKPM_TYPE_BYTES, type CkpmInstruction, type CkpmType, decodeCkpm } from './instructions.ts';
import { type CkpmProgram, ckpmStackStart } from './state.ts';

const CKPM_LONGEST_INSTRUCTION = 5;

export class CkpmMemory {
  readonly bytes: Uint8Array;
  /** The address of the first free byte of the stack. */
  sp: number;
  private readonly view: DataView;
  private readonly cache: CodeCache;
  private readonly stackStart: number;
  private readonly decoded: (CkpmInstruction | undefined)[];
  private readonly fail: (reason: string) => never;

  constructor(buffer: ArrayBufferLike, program: CkpmProgram, cache: CodeCache, fail: (reason: string) => never) {
    this.bytes = new Uint8Array(buffer, 0, program.memoryBytes);
    this.view = new DataView(buffer, 0, program.memoryBytes);
    this.cache = cache;
    this.stackStart = ckpmStackStart(program.memoryBytes);
    this.sp = this.stackStart;
    this.decoded = new Array(program.codeBytes).fill(undefined);
    this.fail = fail;
  }

  fetch(address: number): CkpmInstruction {
    return this.decoded[address] ?? this.decode(address);
  }

  /** A view, for reading. */
  range(address: number, length: number): Uint8Array {
    return this.bytes.subarray(this.checked(address, length), address + length);
  }

  /** A view that the caller is about to write to. */
  writableRange(address: number, length: number): Uint8Array {
    return this.bytes.subarray(this.writable(address, length), address + length);
  }

  string(address: number): Uint8Array {
    const end = this.bytes.indexOf(0, this.checked(address, 1));
    return end < 0 ? this.fail(`the string at ${address} has no end`) : this.bytes.subarray(address, end);
  }

  load(address: number, type: CkpmType): CkpmValue {
    const { view } = this;
    this.checked(address, CKPM_TYPE_BYTES[type]);
    // biome-ignore format: one type on each line
    switch (type) {
      case 'i': return view.getInt32(address);
      case 'b': return view.getInt8(address);
      case 's': return view.getInt16(address);
      case 'l': return view.getBigInt64(address);
      case 'f': return view.getFloat32(address);
      case 'd': return view.getFloat64(address);
    }
  }

  /** Every NaN is stored as the same one, whatever the host makes of it. */
  store(address: number, type: CkpmType, value: CkpmValue): void {
    const { view } = this;
    this.writable(address, CKPM_TYPE_BYTES[type]);
    if (type === 'i') view.setInt32(address, value as number);
    else if (type === 'b') view.setInt8(address, value as number);
    else if (type === 's') view.setInt16(address, value as number);
    else if (type === 'l') view.setBigInt64(address, value as bigint);
    else if (Number.isNaN(value) && type === 'f') view.setInt32(address, 0x7fc00000);
    else if (Number.isNaN(value)) view.setBigInt64(address, BigInt(0x7ff8 * 2 ** 48));
    else if (type === 'f') view.setFloat32(address, value as number);
    else view.setFloat64(address, value as number);
  }

  moveStack(bytes: number): void {
    const sp = this.sp + bytes;
    if (sp < this.stackStart) this.fail('stack underflow');
    if (sp > this.bytes.length) this.fail('stack overflow');
    this.sp = sp;
  }

  push(type: CkpmType, value: CkpmValue): void {
    const { sp } = this;
    this.moveStack(CKPM_TYPE_BYTES[type]);
    this.store(sp, type, value);
  }

  pop(type: CkpmType): CkpmValue {
    this.moveStack(-CKPM_TYPE_BYTES[type]);
    return this.load(this.sp, type);
  }

  popInt(): number {
    return this.pop('i') as number;
  }

  private decode(address: number): CkpmInstruction {
    const instruction = decodeCkpm((at) => this.bytes[at], address, this.decoded.length);
    if (typeof instruction === 'string') this.fail(instruction);
    this.decoded[address] = instruction;
    // Compiled code then leaves a store here to `writable`, which forgets the instruction.
    this.cache.watched.fill(1, address, instruction.next);
    return instruction;
  }

  private checked(address: number, length: number): number {
    if (address >= 0 && length >= 0 && address + length <= this.bytes.length) return address;
    this.fail(`${length} bytes at address ${address} are outside memory`);
  }

  private writable(address: number, length: number): number {
    const { decoded } = this;
    if (this.checked(address, length) >= decoded.length) return address;
    decoded.fill(undefined, Math.max(address - CKPM_LONGEST_INSTRUCTION + 1, 0), address + length);
    this.cache.noteWrite(address, length);
    return address;
  }
}

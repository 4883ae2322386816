import type { HeapType, ValueType } from '../ir/types.ts';
import { ByteWriter } from '../support/byte-writer.ts';
import { type Instruction, type InstructionName, instructionNamed } from './instructions/index.ts';
import { TYPE_FORMS } from './type-codes.ts';
import { writeHeapType, writeValueType } from './type-writer.ts';

/** Set in a memarg's alignment when a memory index follows. */
const HAS_MEMORY_INDEX = 0x40;

export function writeOpcode(out: ByteWriter, { prefix, code }: Instruction): void {
  if (prefix === 0) {
    out.u8(code);
  } else {
    out.u8(prefix);
    out.unsignedLeb(code);
  }
}

/** `alignment` is the logarithm of a number of bytes. */
export function writeMemarg(out: ByteWriter, memory: number, alignment: number, offset: number | bigint): void {
  out.unsignedLeb(memory === 0 ? alignment : alignment | HAS_MEMORY_INDEX);
  if (memory !== 0) out.unsignedLeb(memory);
  out.unsignedLeb(typeof offset === 'number' && offset > 0xffffffff ? BigInt(offset) : offset);
}

/** Writes instructions by name. */
export class CodeWriter extends ByteWriter {
  /** An instruction, with up to two immediates that are indices. */
  op(name: InstructionName, first?: number, second?: number): void {
    writeOpcode(this, instructionNamed(name));
    if (first !== undefined) this.unsignedLeb(first);
    if (second !== undefined) this.unsignedLeb(second);
  }

  i32(value: number): void {
    this.op('i32.const');
    this.signedLeb(value);
  }

  opWithHeapType(name: InstructionName, heap: HeapType): void {
    this.op(name);
    writeHeapType(this, heap);
  }

  /** Starts a block that gives nothing, one value, or what the function type with that index says. */
  open(name: 'block' | 'loop' | 'if' | 'try' | 'try_table', type?: ValueType | number): void {
    this.op(name);
    if (type === undefined) this.u8(TYPE_FORMS.emptyBlock);
    else if (typeof type === 'number') this.signedLeb(type);
    else writeValueType(this, type);
  }
}

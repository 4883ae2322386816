// A function's 512 bytes of stack. Each slot of 8 bytes is a variable, unless the analysis says it must be in memory.

import { BPF_FRAME_SIZE, BPF_STACK_TAG } from '../../../../runtime/bpf/layout.ts';
import type { FunctionBuilder, Variable } from '../../../ir/builder.ts';
import type { Value } from '../../../ir/function.ts';
import { STACK_SLOT_SIZE, STACK_SLOTS, slotAt } from '../analysis/state.ts';
import type { Transfer } from '../analysis/transfer.ts';
import { type Cell, joinHalves, lowBytes, memoryCell, widened } from './words.ts';

/** Up to this many slots are cleared one by one. */
const MAX_SINGLE_CLEARS = 16;

export class Frame {
  /** The linear address of its top, by which the runtime knows it. */
  readonly top: Value;
  readonly bottom: Value;
  readonly tag: Value;
  private readonly out: FunctionBuilder;
  private readonly littleEndian: boolean;
  private readonly isInMemory: readonly boolean[];
  private readonly variables: Variable[] = [];

  constructor(out: FunctionBuilder, top: Value, { frameEscapes, isInMemory }: Transfer, littleEndian: boolean) {
    this.out = out;
    this.top = top;
    this.bottom = out.op('i32.sub', top, out.i32(BPF_FRAME_SIZE));
    this.tag = out.op('i32.add', top, out.i32(BPF_STACK_TAG));
    this.littleEndian = littleEndian;
    this.isInMemory = isInMemory.map((isNeeded) => isNeeded || frameEscapes);
    this.clear();
  }

  /** r10 plus an offset that does not leave the frame. */
  pointer(offset: number): Value {
    return joinHalves(this.out, this.out.op('i32.add', this.top, this.out.i32(offset)), this.tag);
  }

  /** The bytes at an offset from r10, which must all be in the frame. */
  cell(offset: number, size: number): Cell {
    const [first, last] = [slotAt(offset), slotAt(offset + size - 1)];
    if (this.isInMemory[first] && this.isInMemory[last]) return this.inMemory(offset + BPF_FRAME_SIZE, size);
    return first === last ? this.inVariable(first, offset & (STACK_SLOT_SIZE - 1), size) : this.inPieces(offset, size);
  }

  /** Brings memory up to date, for a helper that will read these slots. */
  spill(slots: readonly number[]): void {
    for (const slot of slots.filter((candidate) => !this.isInMemory[candidate])) {
      this.inMemory(slot * STACK_SLOT_SIZE, STACK_SLOT_SIZE).store(this.out.get(this.variableOf(slot)));
    }
  }

  private clear(): void {
    const { out } = this;
    const slots = [...new Array(STACK_SLOTS).keys()].filter((slot) => this.isInMemory[slot]);
    if (slots.length > MAX_SINGLE_CLEARS) {
      out.emit('memory.fill', 'void', [this.bottom, out.i32(0), out.i32(BPF_FRAME_SIZE)]);
      return;
    }
    for (const slot of slots) this.inMemory(slot * STACK_SLOT_SIZE, STACK_SLOT_SIZE).store(out.i64(0n));
  }

  private variableOf(slot: number): Variable {
    this.variables[slot] ??= this.out.newVariable('i64');
    return this.variables[slot];
  }

  private inMemory(fromBottom: number, size: number): Cell {
    return memoryCell(this.out, this.bottom, fromBottom, size, this.littleEndian);
  }

  /** How far up some bytes are in a value of `whole` bytes that was loaded from memory. */
  private shiftOf(start: number, size: number, whole: number): bigint {
    return BigInt(8 * (this.littleEndian ? start : whole - start - size));
  }

  private inVariable(slot: number, start: number, size: number): Cell {
    const { out } = this;
    const variable = this.variableOf(slot);
    if (size === STACK_SLOT_SIZE)
      return { load: () => out.get(variable), store: (value) => out.set(variable, widened(out, value)) };
    const shift = this.shiftOf(start, size, STACK_SLOT_SIZE);
    return {
      load: () => lowBytes(out, out.op('i64.shr_u', out.get(variable), out.i64(shift)), size),
      store(value: Value): void {
        const kept = out.op('i64.and', out.get(variable), out.i64(~(BigInt.asUintN(size * 8, -1n) << shift)));
        out.set(
          variable,
          out.op('i64.or', kept, out.op('i64.shl', widened(out, lowBytes(out, value, size)), out.i64(shift))),
        );
      },
    };
  }

  /** An access that straddles two slots is made in halves. */
  private inPieces(offset: number, size: number): Cell {
    const { out } = this;
    const half = size / 2;
    const pieces = [0, half].map((start) => ({
      cell: this.cell(offset + start, half),
      shift: out.i64(this.shiftOf(start, half, size)),
    }));
    return {
      load(): Value {
        const [first, second] = pieces.map(({ cell, shift }) => out.op('i64.shl', widened(out, cell.load()), shift));
        return lowBytes(out, out.op('i64.or', first, second), size);
      },
      store(value: Value): void {
        for (const { cell, shift } of pieces) cell.store(out.op('i64.shr_u', widened(out, value), shift));
      },
    };
  }
}

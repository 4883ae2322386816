// Reads and writes the slots of a frame, whether they are variables or in memory.

import type { Cell } from '../../../../runtime/dis/compiled.ts';
import type { Variable } from '../../../ir/builder.ts';
import type { Value } from '../../../ir/function.ts';
import { fromHalves, toHalves } from '../../../ir/halves.ts';
import {
  byteCell,
  type CellIndex,
  type CellSet,
  isRealCell,
  isWordCell,
  offsetOf,
  realCell,
  wordCell,
} from './cells.ts';
import type { DisBuilder, Kind } from './emitter.ts';
import type { FrameLayout } from './layout.ts';

export function kindOfCell(cell: Cell): Kind {
  return isWordCell(cell) ? 'word' : isRealCell(cell) ? 'real' : 'byte';
}

export class FrameSlots {
  private readonly b: DisBuilder;
  private readonly layout: FrameLayout;
  private readonly cells: CellIndex;
  private readonly variables = new Map<Cell, Variable>();
  private readonly addressVariable: Variable;

  constructor(b: DisBuilder, layout: FrameLayout, cells: CellIndex) {
    this.b = b;
    this.layout = layout;
    this.cells = cells;
    this.addressVariable = b.newVariable('i32');
  }

  /** Of the frame in memory, or 0 while there is none. */
  get address(): Value {
    return this.b.get(this.addressVariable);
  }

  set address(address: Value) {
    this.b.set(this.addressVariable, address);
  }

  get(cell: Cell): Value {
    return this.b.get(this.variable(cell));
  }

  /** Leaves the cells that overlap it as they are. */
  set(cell: Cell, value: Value): void {
    this.b.set(this.variable(cell), value);
  }

  read(kind: Kind, offset: number): Value {
    if (kind === 'big') return fromHalves(this.b, this.read('word', offset), this.read('word', offset + 4));
    if (!this.layout.isPromoted(offset)) return this.b.load(kind, this.address, offset);
    return this.get(kind === 'word' ? wordCell(offset) : kind === 'real' ? realCell(offset) : byteCell(offset));
  }

  /** Updates every cell that overlaps. Those that nothing reads are dead code. */
  write(kind: Kind, offset: number, value: Value): void {
    const { b } = this;
    if (kind === 'big') {
      for (const [index, half] of toHalves(b, value).entries()) this.write('word', offset + 4 * index, half);
    } else if (!this.layout.isPromoted(offset)) {
      b.store(kind, this.address, offset, value);
    } else if (kind === 'real') {
      this.set(realCell(offset), value);
      for (const [index, half] of toHalves(b, b.op('i64.reinterpret_f64', value)).entries())
        this.setWord(offset + 4 * index, half);
    } else if (kind === 'word') {
      this.setWord(offset, value);
      this.refreshReal(offset & ~7);
    } else {
      const shift = 8 * (offset & 3);
      const byte = b.op('i32.and', value, b.i32(0xff));
      const others = b.op('i32.and', this.get(wordCell(offset & ~3)), b.i32(~(0xff << shift)));
      this.set(byteCell(offset), byte);
      this.set(wordCell(offset & ~3), b.op('i32.or', others, b.op('i32.shl', byte, b.i32(shift))));
      this.refreshReal(offset & ~7);
    }
  }

  /** Copies cells from their variables to the frame in memory. */
  store(set: CellSet): void {
    for (const cell of this.cells.list(set))
      this.b.store(kindOfCell(cell), this.address, offsetOf(cell), this.get(cell));
  }

  /** The other way. `start` is the offset that `address` stands for. */
  load(set: CellSet, address: Value = this.address, start = 0): void {
    for (const cell of this.cells.list(set))
      this.set(cell, this.b.load(kindOfCell(cell), address, offsetOf(cell) - start));
  }

  private variable(cell: Cell): Variable {
    let variable = this.variables.get(cell);
    if (variable === undefined) {
      variable = this.b.newVariable(isRealCell(cell) ? 'f64' : 'i32');
      this.variables.set(cell, variable);
    }
    return variable;
  }

  private setWord(offset: number, value: Value): void {
    const { b } = this;
    this.set(wordCell(offset), value);
    for (let index = 0; index < 4; index++) {
      if (!this.cells.has(byteCell(offset + index))) continue;
      this.set(byteCell(offset + index), b.op('i32.and', b.op('i32.shr_u', value, b.i32(8 * index)), b.i32(0xff)));
    }
  }

  private refreshReal(offset: number): void {
    if (this.cells.has(realCell(offset)))
      this.set(realCell(offset), this.b.op('f64.reinterpret_i64', this.read('big', offset)));
  }
}

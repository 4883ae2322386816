// Cells: the parts of a frame that variables stand for. Every word can be one. A byte or a real that the code uses is
// a further cell, kept in step with the words under it, so that a slot can change its type.

import { type Cell, DIS_CELL } from '../../../../runtime/dis/compiled.ts';
import type { TypeDescriptor } from '../../../../runtime/dis/image.ts';
import type { Use } from '../opcodes.ts';

/** A structure up to this size is copied word by word. */
export const MAX_UNROLLED_SIZE = 128;

export const wordCell = (offset: number): Cell => 4 * offset + DIS_CELL.word;
export const byteCell = (offset: number): Cell => 4 * offset + DIS_CELL.byte;
export const realCell = (offset: number): Cell => 4 * offset + DIS_CELL.real;

export const offsetOf = (cell: Cell): number => cell >> 2;
export const isWordCell = (cell: Cell): boolean => (cell & 3) === DIS_CELL.word;
export const isRealCell = (cell: Cell): boolean => (cell & 3) === DIS_CELL.real;

export function endOf(cell: Cell): number {
  return offsetOf(cell) + (isWordCell(cell) ? 4 : isRealCell(cell) ? 8 : 1);
}

/** The cells that a regular access is made of. */
export function cellsOf(offset: number, size: number, use: Use): Cell[] {
  if (use === 'b' || use === 'B') return [byteCell(offset)];
  if (use === 'f' || use === 'F') return [realCell(offset)];
  return Array.from({ length: size / 4 }, (_, index) => wordCell(offset + 4 * index));
}

/** Whether an access to a frame of this type can be made to cells. Any other needs the frame's memory. */
export function isRegular({ pointers }: TypeDescriptor, offset: number, size: number, use: Use): boolean {
  if (use === 'b' || use === 'B') return !pointers.includes(offset & ~3);
  if (use === 'f' || use === 'F')
    return offset % 8 === 0 && !pointers.includes(offset) && !pointers.includes(offset + 4);
  return offset % 4 === 0 && size % 4 === 0 && size > 0 && size <= MAX_UNROLLED_SIZE;
}

/** One bit for each cell of a routine. */
export type CellSet = bigint;

export class CellIndex {
  private readonly bits = new Map<Cell, CellSet>();
  private readonly cells: Cell[] = [];

  has(cell: Cell): boolean {
    return this.bits.has(cell);
  }

  add(cell: Cell): void {
    if (!this.bits.has(cell)) this.bits.set(cell, 1n << BigInt(this.cells.push(cell) - 1));
  }

  /** Empty if there is no such cell. */
  bit(cell: Cell): CellSet {
    return this.bits.get(cell) ?? 0n;
  }

  setOf(cells: readonly Cell[]): CellSet {
    return cells.reduce((set, cell) => set | this.bit(cell), 0n);
  }

  /** The cells that have a byte in the range. */
  within(start: number, end: number): CellSet {
    return this.setOf(this.cells.filter((cell) => offsetOf(cell) < end && endOf(cell) > start));
  }

  /** Words come last, so that when cells are stored in this order, the bits of a NaN are exact. */
  list(set: CellSet): Cell[] {
    const digits = set.toString(2);
    const cells: Cell[] = [];
    for (let at = digits.indexOf('1'); at >= 0; at = digits.indexOf('1', at + 1))
      cells.push(this.cells[digits.length - 1 - at]);
    return cells.sort((a, b) => (b & 3) - (a & 3) || a - b);
  }
}

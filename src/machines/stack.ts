// A stack, as a machine's description uses it. None of this checks for overflow or underflow in so many words: every
// cell that is touched widens the one check at the start of the stretch.

import { numberOf, type Value } from '../ir/function.ts';
import type { Location } from './cells.ts';
import type { RegionFrame } from './frame.ts';
import type { StackDescription } from './machine.ts';
import type { Path } from './path.ts';
import { asSum, type Values } from './values.ts';

/** No stack is this deep, and a depth below it cannot make an address wrap. */
const MAX_DEPTH = 1 << 24;

export class Stack {
  private readonly index: number;
  private readonly description: StackDescription;
  private readonly frame: RegionFrame;
  private readonly values: Values;
  private readonly path: Path;

  constructor(index: number, frame: RegionFrame, values: Values, path: Path) {
    this.index = index;
    this.description = frame.machine.stacks[index];
    this.frame = frame;
    this.values = values;
    this.path = path;
  }

  /** The linear address between the used cells and the free ones. */
  get edge(): Value {
    return this.path.registers[this.index];
  }

  /** The lowest linear address of a stack that has storage of its own. */
  get start(): number {
    return this.frame.layout.stacks[this.index][0];
  }

  /** The number of cells on a stack that has storage of its own. */
  get depth(): Value {
    const { values, frame } = this;
    const [start, end] = frame.windows[this.index];
    const bytes = this.description.growsUp
      ? values.op('i32.sub', this.edge, start)
      : values.op('i32.sub', end, this.edge);
    return values.op('i32.shr_u', bytes, frame.builder.i32(Math.log2(this.description.cellBytes)));
  }

  push(...items: Value[]): void {
    for (const item of items) {
      this.drop(-1);
      this.poke(0, item);
    }
  }

  pop(): Value {
    const top = this.peek(0);
    this.drop(1);
    return top;
  }

  /** Pops several cells, and gives them with the top one last. */
  take(count: number): Value[] {
    const items: Value[] = [];
    while (items.length < count) items.push(this.pop());
    return items.reverse();
  }

  /** The top cell has depth 0. A depth that is a value is read as unsigned. */
  peek(depth: number | Value): Value {
    return this.path.load(this.cellAt(depth));
  }

  poke(depth: number | Value, item: Value): void {
    this.path.store(this.cellAt(depth), item);
  }

  /** A negative number reserves cells. */
  drop(count: number | Value): void {
    const known = knownDepth(count);
    if (known === undefined) this.moveTo(this.edgeUnder(count as Value));
    else this.moveTo(this.values.add(this.edge, known * this.bytesPerPop()));
  }

  /** If the machine wants the edge aligned, guard that first. */
  moveTo(edge: Value): void {
    const { path, index } = this;
    const { base, offset } = asSum(edge);
    if (base !== asSum(this.edge).base || Math.abs(offset) >= MAX_DEPTH) {
      this.guardWithinWindow(edge, 0);
      path.rebase(index, edge);
      return;
    }
    path.reach(index, offset, offset);
    path.setRegister(index, edge);
    const { forgetsPopped, growsUp } = this.description;
    if (forgetsPopped) {
      const isFree = (cell: Location): boolean => (growsUp ? cell.offset >= offset : cell.offset < offset);
      path.discard((cell) => cell.stack === index && cell.base === base && isFree(cell));
    }
  }

  /** Reads the cell at a linear address within the stack, such as a variable of a frame. */
  load(address: Value): Value {
    return this.path.load(this.cellWithAddress(address));
  }

  store(address: Value, item: Value): void {
    this.path.store(this.cellWithAddress(address), item);
  }

  private bytesPerPop(): number {
    return this.description.growsUp ? -this.description.cellBytes : this.description.cellBytes;
  }

  private edgeUnder(count: Value): Value {
    const { values } = this;
    const { builder } = this.frame;
    this.path.guard(values.op('i32.lt_u', count, builder.i32(MAX_DEPTH)));
    return values.op('i32.add', this.edge, values.op('i32.mul', count, builder.i32(this.bytesPerPop())));
  }

  private cellAt(depth: number | Value): Location {
    const known = knownDepth(depth);
    if (known === undefined) {
      const edge = this.edgeUnder(depth as Value);
      return this.cellWithAddress(this.description.growsUp ? this.values.add(edge, this.bytesPerPop()) : edge);
    }
    const cell = this.frame.stackCell(this.index, this.edge, known);
    this.path.reach(this.index, cell.offset, cell.offset + cell.bytes);
    return cell;
  }

  private cellWithAddress(address: Value): Location {
    const cell = { ...this.frame.stackCell(this.index, this.edge, 0), ...asSum(address) };
    if (cell.base === asSum(this.edge).base && Math.abs(cell.offset) < MAX_DEPTH) {
      this.path.reach(this.index, cell.offset, cell.offset + cell.bytes);
    } else {
      this.guardWithinWindow(address, cell.bytes);
    }
    return cell;
  }

  private guardWithinWindow(address: Value, bytes: number): void {
    const { values, path } = this;
    const [lowest, highest] = this.frame.windows[this.index];
    path.guard(values.op('i32.ge_s', address, lowest));
    path.guard(values.op('i32.le_s', address, values.add(highest, -bytes)));
  }
}

function knownDepth(depth: number | Value): number | undefined {
  if (typeof depth === 'number') return depth;
  const constant = numberOf(depth);
  return constant !== undefined && constant >>> 0 < MAX_DEPTH ? constant : undefined;
}

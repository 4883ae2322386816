// The machine's state along one path of a trace, and the side exits that make that state real.
//
// Compiled code handles only the case in which nothing goes wrong. A guard that fails goes back to a checkpoint, which
// is the start of this or an earlier instruction, and the interpreter takes over from there. Since stores are put off,
// one checkpoint serves every guard until something is really written.

import { type Block, numberOf, type Value } from '../ir/function.ts';
import { type Cell, emitLoad, emitStore, isSameLocation, type Location, mayOverlap, stateLocation } from './cells.ts';
import type { RegionFrame } from './frame.ts';
import type { Values } from './values.ts';

/** More cells than this are written and forgotten, which bounds the size of a side exit. */
const MAX_CELLS = 32;

interface Checkpoint {
  readonly address: number;
  readonly rest: bigint;
  readonly registers: readonly Value[];
  readonly cells: readonly Cell[];
  block?: Block;
}

/** The offsets from a stack's base between which cells are known to be inside its window. */
interface Extent {
  readonly base: Value;
  readonly low: number;
  readonly high: number;
}

/** A run of instructions without a branch. One check before it covers all its uses of the stacks. */
interface Stretch {
  readonly check: Block;
  readonly body: Block;
  readonly checkpoint: Checkpoint;
  readonly before: readonly Extent[];
  readonly needed: Extent[];
}

/** Blocks that are filled in once the trace is complete. */
interface Postponed {
  readonly stretches: Stretch[];
  readonly checkpoints: Checkpoint[];
}

export class Path {
  registers: readonly Value[] = [];
  /** Those of the calls that this path is inside, outermost first. */
  returnAddresses: readonly number[] = [];
  private cells: readonly Cell[] = [];
  private extents: Extent[] = [];
  private endsStretch = true;
  /** The start of the current instruction. Absent once the instruction has written something of its own. */
  private latest: Checkpoint | undefined;
  /** The earliest point since which nothing has been written. */
  private earliest: Checkpoint | undefined;
  private guarded = new Set<Value>();
  private readonly frame: RegionFrame;
  private readonly values: Values;
  private readonly postponed: Postponed;

  private constructor(frame: RegionFrame, values: Values, postponed: Postponed) {
    this.frame = frame;
    this.values = values;
    this.postponed = postponed;
  }

  /** The state at the start of a trace, where memory is up to date and each stack's edge is inside its window. */
  static start(frame: RegionFrame, values: Values): Path {
    const { builder } = frame;
    const path = new Path(frame, values, { stretches: [], checkpoints: [] });
    path.registers = frame.registers.map((register) => builder.get(register));
    path.extents = frame.carried.map((_, stack) => ({ base: path.registers[stack], low: 0, high: 0 }));
    path.cells = frame.carried.flatMap((variables, stack) =>
      variables.map((variable, depth): Cell => {
        const location = frame.stackCell(stack, path.registers[stack], depth);
        return { location, value: builder.get(variable), state: 'clean' };
      }),
    );
    return path;
  }

  /** Gives the state for the other side of a branch. */
  fork(): Path {
    this.endsStretch = true;
    const other = Object.assign(new Path(this.frame, this.values, this.postponed), this);
    other.extents = this.extents.slice();
    other.guarded = new Set();
    return other;
  }

  beginInstruction(address: number, rest: bigint): void {
    if (this.cells.length > MAX_CELLS) {
      this.writeBack(() => true);
      this.cells = this.cells.slice(-MAX_CELLS / 2);
    }
    this.latest = { address, rest, registers: this.registers, cells: this.cells };
    this.earliest ??= this.latest;
    if (this.endsStretch) this.beginStretch();
  }

  setRegister(index: number, value: Value): void {
    const registers = this.registers.slice();
    registers[index] = value;
    this.registers = registers;
  }

  guard(condition: Value): void {
    if ((numberOf(condition) ?? 0) !== 0 || this.guarded.has(condition)) return;
    this.guarded.add(condition);
    this.continueIf(condition, this.earliest);
  }

  /** Ends the path, and leaves the current instruction to the interpreter. */
  interpret(): void {
    this.frame.builder.jump(this.exitAt(this.latest));
  }

  /** Notes that the bytes between two offsets from a stack's base must be inside its window. */
  reach(stack: number, low: number, high: number): void {
    const known = this.extents[stack];
    this.extents[stack] = { base: known.base, low: Math.min(known.low, low), high: Math.max(known.high, high) };
  }

  /** Moves a stack's edge to an unrelated address, which a guard has shown to be inside the window. */
  rebase(stack: number, edge: Value): void {
    // A value that is no sum, so that offsets from it are small and no other stack shares it.
    const base = this.frame.builder.op('i32.or', edge, this.frame.builder.i32(0));
    this.setRegister(stack, base);
    this.extents = this.extents.map((old, index) => (index === stack ? { base, low: 0, high: 0 } : old));
    this.beginStretch();
  }

  load(location: Location): Value {
    const known = this.cells.find((cell) => isSameLocation(cell.location, location));
    if (known !== undefined && known.state !== 'doubtful') return known.value;
    this.writeBack((other) => mayOverlap(other, location));
    let value = emitLoad(this.values, location);
    if (known !== undefined && this.earliest !== undefined) {
      this.guard(this.values.op(value.type === 'i64' ? 'i64.eq' : 'i32.eq', value, known.value));
      value = known.value;
    }
    this.cells = [...this.cells.filter((cell) => cell !== known), { location, value, state: 'clean' }];
    return value;
  }

  store(location: Location, value: Value): void {
    this.writeBack((other) => mayOverlap(other, location) && !isSameLocation(other, location));
    const cells: Cell[] = [];
    for (const cell of this.cells) {
      if (!mayOverlap(cell.location, location)) cells.push(cell);
      else if (cell.location.base !== location.base && this.isLikelyToLast(cell))
        cells.push(withState(cell, 'doubtful'));
    }
    cells.push({ location, value, state: 'dirty' });
    this.cells = cells;
  }

  /** Drops cells without writing them. */
  discard(isDead: (location: Location) => boolean): void {
    this.cells = this.cells.filter(({ location }) => !isDead(location));
  }

  /** Brings memory and the region's variables up to date, as the start of another trace expects. */
  settle(): void {
    const { builder, carried, registers } = this.frame;
    this.writeBack(() => true);
    this.cells = this.cells.filter(({ state }) => state !== 'doubtful');
    for (const [stack, variables] of carried.entries()) {
      for (const [depth, variable] of variables.entries()) {
        builder.set(variable, this.load(this.frame.stackCell(stack, this.registers[stack], depth)));
      }
    }
    for (const [index, register] of registers.entries()) builder.set(register, this.registers[index]);
  }

  /** Fills in the checks and side exits of this path and of all that were forked from it. */
  finish(): void {
    for (const stretch of this.postponed.stretches) this.emitCheck(stretch);
    for (const checkpoint of this.postponed.checkpoints) this.emitExit(checkpoint);
  }

  /** Return addresses and variables are seldom changed through a pointer, and knowing them resolves jumps. */
  private isLikelyToLast({ location, value }: Cell): boolean {
    return location.base === undefined || (value.op === 'const' && this.returnAddresses.includes(Number(value.data)));
  }

  private writeBack(isWanted: (location: Location) => boolean): void {
    const written = this.cells.filter(({ state, location }) => state === 'dirty' && isWanted(location));
    if (written.length === 0) return;
    for (const { location, value } of written) emitStore(this.values, location, value);
    this.cells = this.cells.map((cell) => (written.includes(cell) ? withState(cell, 'clean') : cell));
    const { latest } = this;
    this.latest =
      latest && written.every((cell) => latest.cells.includes(cell))
        ? { ...latest, cells: latest.cells.filter((cell) => !written.includes(cell)), block: undefined }
        : undefined;
    this.earliest = this.latest;
  }

  private beginStretch(): void {
    const { builder } = this.frame;
    const checkpoint = required(this.earliest);
    const [check, body] = [builder.newBlock(), builder.newBlock()];
    const before = this.extents;
    this.extents = before.slice();
    this.postponed.stretches.push({ check, body, checkpoint, before, needed: this.extents });
    this.endsStretch = false;
    builder.jump(check);
    builder.switchTo(body);
  }

  private emitCheck({ check, body, checkpoint, before, needed }: Stretch): void {
    const { builder, windows } = this.frame;
    const { values } = this;
    builder.switchTo(check);
    values.forget();
    for (const [stack, { base, low, high }] of needed.entries()) {
      const [lowest, highest] = windows[stack];
      if (low < before[stack].low) this.continueIf(values.op('i32.ge_s', base, values.add(lowest, -low)), checkpoint);
      if (high > before[stack].high)
        this.continueIf(values.op('i32.le_s', base, values.add(highest, -high)), checkpoint);
    }
    builder.jump(body);
  }

  private continueIf(condition: Value, checkpoint: Checkpoint | undefined): void {
    const { builder } = this.frame;
    const onward = builder.newBlock();
    builder.branch(condition, onward, this.exitAt(checkpoint));
    builder.switchTo(onward);
    this.values.size++;
  }

  private exitAt(wanted: Checkpoint | undefined): Block {
    const checkpoint = required(wanted);
    if (checkpoint.block === undefined) {
      checkpoint.block = this.frame.builder.newBlock();
      this.postponed.checkpoints.push(checkpoint);
    }
    return checkpoint.block;
  }

  private emitExit({ block, address, rest, registers, cells }: Checkpoint): void {
    const { builder, layout, exit } = this.frame;
    builder.switchTo(block as Block);
    this.values.forget();
    for (const { location, value, state } of cells) if (state === 'dirty') emitStore(this.values, location, value);
    for (const half of [0, 1]) {
      const bits = Number(BigInt.asIntN(32, rest >> BigInt(32 * half)));
      if (bits !== 0) emitStore(this.values, stateLocation(layout.rest + 4 * half, 4), builder.i32(bits));
    }
    for (const [index, register] of this.frame.registers.entries()) builder.set(register, registers[index]);
    builder.jump({ block: exit, args: [builder.i32(~address)] });
  }
}

function withState({ location, value }: Cell, state: Cell['state']): Cell {
  return { location, value, state };
}

function required(checkpoint: Checkpoint | undefined): Checkpoint {
  if (checkpoint === undefined) throw new Error('an instruction must pass its guards before it writes more than once');
  return checkpoint;
}

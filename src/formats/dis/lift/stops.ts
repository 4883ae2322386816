// The ways out of a routine other than `ret`: each saves the routine's state, for the runtime to handle or resume.

import type { Cell, SavePoint } from '../../../../runtime/dis/compiled.ts';
import type { FaultName } from '../../../../runtime/dis/faults.ts';
import { DIS_STACK_WORDS } from '../../../../runtime/dis/threads.ts';
import type { Block, Value } from '../../../ir/function.ts';
import { EXTERNREF, type ValueType } from '../../../ir/types.ts';
import { type CellSet, wordCell } from './cells.ts';
import type { DisBuilder } from './emitter.ts';
import type { FrameSlots } from './frame.ts';
import type { FrameLayout } from './layout.ts';
import type { Facts, Liveness } from './liveness.ts';
import type { PendingFrame } from './routines.ts';

interface State {
  /** Where the routine goes on, or the pc after the one that raised. */
  readonly pc: number;
  readonly live: CellSet;
  readonly held: CellSet;
  readonly pending: readonly PendingFrame[];
  readonly result?: SavePoint[3];
}

export class Stops {
  private readonly b: DisBuilder;
  private readonly layout: FrameLayout;
  private readonly liveness: Liveness;
  private readonly slots: FrameSlots;
  private readonly results: readonly ValueType[];
  private readonly raising = new Map<string, Block>();
  /** A block must be filled in one go, so these wait until the routine's own have been. */
  private readonly unfilled: (() => void)[] = [];

  constructor(b: DisBuilder, layout: FrameLayout, liveness: Liveness, slots: FrameSlots) {
    this.b = b;
    this.layout = layout;
    this.liveness = liveness;
    this.slots = slots;
    this.results = b.fn.signature.results;
  }

  later(fill: () => void): Block {
    const { b } = this;
    const { place } = b;
    const block = b.newBlock();
    this.unfilled.push(() => {
      b.switchTo(block);
      b.place = place;
      fill();
    });
    return block;
  }

  finish(): void {
    for (const fill of this.unfilled) fill();
  }

  /**
   * For an instruction that has changed nothing yet. Without a `fault`, the machine has the exception already.
   * Instructions that would save the same share a block.
   */
  raise({ step, liveInHandlers, heldBefore }: Facts, fault?: FaultName): Block {
    const { pending } = step;
    const { handlers } = this.layout.plan.module;
    const state = { pc: step.pc + 1, live: liveInHandlers, held: heldBefore, pending };
    const covering = step.handlers.map((handler) => handlers.indexOf(handler));
    const frames = pending.map((frame) => `${frame.slot}:${this.layout.isVirtual(frame) ? frame.calls[0] : ''}`);
    const key = `${covering} ${heldBefore.toString(32)} ${frames} ${fault}`;
    if (!this.raising.has(key))
      this.raising.set(
        key,
        this.later(() => this.save(state, fault)),
      );
    return this.raising.get(key) as Block;
  }

  /** For an instruction that may have blocked or raised, such as a call, before any result that it returned is stored. */
  suspend({ step, liveDuring, heldAfter }: Facts, result?: SavePoint[3], extra: Cell[] = []): Block {
    const pending = step.pending.filter((frame) => frame !== step.frame);
    const live = liveDuring | this.liveness.cells.setOf(extra);
    return this.later(() => this.save({ pc: step.pc + 1, live, held: heldAfter, pending, result }));
  }

  /** Leads to `target`, the block of a loop's header, unless the thread's turn is over. */
  poll(header: Facts, target: Block): Block {
    return this.later(() => {
      const counting = this.later(() => this.b.branch(this.useFuel(), this.pause(header), target));
      this.b.branch(this.b.field('scheduler', 'contended'), counting, target);
    });
  }

  /** The same at the start of a function, which also stops if the host's stack is getting deep. */
  pollOnEntry(entry: Facts, stackWords: Value, target: Block): void {
    const { b } = this;
    const counting = this.later(() => {
      const isDeep = b.op('i32.gt_s', stackWords, b.i32(DIS_STACK_WORDS));
      b.branch(b.op('i32.or', isDeep, this.useFuel()), this.pause(entry), target);
    });
    b.branch(b.op('i32.gt_s', stackWords, b.field('scheduler', 'stackLimit')), counting, target);
  }

  /** Gives whether there is none left. */
  private useFuel(): Value {
    const { b } = this;
    const fuel = b.add(b.field('scheduler', 'fuel'), -1);
    b.setField('scheduler', 'fuel', fuel);
    return b.op('i32.lt_s', fuel, b.i32(0));
  }

  private pause({ step: { pc, pending }, liveBefore, heldBefore }: Facts): Block {
    return this.later(() => this.save({ pc, live: liveBefore, held: heldBefore, pending }));
  }

  private save({ pc, live, held, pending, result }: State, fault?: FaultName): void {
    const { b, layout, slots } = this;
    const { cells, pointers, own } = this.liveness;
    const addresses = pending.filter((frame) => !layout.isVirtual(frame)).map(({ slot }) => wordCell(slot));
    const saved = (live & ~pointers) | held | cells.setOf(addresses);
    const ownCells = cells.list(saved & own);
    const values = ownCells.map((cell) => slots.get(cell));
    const frames = pending.map((frame): SavePoint[2][number] => {
      if (!layout.isVirtual(frame)) return [frame.slot];
      const start = layout.regionOf(frame);
      const contents = cells.list(saved & layout.cellsIn(cells, frame));
      values.push(...contents.map((cell) => slots.get(cell)));
      return [frame.slot, frame.type, contents.map((cell) => cell - wordCell(start))];
    });
    const point: SavePoint = result
      ? [layout.routine.index, ownCells, frames, result]
      : [layout.routine.index, ownCells, frames];
    const args = [b.string(JSON.stringify(point)), pc, slots.address, b.emit('list.new', EXTERNREF, values)];
    if (fault) b.service('linkage.fail', ...args, b.string(fault));
    else b.service('linkage.save', ...args);
    b.return(this.results.map((type) => b.fn.defaultValue(type)));
  }
}

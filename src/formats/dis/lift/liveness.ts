// What a routine must save when it stops: the cells that are live, and the pointers that may not be nil.

import type { Cell } from '../../../../runtime/dis/compiled.ts';
import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import { isWritten } from '../opcodes.ts';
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
import type { FrameLayout, SlotAccess } from './layout.ts';
import { findNilTest, findNotNil } from './not-nil.ts';
import { type Step, targetsOfHandler } from './routines.ts';

export interface Facts {
  readonly step: Step;
  readonly reads: CellSet;
  readonly writes: readonly Cell[];
  /** The cells that are in memory while the instruction runs. */
  readonly window: CellSet;
  readonly opensWindow: boolean;
  /** The instruction sets a pointer cell to nil. */
  readonly dropsPointer: boolean;
  liveBefore: CellSet;
  /** Once it has read its operands, and before it writes any. */
  liveDuring: CellSet;
  liveAfter: CellSet;
  liveInHandlers: CellSet;
  /** The pointers that may not be nil. */
  heldBefore: CellSet;
  heldAfter: CellSet;
  /** The words that cannot be nil. */
  notNilBefore: CellSet;
}

export class Liveness {
  readonly cells: CellIndex;
  readonly pointers: CellSet;
  /** The cells of the routine's own frame. */
  readonly own: CellSet;
  private readonly facts = new Map<number, Facts>();
  private readonly layout: FrameLayout;

  constructor(layout: FrameLayout) {
    this.layout = layout;
    this.cells = layout.indexCells();
    const all = this.cells.list(this.cells.within(0, Number.POSITIVE_INFINITY));
    this.pointers = this.cells.setOf(all.filter((cell) => isWordCell(cell) && layout.isPointer(offsetOf(cell))));
    this.own = this.cells.within(0, layout.type.size);
    for (const [step, accesses] of layout.accesses) this.facts.set(step.pc, this.describe(step, accesses));
    this.findLive();
    this.findHeld();
    findNotNil(layout, this);
  }

  at(pc: number): Facts {
    return this.facts.get(pc) as Facts;
  }

  private describe(step: Step, accesses: readonly SlotAccess[]): Facts {
    const { cells, layout } = this;
    let reads = cells.setOf(step.pending.filter((frame) => !layout.isVirtual(frame)).map(({ slot }) => wordCell(slot)));
    const writes: Cell[] = [];
    let window = 0n;
    for (const access of accesses) {
      const { use } = access;
      if (access.isRegular) {
        const touched = layout.cellsOf(access);
        if (isWritten(use)) writes.push(...touched);
        if (!isWritten(use) || use === 'U') reads |= cells.setOf(touched);
      } else {
        window |= layout.windowOf(cells, access);
        if (use !== 'a' && (!isWritten(use) || use === 'U')) reads |= layout.windowOf(cells, access);
      }
    }
    if (layout.isVirtual(step.frame)) {
      if (step.pending.includes(step.frame)) reads |= cells.setOf(layout.argumentsIn(step.frame));
      else writes.push(...layout.argumentsIn(step.frame));
    }
    const opensWindow = accesses.some(({ isRegular }) => !isRegular);
    const { module, nilSlot } = layout.plan;
    const { op, s } = module.code[step.pc];
    const dropsPointer =
      op === 'movp' && s.mode === 'mp' && s.value === nilSlot && (cells.setOf(writes) & this.pointers) !== 0n;
    const unknown = {
      liveBefore: 0n,
      liveDuring: 0n,
      liveAfter: 0n,
      liveInHandlers: 0n,
      heldBefore: 0n,
      heldAfter: 0n,
      notNilBefore: -1n,
    };
    return { step, reads, writes, window, opensWindow, dropsPointer, ...unknown };
  }

  /** A real that is live after a write to a part of it needs the other parts before. */
  private liveBeforeWrite(live: CellSet, cell: Cell): CellSet {
    const { cells } = this;
    const offset = offsetOf(cell);
    const pair = offset & ~7;
    const real = cells.bit(realCell(pair));
    const withHalves =
      (live & real) === 0n ? live : (live & ~real) | cells.bit(wordCell(pair)) | cells.bit(wordCell(pair + 4));
    let overwritten = cells.bit(cell);
    const words = isRealCell(cell) ? [offset, offset + 4] : isWordCell(cell) ? [offset] : [];
    for (const word of words)
      overwritten |= cells.setOf([
        wordCell(word),
        byteCell(word),
        byteCell(word + 1),
        byteCell(word + 2),
        byteCell(word + 3),
      ]);
    return withHalves & ~overwritten;
  }

  private findLive(): void {
    const predecessors = new Map([...this.facts.keys()].map((pc): [number, Facts[]] => [pc, []]));
    for (const facts of this.facts.values()) {
      const { successors, handlers } = facts.step;
      for (const pc of [...successors, ...handlers.flatMap(targetsOfHandler)]) predecessors.get(pc)?.push(facts);
    }
    const liveAt = (pcs: readonly number[]): CellSet => pcs.reduce((live, pc) => live | this.at(pc).liveBefore, 0n);
    const work = new Set([...this.facts.values()].reverse());
    for (const facts of work) {
      work.delete(facts);
      const { pc, successors, handlers } = facts.step;
      facts.liveAfter = liveAt(successors);
      facts.liveInHandlers = liveAt(handlers.flatMap(targetsOfHandler));
      facts.liveDuring =
        facts.writes.reduce((live, cell) => this.liveBeforeWrite(live, cell), facts.liveAfter) | facts.liveInHandlers;
      const before = facts.liveDuring | facts.reads;
      if (before === facts.liveBefore) continue;
      facts.liveBefore = before;
      for (const predecessor of predecessors.get(pc) as Facts[]) work.add(predecessor);
    }
  }

  private heldAfter({ step, heldBefore, writes, window, dropsPointer }: Facts): CellSet {
    const { cells, layout } = this;
    if (dropsPointer) return heldBefore & ~cells.setOf(writes);
    const held = heldBefore | ((cells.setOf(writes) | window) & this.pointers);
    return layout.isVirtual(step.frame) ? held & ~cells.setOf(layout.argumentsIn(step.frame)) : held;
  }

  private findHeld(): void {
    const { cells, own, pointers } = this;
    const { routine, convention, type } = this.layout;
    const passed = convention.isCalledWithFrame
      ? cells.within(DIS_FRAME.arguments, type.size)
      : cells.setOf(convention.params);
    this.at(routine.pc).heldBefore = passed & pointers;
    const work = new Set(this.facts.values());
    const reach = (pc: number, held: CellSet): void => {
      const facts = this.at(pc);
      if ((held & ~facts.heldBefore) !== 0n) work.add(facts);
      facts.heldBefore |= held;
    };
    for (const facts of work) {
      work.delete(facts);
      facts.heldAfter = this.heldAfter(facts);
      const test = findNilTest(this.layout, facts.step.pc);
      for (const pc of facts.step.successors)
        reach(pc, pc === test?.ifNil ? facts.heldAfter & ~cells.bit(wordCell(test.slot)) : facts.heldAfter);
      for (const handler of facts.step.handlers) {
        const held = (facts.heldBefore | facts.heldAfter | cells.bit(wordCell(handler.slot))) & own & pointers;
        for (const pc of targetsOfHandler(handler)) reach(pc, held);
      }
    }
  }
}

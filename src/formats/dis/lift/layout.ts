// Decides which slots of a routine's frame are variables and which stay in memory.
//
// An address that is kept, as in the table of an `alt`, may reach any slot from there on, so those stay in memory. An
// address that lasts for one instruction, such as where a call's result goes, opens a window instead: the cells that
// it may reach are stored before the instruction and loaded after it.

import type { Cell } from '../../../../runtime/dis/compiled.ts';
import type { TypeDescriptor } from '../../../../runtime/dis/image.ts';
import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import { InputError } from '../../../support/errors.ts';
import { type Operand, sizeOfUse } from '../module.ts';
import { FIXED_FACTOR_SLOT, FIXED_SHIFT_SLOT, type Mnemonic, type Use } from '../opcodes.ts';
import { CellIndex, type CellSet, cellsOf, endOf, isRegular, MAX_UNROLLED_SIZE, offsetOf, wordCell } from './cells.ts';
import { type Convention, calleeOf, frameAddressedBy, type ModulePlan, operandsOfStep } from './conventions.ts';
import type { PendingFrame, Routine, Step } from './routines.ts';

/** Slots past this stay in memory, which bounds the size of every set of cells. */
const MAX_PROMOTED_SIZE = 2048;

/** An instruction's use of its own frame, or of a virtual one. Those have offsets past the end of its own. */
export interface SlotAccess {
  readonly offset: number;
  /** Infinite where only the running program knows. */
  readonly size: number;
  readonly use: Use;
  readonly isRegular: boolean;
}

type VirtualFrame = PendingFrame & { readonly type: number };

const frameSlot = (value: number): Operand => ({ mode: 'fp', value, field: 0 });

/** The slots that a fixed-point instruction reads besides its operands. */
function impliedOperands(op: Mnemonic): { shift?: Operand; factor?: Operand } {
  return {
    shift: /^(mul|div)x/.test(op) ? frameSlot(FIXED_SHIFT_SLOT) : undefined,
    factor: /x[01]$/.test(op) ? frameSlot(FIXED_FACTOR_SLOT) : undefined,
  };
}

export class FrameLayout {
  readonly plan: ModulePlan;
  readonly routine: Routine;
  readonly convention: Convention;
  readonly type: TypeDescriptor;
  readonly accesses = new Map<Step, SlotAccess[]>();
  /** From this offset on, every slot is in memory. */
  firstInMemory: number;
  /** From this offset on, every pointer is. */
  firstPointerInMemory: number;
  private readonly regions = new Map<string, number>();
  private readonly pointers: Set<number>;
  private regionsEnd: number;

  constructor(plan: ModulePlan, routine: Routine) {
    this.plan = plan;
    this.routine = routine;
    this.convention = plan.conventions[routine.index];
    this.type = plan.module.types[routine.frameType];
    this.pointers = new Set(this.type.pointers);
    this.regionsEnd = Math.ceil(this.type.size / 8) * 8;
    this.firstInMemory = Math.min(this.regionsEnd, MAX_PROMOTED_SIZE);
    for (const step of routine.steps.values()) this.accesses.set(step, this.findAccesses(step));
    this.firstPointerInMemory = Math.min(this.firstInMemory, this.choosePointersInMemory());
  }

  /** Whether any slot is always in memory. */
  get needsFrame(): boolean {
    return this.firstInMemory < this.type.size || this.hasPointersInMemory;
  }

  get hasPointersInMemory(): boolean {
    return this.type.pointers.some((pointer) => pointer >= this.firstPointerInMemory);
  }

  isPointer(offset: number): boolean {
    return this.pointers.has(offset);
  }

  isPromoted(offset: number): boolean {
    if (offset >= this.type.size) return true;
    return offset < (this.pointers.has(offset) ? this.firstPointerInMemory : this.firstInMemory);
  }

  isVirtual(frame: PendingFrame | undefined): frame is VirtualFrame {
    return frame !== undefined && this.plan.virtualFrames.has(frame);
  }

  conventionOfCall(pc: number): Convention {
    return this.plan.conventions[calleeOf(this.plan, pc).index];
  }

  /** How a call's result comes back, if it is returned. */
  returnedBy(step: Step): Use | undefined {
    return step.result && this.isVirtual(step.frame) ? this.conventionOfCall(step.pc).returns : undefined;
  }

  /** Where a virtual frame begins. */
  regionOf({ slot, type }: PendingFrame): number {
    const key = `${slot} ${type}`;
    let start = this.regions.get(key);
    if (start === undefined) {
      const { size, pointers } = this.plan.module.types[type as number];
      start = this.regionsEnd;
      this.regionsEnd += Math.ceil(size / 8) * 8;
      this.regions.set(key, start);
      for (const pointer of pointers) this.pointers.add(start + pointer);
    }
    return start;
  }

  /** The cells of a virtual frame that hold the callee's arguments. */
  argumentsIn(frame: PendingFrame): Cell[] {
    const { params } = this.conventionOfCall(frame.calls[0]);
    return params
      .filter((cell) => offsetOf(cell) >= DIS_FRAME.arguments)
      .map((cell) => cell + wordCell(this.regionOf(frame)));
  }

  /** The offset of an operand that is a slot. */
  slotOf(step: Step, operand: Operand): number | undefined {
    const frame = frameAddressedBy(step, operand);
    if (this.isVirtual(frame)) return this.regionOf(frame) + operand.field;
    return operand.mode === 'fp' ? operand.value : undefined;
  }

  /** The promoted cells that an access touches. */
  cellsOf({ offset, size, use }: SlotAccess): Cell[] {
    return cellsOf(offset, size, use).filter((cell) => this.isPromoted(offsetOf(cell)));
  }

  indexCells(): CellIndex {
    const index = new CellIndex();
    const addWithWords = (cell: Cell): void => {
      index.add(cell);
      for (let offset = offsetOf(cell) & ~3; offset < endOf(cell); offset += 4) index.add(wordCell(offset));
    };
    for (let offset = 0; offset < Math.min(this.firstInMemory, this.type.size); offset += 4) {
      if (this.isPromoted(offset)) index.add(wordCell(offset));
    }
    for (const cell of this.convention.params) if (this.isPromoted(offsetOf(cell))) addWithWords(cell);
    for (const [{ frame }, accesses] of this.accesses) {
      if (this.isVirtual(frame)) this.argumentsIn(frame).forEach(addWithWords);
      for (const access of accesses) if (access.isRegular) this.cellsOf(access).forEach(addWithWords);
    }
    return index;
  }

  cellsIn(index: CellIndex, frame: PendingFrame): CellSet {
    const start = this.regionOf(frame);
    return index.within(start, start + this.plan.module.types[frame.type as number].size);
  }

  windowOf(index: CellIndex, { offset, size }: SlotAccess): CellSet {
    return index.within(offset, Math.min(offset + size, this.type.size));
  }

  private findAccesses(step: Step): SlotAccess[] {
    const { module } = this.plan;
    const instruction = module.code[step.pc];
    const { op } = instruction;
    const implied = Object.values(impliedOperands(op)).flatMap((operand): [Operand, Use][] =>
      operand ? [[operand, 'w']] : [],
    );
    return [...operandsOfStep(module, step, this.returnedBy(step)), ...implied].flatMap(
      ([operand, use]): SlotAccess[] => {
        const offset = this.slotOf(step, operand);
        if (offset === undefined) return operand.mode === '(fp)' ? [this.ownAccess(step, operand.value, 4, 'w')] : [];
        const size = sizeOfUse(module, instruction, use);
        if (operand.mode !== 'fp') return [{ offset, size, use, isRegular: true }];
        if (this.isVirtual(step.frame) && offset === step.frame.slot) return [];
        if (op === 'alt' || op === 'nbalt' || (op === 'lea' && use === 'a') || size > MAX_UNROLLED_SIZE)
          this.keepInMemory(offset);
        if (use !== 'a' && use !== 'v') return [this.ownAccess(step, offset, size, use)];
        const reach =
          operand === step.result && op === 'call'
            ? this.conventionOfCall(step.pc).resultSize
            : Number.POSITIVE_INFINITY;
        return [{ ...this.ownAccess(step, offset, 0, use), size: reach }];
      },
    );
  }

  private ownAccess({ pc }: Step, offset: number, size: number, use: Use): SlotAccess {
    if (offset < DIS_FRAME.result || offset + Math.max(size, 1) > this.type.size) {
      const { offset: place } = this.plan.module.code[pc];
      throw new InputError('invalid', `pc ${pc}: ${offset}(fp) is outside the function's frame`, { offset: place });
    }
    const regular = isRegular(this.type, offset, size, use);
    if (!regular && size === 4) this.keepInMemory(offset);
    return { offset, size, use, isRegular: regular };
  }

  private keepInMemory(offset: number): void {
    this.firstInMemory = Math.min(this.firstInMemory, offset & ~7);
  }

  /** Every pointer in a window costs a store and a load. Where that adds up, they had better stay in memory. */
  private choosePointersInMemory(): number {
    const starts = [...this.accesses.values()]
      .flat()
      .flatMap(({ offset, size }) => (size === Number.POSITIVE_INFINITY ? offset : []));
    const cost = starts.reduce(
      (sum, start) => sum + this.type.pointers.filter((pointer) => pointer >= start).length,
      0,
    );
    return cost <= 8 + this.routine.steps.size / 4 ? Number.POSITIVE_INFINITY : starts.reduce((a, b) => Math.min(a, b));
  }
}

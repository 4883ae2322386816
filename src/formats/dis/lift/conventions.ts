// Decides how each call is made. In Dis the caller fills a frame and the callee stores its result through an address.
// Where nothing can tell the difference, the frame is virtual: its slots become parameters, and the result is returned.

import type { Cell } from '../../../../runtime/dis/compiled.ts';
import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import { type DisModule, type Instruction, type Operand, operandsOf, sizeOfUse } from '../module.ts';
import type { Use } from '../opcodes.ts';
import { cellsOf, isRealCell, isRegular, isWordCell, offsetOf, realCell, wordCell } from './cells.ts';
import { findNilSlot } from './nil-slot.ts';
import {
  findBackEdges,
  type ModuleFlow,
  type PendingFrame,
  type Routine,
  type Step,
  targetsOfHandler,
} from './routines.ts';

const RETURNABLE = ['B', 'W', 'L', 'F', 'P'] as const;

export type ReturnedUse = (typeof RETURNABLE)[number];

/** While the analysis runs, a function of which nothing is known yet may return anything. */
type Shape = ReturnedUse | 'stored' | 'unknown';

export interface Convention {
  /** How the result is returned, if it is. */
  readonly returns: ReturnedUse | undefined;
  /** Otherwise: how many bytes it may store through its result's address. */
  readonly resultSize: number;
  /** The cells that callers with virtual frames fill. */
  readonly params: Cell[];
  isCalledDirectly: boolean;
  isCalledWithFrame: boolean;
  /** It may be part of a recursion, so it must watch the depth of the stack and the length of its turn. */
  isRecursive: boolean;
}

export interface ModulePlan extends ModuleFlow {
  /** By the index of the routine. */
  readonly conventions: readonly Convention[];
  readonly virtualFrames: ReadonlySet<PendingFrame>;
  /** The offset in the module's data that stands for nil. */
  readonly nilSlot: number | undefined;
}

export const isResultOperand = ({ mode, value }: Operand): boolean => mode === '(fp)' && value === DIS_FRAME.result;

export function calleeOf({ module, routines }: ModuleFlow, pc: number): Routine {
  return routines.get(module.code[pc].d.value) as Routine;
}

export function frameAddressedBy({ pending }: Step, { mode, value }: Operand): PendingFrame | undefined {
  return mode === '(fp)' ? pending.find(({ slot }) => slot === value) : undefined;
}

/** The operands of a step, with the result of a call in the place of the `lea` that it absorbed. */
export function operandsOfStep(module: DisModule, step: Step, returned: Use | undefined): [Operand, Use][] {
  if (step.isAbsorbed) return [];
  const operands = operandsOf(module.code[step.pc]).filter(([, use]) => use !== '-');
  return step.result ? [...operands, [step.result, returned ?? 'a']] : operands;
}

class Planner {
  readonly virtualFrames = new Set<PendingFrame>();
  readonly shapes: Shape[];
  private readonly flow: ModuleFlow;
  private readonly callers: Set<Routine>[];

  constructor(flow: ModuleFlow) {
    const routines = [...flow.routines.values()];
    this.flow = flow;
    this.shapes = routines.map(() => 'unknown');
    this.callers = routines.map(() => new Set());
    for (const routine of routines) {
      for (const { pc, frame } of routine.steps.values()) {
        if (flow.module.code[pc].op !== 'call' || frame === undefined) continue;
        this.callers[calleeOf(flow, pc).index].add(routine);
        if (frame.calls.length === 1) this.virtualFrames.add(frame);
      }
    }
    this.settle(new Set(routines));
    // These never return.
    for (const { index } of routines) if (this.shapes[index] === 'unknown') this.shapes[index] = 'stored';
    this.settle(new Set(routines));
  }

  /** How the result of a step comes back, if it is a call that has it returned. */
  returnedBy({ pc, frame, result }: Step): Shape | undefined {
    if (!result || !this.virtualFrames.has(frame as PendingFrame)) return undefined;
    const shape = this.shapes[calleeOf(this.flow, pc).index];
    return shape === 'stored' ? undefined : shape;
  }

  operandsOf(step: Step): [Operand, Use][] {
    const returned = this.returnedBy(step);
    return operandsOfStep(this.flow.module, step, returned === 'unknown' ? 'W' : (returned as Use | undefined));
  }

  /** Shapes only move from unknown towards stored, and frames from virtual to real, so this ends. */
  private settle(work: Set<Routine>): void {
    for (const routine of work) {
      work.delete(routine);
      while (this.realiseFrames(routine));
      const shape = this.shapes[routine.index] === 'stored' ? 'stored' : this.shapeOf(routine);
      if (shape === this.shapes[routine.index]) continue;
      this.shapes[routine.index] = shape;
      for (const caller of this.callers[routine.index]) work.add(caller);
    }
  }

  /** Returns whether any frame turned out to need memory. */
  private realiseFrames(routine: Routine): boolean {
    const { module } = this.flow;
    const { virtualFrames } = this;
    const before = virtualFrames.size;
    for (const step of routine.steps.values()) {
      if (step.pending.length === 0) continue;
      const instruction = module.code[step.pc];
      if (
        instruction.op === 'call' &&
        !step.result &&
        !['stored', 'unknown'].includes(this.shapes[calleeOf(this.flow, step.pc).index])
      ) {
        virtualFrames.delete(step.frame as PendingFrame);
      }
      for (const [operand, use] of this.operandsOf(step)) {
        const copied = step.pending.find(({ slot }) => operand.mode === 'fp' && slot === operand.value);
        if (copied && !(copied === step.frame && operand === instruction.s)) virtualFrames.delete(copied);
        const frame = frameAddressedBy(step, operand);
        if (frame?.type === undefined) continue;
        const type = module.types[frame.type];
        const size = sizeOfUse(module, instruction, use);
        const isInside = operand.field >= DIS_FRAME.arguments && operand.field + size <= type.size;
        if (!isInside || !isRegular(type, operand.field, size, use) || instruction.op.endsWith('alt'))
          virtualFrames.delete(frame);
      }
    }
    return virtualFrames.size < before;
  }

  /** A result can be returned if every path stores it once, in one piece, as the last thing that can be seen. */
  private shapeOf(routine: Routine): Shape {
    const { code } = this.flow.module;
    let shape: Shape = 'unknown';
    const stores = new Set<Step>();
    for (const step of routine.steps.values()) {
      for (const [operand, use] of this.operandsOf(step)) {
        if (touchesResultSlot(operand, use)) return 'stored';
        if (!isResultOperand(operand)) continue;
        const isWhole =
          operand.field === 0 && RETURNABLE.includes(use as ReturnedUse) && !code[step.pc].op.endsWith('alt');
        if (!isWhole || !this.onlyReturnsAfter(routine, step)) return 'stored';
        stores.add(step);
        if (this.returnedBy(step) === 'unknown') continue;
        if (shape !== 'unknown' && shape !== use) return 'stored';
        shape = use as ReturnedUse;
      }
    }
    const withoutResult = new Set([routine.pc]);
    for (const pc of withoutResult) {
      const step = routine.steps.get(pc) as Step;
      if (code[pc].op === 'ret') return 'stored';
      for (const next of [...(stores.has(step) ? [] : step.successors), ...step.handlers.flatMap(targetsOfHandler)])
        withoutResult.add(next);
    }
    return shape;
  }

  /** Limbo clears its temporaries before it returns, by copying nil from the module's data. */
  private onlyReturnsAfter({ steps }: Routine, { successors }: Step): boolean {
    const { code } = this.flow.module;
    const isClearing = ({ op, s, d }: Instruction): boolean => op === 'movp' && s.mode === 'mp' && d.mode === 'fp';
    for (let [pc] = successors, count = 0; count < 64; count++) {
      const { op, d } = code[pc];
      if (op === 'ret') return true;
      if (!isClearing(code[pc]) && !(op === 'jmp' && d.mode === 'immediate')) return false;
      [pc] = (steps.get(pc) as Step).successors;
    }
    return false;
  }
}

/** Whether the result's address itself may be read or changed. */
function touchesResultSlot({ mode, value }: Operand, use: Use): boolean {
  return mode === 'fp' && value <= DIS_FRAME.result && use !== '-';
}

/** How many bytes each routine may store through its result's address, itself or by handing that to a callee. */
function findResultSizes(flow: ModuleFlow, planner: Planner): number[] {
  const { module } = flow;
  const routines = [...flow.routines.values()];
  const handedOnBy = routines.map((): number[] => []);
  const sizes = routines.map(({ index, steps }) => {
    let size = 0;
    for (const step of steps.values()) {
      const instruction = module.code[step.pc];
      for (const [operand, use] of planner.operandsOf(step)) {
        if (touchesResultSlot(operand, use)) return Number.POSITIVE_INFINITY;
        if (!isResultOperand(operand)) continue;
        const isHandedOn = instruction.op === 'call' && use === 'a' && operand.field === 0;
        if (isHandedOn) handedOnBy[calleeOf(flow, step.pc).index].push(index);
        else size = Math.max(size, operand.field + (sizeOfUse(module, instruction, use) || Number.POSITIVE_INFINITY));
      }
    }
    return size;
  });
  const work = new Set(sizes.keys());
  for (const callee of work) {
    work.delete(callee);
    for (const caller of handedOnBy[callee].filter((index) => sizes[index] < sizes[callee])) {
      sizes[caller] = sizes[callee];
      work.add(caller);
    }
  }
  return sizes;
}

/** A real is passed as a real unless some caller fills it as words. */
function toParams(filled: ReadonlySet<Cell>): Cell[] {
  const words = new Set(
    [...filled]
      .filter((cell) => !isRealCell(cell))
      .map((cell) => (isWordCell(cell) ? cell : wordCell(offsetOf(cell) & ~3))),
  );
  const params = [...filled].filter(isRealCell).flatMap((cell) => {
    const halves = [wordCell(offsetOf(cell)), wordCell(offsetOf(cell) + 4)];
    return halves.some((half) => words.has(half)) ? halves : [realCell(offsetOf(cell))];
  });
  return [...new Set([...words, ...params])].sort((a, b) => a - b);
}

function markRecursion(flow: ModuleFlow, conventions: readonly Convention[]): void {
  const { code, exports } = flow.module;
  const callsOf = ({ steps }: Routine, op: string): number[] => [...steps.keys()].filter((pc) => code[pc].op === op);
  const calleesOf = (routine: Routine): Routine[] => callsOf(routine, 'call').map((pc) => calleeOf(flow, pc));
  for (const [, { index }] of findBackEdges(flow.routines.values(), calleesOf)) conventions[index].isRecursive = true;
  // Another module may call back.
  for (const routine of exports.flatMap(({ pc }) => flow.routines.get(pc) ?? [])) {
    conventions[routine.index].isRecursive ||= calleesOf(routine).length + callsOf(routine, 'mcall').length > 0;
  }
}

export function planCalls(flow: ModuleFlow): ModulePlan {
  const { module } = flow;
  const planner = new Planner(flow);
  const { virtualFrames, shapes } = planner;
  const routines = [...flow.routines.values()];
  const exported = new Set(module.exports.map(({ pc }) => pc));
  const resultSizes = findResultSizes(flow, planner);
  const conventions = routines.map((routine): Convention => {
    const shape = shapes[routine.index];
    const returns = shape === 'stored' ? undefined : (shape as ReturnedUse);
    return {
      returns,
      resultSize: resultSizes[routine.index],
      params: [],
      isCalledDirectly: false,
      isCalledWithFrame: exported.has(routine.pc),
      isRecursive: false,
    };
  });
  const filled = conventions.map(
    ({ returns, resultSize }) => new Set(returns || resultSize === 0 ? [] : [wordCell(DIS_FRAME.result)]),
  );
  for (const step of routines.flatMap(({ steps }) => [...steps.values()])) {
    const instruction = module.code[step.pc];
    if (instruction.op === 'call' || instruction.op === 'spawn') {
      const way = virtualFrames.has(step.frame as PendingFrame) ? 'isCalledDirectly' : 'isCalledWithFrame';
      conventions[calleeOf(flow, step.pc).index][way] = true;
    }
    for (const [operand, use] of planner.operandsOf(step)) {
      const frame = frameAddressedBy(step, operand);
      if (frame === undefined || !virtualFrames.has(frame)) continue;
      const cells = filled[calleeOf(flow, frame.calls[0]).index];
      for (const cell of cellsOf(operand.field, sizeOfUse(module, instruction, use), use)) cells.add(cell);
    }
  }
  for (const [index, { params }] of conventions.entries()) params.push(...toParams(filled[index]));
  markRecursion(flow, conventions);
  return { ...flow, conventions, virtualFrames, nilSlot: findNilSlot(module) };
}

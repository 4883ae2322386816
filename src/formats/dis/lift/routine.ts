// Lifts one routine, as one of its three variants:
// - direct: takes its arguments as parameters, and may return its result;
// - framed: finds its arguments in a frame in memory, for other modules and new threads;
// - resuming: goes on from a frame that was saved, at any pc where the routine can stop.

import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import type { Block, IrFunction, Value } from '../../../ir/function.ts';
import type { Signature, ValueType } from '../../../ir/types.ts';
import { type Mnemonic, usesOf } from '../opcodes.ts';
import { CALL_LIFTS, callForValue } from './calls.ts';
import { isRealCell, offsetOf } from './cells.ts';
import { Context, type Lift, type Surroundings, type Variant } from './context.ts';
import type { Convention } from './conventions.ts';
import { DisBuilder } from './emitter.ts';
import { FIXED_POINT_LIFTS } from './fixed-point.ts';
import { kindOfCell } from './frame.ts';
import { JUMP_LIFTS } from './jumps.ts';
import type { FrameLayout } from './layout.ts';
import type { Facts, Liveness } from './liveness.ts';
import { OBJECT_LIFTS } from './objects.ts';
import { findBackEdges, type Step, targetsOfHandler } from './routines.ts';
import { SCALAR_LIFTS } from './scalars.ts';

const LIFTS = { ...SCALAR_LIFTS, ...FIXED_POINT_LIFTS, ...OBJECT_LIFTS, ...CALL_LIFTS, ...JUMP_LIFTS } as Record<
  Mnemonic,
  Lift
>;

/** After these the machine may be stopping, although the instruction is done. */
const MAY_STOP: readonly Mnemonic[] = ['call', 'mcall', 'mspawn', 'send', 'recv', 'alt', 'nbalt'];

export interface AnalysedRoutine {
  readonly layout: FrameLayout;
  readonly liveness: Liveness;
  /** How many types the modules before its own have, in the same file. */
  readonly earlierTypes: number;
  readonly call: Surroundings['call'];
}

/** All begin with the address of the module's data, and how much of the host's stack is in use. */
export function signatureOf({ params, returns }: Convention, variant: Variant): Signature {
  if (variant !== 'direct') return { params: new Array(variant === 'framed' ? 3 : 4).fill('i32'), results: [] };
  const result: ValueType = returns === 'L' ? 'i64' : returns === 'F' ? 'f64' : 'i32';
  return {
    params: ['i32', 'i32', ...params.map((cell) => (isRealCell(cell) ? 'f64' : 'i32'))],
    results: returns ? [result] : [],
  };
}

function findLoopEdges({ routine: { steps } }: FrameLayout): [from: number, to: number][] {
  return findBackEdges(steps.keys(), (pc) => (steps.get(pc) as Step).successors);
}

export function findResumePoints(layout: FrameLayout): Set<number> {
  const { routine, convention, plan } = layout;
  const points = new Set(findLoopEdges(layout).map(([, header]) => header));
  if (convention.isRecursive) points.add(routine.pc);
  for (const { pc, handlers } of routine.steps.values()) {
    if (MAY_STOP.includes(plan.module.code[pc].op)) points.add(pc + 1);
    for (const target of handlers.flatMap(targetsOfHandler)) points.add(target);
  }
  return points;
}

class RoutineLifter {
  private readonly b: DisBuilder;
  private readonly context: Context;
  private readonly variant: Variant;
  private readonly blocks = new Map<number, Block>();
  private readonly polls = new Map<number, Block>();
  private readonly loopEdges: Set<string>;
  private readonly resumePoints: ReadonlySet<number>;

  constructor({ layout, liveness, earlierTypes, call }: AnalysedRoutine, variant: Variant) {
    this.b = new DisBuilder(signatureOf(layout.convention, variant), earlierTypes);
    this.context = new Context(this.b, layout, liveness, variant, { call, edgeTo: (pc) => this.edgeTo(pc) });
    this.variant = variant;
    this.loopEdges = new Set(findLoopEdges(layout).map(String));
    this.resumePoints = variant === 'resuming' ? findResumePoints(layout) : new Set();
  }

  lift(): IrFunction {
    const { b, context } = this;
    const { layout, liveness } = context;
    if (this.variant === 'resuming') this.resume();
    else this.begin(liveness.at(layout.routine.pc));
    for (const { pc, isLabel, successors } of layout.routine.steps.values()) {
      if (isLabel || this.blocks.has(pc)) b.switchTo(this.blockAt(pc));
      context.facts = liveness.at(pc);
      context.notNil = context.facts.notNilBefore;
      b.place = context.instruction.offset;
      if (this.followsWriteToData(pc)) this.checkNilSlot();
      this.liftStep();
      const fallsThrough =
        successors.includes(pc + 1) && context.instruction.op !== 'jmp' && !layout.plan.tables.has(pc);
      if (fallsThrough && (liveness.at(pc + 1).step.isLabel || this.blocks.has(pc + 1))) b.jump(this.edgeTo(pc + 1));
    }
    context.stops.finish();
    return b.finish();
  }

  private blockAt(pc: number): Block {
    if (!this.blocks.has(pc)) this.blocks.set(pc, this.b.newBlock());
    return this.blocks.get(pc) as Block;
  }

  private edgeTo(pc: number): Block {
    const { facts, stops, liveness } = this.context;
    if (!this.loopEdges.has(`${facts.step.pc},${pc}`)) return this.blockAt(pc);
    if (!this.polls.has(pc)) this.polls.set(pc, stops.poll(liveness.at(pc), this.blockAt(pc)));
    return this.polls.get(pc) as Block;
  }

  private begin(entry: Facts): void {
    const { b, context } = this;
    const { layout, liveness, slots, stops } = context;
    const { convention, routine, type } = layout;
    const [, stackWords, ...args] = b.params;
    for (const cell of liveness.cells.list(liveness.pointers & liveness.own)) slots.set(cell, b.nil);
    if (this.variant === 'framed') {
      slots.address = args[0];
      slots.load((entry.liveBefore | entry.heldBefore) & liveness.cells.within(DIS_FRAME.result, type.size));
    } else {
      if (context.hasFrame) slots.address = b.service('heap.createFrame', b.typeNumber(routine.frameType));
      for (const [index, cell] of convention.params.entries())
        slots.write(kindOfCell(cell), offsetOf(cell), args[index]);
    }
    if (convention.isRecursive) stops.pollOnEntry(entry, stackWords, this.blockAt(routine.pc));
    else b.jump(this.blockAt(routine.pc));
  }

  private resume(): void {
    const { b } = this;
    const { liveness, slots } = this.context;
    const [, , frame, pc] = b.params;
    const points = [...this.resumePoints].map((point) => liveness.at(point));
    slots.address = frame;
    slots.load(points.reduce((needed, { liveBefore }) => needed | liveBefore, liveness.pointers) & liveness.own);
    const cases = points.map((point) => ({ values: [point.step.pc], target: this.resumeAt(point, frame) }));
    b.switch(pc, cases.slice(1), cases[0].target);
  }

  /** Virtual frames were saved as real ones. */
  private resumeAt({ step, liveBefore }: Facts, frame: Value): Block {
    const { b } = this;
    const { layout, liveness, slots, stops } = this.context;
    const target = this.blockAt(step.pc);
    const virtualFrames = step.pending.filter((pending) => layout.isVirtual(pending));
    if (virtualFrames.length === 0) return target;
    return stops.later(() => {
      for (const pending of virtualFrames) {
        const saved = b.load('word', frame, pending.slot);
        const cells =
          layout.cellsIn(liveness.cells, pending) & (liveBefore | liveness.cells.setOf(layout.argumentsIn(pending)));
        slots.load(cells, saved, layout.regionOf(pending));
        b.service('heap.discard', saved);
      }
      b.jump(target);
    });
  }

  /** Whether the instruction before may have written through an address in the module's data, to an unknown extent. */
  private followsWriteToData(pc: number): boolean {
    const { layout } = this.context;
    const { nilSlot, module } = layout.plan;
    const before = layout.routine.steps.get(pc - 1);
    if (nilSlot === undefined || before === undefined || layout.returnedBy(before)) return false;
    const { op, d } = module.code[before.pc];
    const target = op === 'recv' ? d : before.result;
    return op.endsWith('alt') || (target?.mode === 'mp' && target.value < nilSlot);
  }

  private checkNilSlot(): void {
    const { b, data, layout } = this.context;
    const isChanged = b.op('i32.ne', b.load('word', data, layout.plan.nilSlot as number), b.nil);
    b.trapIf(isChanged, 'unsupported: the module has overwritten the pointer that it uses as nil');
  }

  private liftStep(): void {
    const { b, context } = this;
    const { facts, instruction, stops, layout } = context;
    const { op } = instruction;
    const returned = layout.returnedBy(facts.step);
    const lift = (): void => {
      const [source, middle, destination] = usesOf(op);
      const s = context.locate(instruction.s, source);
      const m = context.locate(instruction.m, middle);
      LIFTS[op](context, { s, m, d: context.locate(instruction.d, destination) });
    };
    const checkStopping = (): void => {
      if (MAY_STOP.includes(op)) b.leaveIf(b.field('machine', 'stopping'), stops.suspend(facts));
    };
    if (returned) callForValue(context, returned);
    else if (!facts.step.isAbsorbed) context.withWindow(lift, checkStopping);
    context.emptied = context.givenAway;
    context.givenAway = undefined;
  }
}

export function liftRoutine(routine: AnalysedRoutine, variant: Variant): IrFunction {
  return new RoutineLifter(routine, variant).lift();
}

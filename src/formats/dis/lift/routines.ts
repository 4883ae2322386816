// Finds a module's functions, which the file does not mark, and pairs each call with the instruction that made its frame.

import type { Handler } from '../../../../runtime/dis/image.ts';
import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import { InputError, type InputErrorKind } from '../../../support/errors.ts';
import { type DisModule, type Operand, operandsOf } from '../module.ts';
import { isWritten, type Mnemonic, usesOf } from '../opcodes.ts';
import { type JumpTable, readJumpTables } from './tables.ts';

/** A frame from the `frame` or `mframe` that makes it to the call that uses it. */
export interface PendingFrame {
  /** Where its address is kept. */
  readonly slot: number;
  /** Unknown for an `mframe`. */
  readonly type: number | undefined;
  /** The pcs of the instructions that use it up. */
  readonly calls: number[];
}

/** An instruction within a routine. */
export interface Step {
  readonly pc: number;
  /** Before the instruction, oldest first. */
  readonly pending: readonly PendingFrame[];
  readonly successors: readonly number[];
  readonly handlers: readonly Handler[];
  /** The frame that it makes or uses up. */
  frame: PendingFrame | undefined;
  /** Whether control can come from anywhere but the instruction before. */
  isLabel: boolean;
  /** For a call: the operand of the `lea` just before it that says where the result goes. */
  result: Operand | undefined;
  /** For that `lea`, which is lifted as part of the call. */
  isAbsorbed: boolean;
}

export interface Routine {
  readonly index: number;
  readonly pc: number;
  readonly frameType: number;
  /** In the order of their pcs. */
  steps: Map<number, Step>;
}

export interface ModuleFlow {
  readonly module: DisModule;
  readonly tables: ReadonlyMap<number, JumpTable>;
  /** By their first pc. */
  readonly routines: ReadonlyMap<number, Routine>;
}

const CALLS: readonly Mnemonic[] = ['call', 'mcall', 'spawn', 'mspawn'];

/** Functions may share instructions, but not so many that the work grows with the square of the file. */
const MAX_STEPS_PER_INSTRUCTION = 8;

export function targetsOfHandler({ labels, otherwise }: Handler): number[] {
  return [...labels.map(({ pc }) => pc), ...(otherwise < 0 ? [] : [otherwise])];
}

/** The edges that lead back to a node on the way to them. Every cycle has one. */
export function findBackEdges<Node>(
  roots: Iterable<Node>,
  successorsOf: (node: Node) => readonly Node[],
): [Node, Node][] {
  const isOnPath = new Map<Node, boolean>();
  const edges: [Node, Node][] = [];
  for (const root of roots) {
    const path = isOnPath.has(root) ? [] : [{ node: root, rest: [...successorsOf(root)] }];
    for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
      const next = top.rest.pop();
      isOnPath.set(top.node, next !== undefined);
      if (next === undefined) path.pop();
      else if (isOnPath.get(next)) edges.push([top.node, next]);
      else if (!isOnPath.has(next)) path.push({ node: next, rest: [...successorsOf(next)] });
    }
  }
  return edges;
}

class RoutineFinder {
  readonly routines = new Map<number, Routine>();
  readonly tables: Map<number, JumpTable>;
  private readonly module: DisModule;
  private readonly handlersAt: Handler[][];
  private stepsLeft: number;

  constructor(module: DisModule) {
    this.module = module;
    this.tables = readJumpTables(module);
    this.stepsLeft = MAX_STEPS_PER_INSTRUCTION * module.code.length;
    this.handlersAt = module.code.map(() => []);
    for (const handler of module.handlers) {
      for (let pc = handler.start; pc < handler.end; pc++) this.handlersAt[pc].push(handler);
    }
  }

  addRoutine(pc: number, frameType: number): void {
    const known = this.routines.get(pc);
    if (known === undefined) this.routines.set(pc, { index: this.routines.size, pc, frameType, steps: new Map() });
    else if (known.frameType !== frameType)
      this.refuse('unsupported', pc, 'the function is called with frames of two types');
  }

  explore(routine: Routine): void {
    const steps = new Map<number, Step>();
    const work: Step[] = [];
    const reach = (pc: number, pending: readonly PendingFrame[], isLabel: boolean): void => {
      let step = steps.get(pc);
      if (step === undefined) {
        if (--this.stepsLeft < 0) this.refuse('limit', pc, 'too many functions share their instructions');
        const successors = this.successorsOf(pc);
        step = {
          pc,
          pending,
          successors,
          handlers: this.handlersAt[pc],
          frame: undefined,
          isLabel,
          result: undefined,
          isAbsorbed: false,
        };
        steps.set(pc, step);
        work.push(step);
      }
      step.isLabel ||= isLabel;
      if (step.pending.length !== pending.length || step.pending.some((frame, i) => frame !== pending[i])) {
        this.refuse('unsupported', pc, 'the paths that meet here have made different frames');
      }
    };
    reach(routine.pc, [], true);
    for (const step of work) {
      const after = this.pendingAfter(step);
      const { op, d } = this.module.code[step.pc];
      const onlyFallsThrough = op !== 'jmp' && !this.tables.has(step.pc);
      for (const pc of step.successors)
        reach(pc, after, !onlyFallsThrough || pc !== step.pc + 1 || (op[0] === 'b' && d.value === pc));
      for (const pc of step.handlers.flatMap(targetsOfHandler)) reach(pc, [], true);
    }
    routine.steps = new Map([...steps].sort(([a], [b]) => a - b));
    for (const step of work) this.absorbResult(step, steps.get(step.pc - 1));
  }

  private refuse(kind: InputErrorKind, pc: number, reason: string): never {
    throw new InputError(kind, `pc ${pc}: ${reason}`, { offset: this.module.code[pc].offset });
  }

  private successorsOf(pc: number): number[] {
    const { op, d } = this.module.code[pc];
    const table = this.tables.get(pc);
    let successors = [pc + 1];
    if (table)
      successors = [...new Set([...table.ranges.map((range) => range.pc), table.otherwise])].flatMap(
        (next) => next ?? [],
      );
    else if (op === 'jmp') successors = [d.value];
    else if (op === 'ret' || op === 'exit' || op === 'raise') successors = [];
    else if (usesOf(op)[2] === 'j' && !CALLS.includes(op)) successors = [d.value, pc + 1];
    if (successors.some((next) => this.module.code[next] === undefined))
      this.refuse('invalid', pc, 'control leaves the code');
    return successors;
  }

  private pendingAfter(step: Step): readonly PendingFrame[] {
    const { pc, pending } = step;
    const instruction = this.module.code[pc];
    const { op, s, d } = instruction;
    const frameIn = (operand: Operand): PendingFrame | undefined =>
      pending.find(({ slot }) => operand.mode === 'fp' && slot === operand.value);
    if (
      operandsOf(instruction).some(([operand, use]) => isWritten(use) && frameIn(operand)) ||
      (op === 'ret' && pending.length > 0)
    ) {
      this.refuse('unsupported', pc, 'a frame is dropped before it is called');
    }
    if (op === 'frame' || op === 'mframe') {
      if (d.mode !== 'fp' || d.value % 4 !== 0)
        this.refuse('unsupported', pc, "a new frame's address must be kept in a word of the frame");
      step.frame = { slot: d.value, type: op === 'frame' ? s.value : undefined, calls: [] };
      return [...pending, step.frame];
    }
    if (!CALLS.includes(op)) return pending;
    const frame =
      frameIn(s) ?? this.refuse('unsupported', pc, `the frame of this ${op} cannot be traced to where it was made`);
    frame.calls.push(pc);
    step.frame = frame;
    if (op === 'call' || op === 'spawn')
      this.addRoutine(d.value, frame.type ?? this.refuse('unsupported', pc, `a ${op} with the frame of an mframe`));
    return pending.filter((other) => other !== frame);
  }

  private absorbResult(step: Step, before: Step | undefined): void {
    const { op } = this.module.code[step.pc];
    if ((op !== 'call' && op !== 'mcall') || step.isLabel || before === undefined) return;
    const { op: earlier, s, d } = this.module.code[before.pc];
    const setsResult =
      earlier === 'lea' && d.mode === '(fp)' && d.value === step.frame?.slot && d.field === DIS_FRAME.result;
    const hasSameHandlers =
      step.handlers.length === before.handlers.length &&
      step.handlers.every((handler, i) => handler === before.handlers[i]);
    const isInOwnFrame = s.mode === '(fp)' && s.value === d.value;
    if (!setsResult || !hasSameHandlers || isInOwnFrame || s.mode === 'immediate') return;
    step.result = s;
    before.isAbsorbed = true;
  }
}

export function findRoutines(module: DisModule): ModuleFlow {
  const finder = new RoutineFinder(module);
  for (const { pc, type } of module.exports) if (pc >= 0) finder.addRoutine(pc, type);
  for (const routine of finder.routines.values()) finder.explore(routine);
  return { module, tables: finder.tables, routines: finder.routines };
}

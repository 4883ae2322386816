// What a conditional jump tells about its operands on each of its two ways.

import type { FormOf, Test } from '../instructions.ts';
import type { Step } from '../module.ts';
import { type Fact, haveSameBase, numberIn, valuesOf, ZERO } from './facts.ts';
import { constantOf, exactly, isWithin, MODEST, type Range, restrict, U31, U32 } from './range.ts';
import type { State } from './state.ts';

/** Tests are turned around until they are one of these. */
interface Relation {
  readonly holds: 'equal' | 'unequal' | 'less' | 'atMost';
  readonly isSigned: boolean;
  readonly isSwapped: boolean;
}

type Pair = readonly [Range, Range];

function relationOf(test: Exclude<Test, 'set'>, isTaken: boolean): Relation {
  if (test === 'eq' || test === 'ne') {
    return { holds: (test === 'eq') === isTaken ? 'equal' : 'unequal', isSigned: false, isSwapped: false };
  }
  const holds = test.endsWith('t') === isTaken ? 'less' : 'atMost';
  return { holds, isSigned: test.startsWith('s'), isSwapped: test.includes('g') === isTaken };
}

function without(range: Range, other: Range): Range | undefined {
  const excluded = constantOf(other);
  if (excluded === range.min) return restrict(range, excluded + 1n, range.max);
  return excluded === range.max ? restrict(range, range.min, excluded - 1n) : range;
}

/** Gives `undefined` if the relation cannot hold. */
function narrow([a, b]: Pair, { holds }: Relation, isSigned: boolean): Pair | undefined {
  const both = (first?: Range, second?: Range): Pair | undefined => first && second && [first, second];
  if (holds === 'equal') return both(restrict(a, b.min, b.max), restrict(b, a.min, a.max));
  if (holds === 'unequal') return both(without(a, b), without(b, a));
  if (!isSigned && b.min < 0n) return [a, b];
  const gap = holds === 'less' ? 1n : 0n;
  const lesser = restrict(a, isSigned ? a.min : 0n, b.max - gap);
  return both(lesser, lesser && restrict(b, lesser.min + gap, b.max));
}

/** Whether a pointer is far enough from wrapping for any ordering of it to be the ordering of its offset. */
function isOrderly(pointer: Fact): boolean {
  return isWithin(pointer.offset, MODEST) && (pointer.base.kind === 'frame' || valuesOf(pointer).min >= 0n);
}

function learnNullness(state: State, register: number, isNull: boolean): void {
  const pointer = state.registers[register];
  const { base } = pointer;
  if (base.kind !== 'value' || !base.nullable || constantOf(pointer.offset) !== 0n) return;
  state.registers[register] = isNull ? ZERO : { ...pointer, base: { ...base, nullable: false } };
}

export function operandsOf(state: State, { form, dst, src, imm }: Step): [Fact, Fact] {
  const isUnsigned32 = form.kind === 'branch' && form.width === 32 && !/^s[gl]/.test(form.test);
  const operand = form.usesSource ? state.registers[src] : numberIn(exactly(BigInt(isUnsigned32 ? imm >>> 0 : imm)));
  return [state.registers[dst], operand];
}

/** The state on one way out of a branch, or `undefined` if that way is never taken. */
export function followBranch(
  before: State,
  step: Step,
  { test, width, usesSource }: FormOf<'branch'>,
  isTaken: boolean,
): State | undefined {
  const state = before.copy();
  if (test === 'set' || (usesSource && step.dst === step.src)) return state;
  const relation = relationOf(test, isTaken);
  const operands = operandsOf(state, step);
  const comparedWhole = relation.isSigned ? U31 : U32;
  if (width === 32 && !operands.every((operand) => isWithin(valuesOf(operand), comparedWhole))) return state;

  const registers = [step.dst, usesSource ? step.src : undefined];
  if (relation.isSwapped) for (const pair of [operands, registers]) pair.reverse();
  const [a, b] = operands;
  const isOrdering = relation.holds === 'less' || relation.holds === 'atMost';
  const areNumbers = a.base.kind === 'number';
  if (haveSameBase(a, b) && (areNumbers || operands.every(isOrderly))) {
    const isSigned = relation.isSigned || !areNumbers;
    const offsets = narrow([a.offset, b.offset], relation, isSigned);
    if (offsets === undefined) return undefined;
    const inheritsRoom = isOrdering && b.room !== undefined && (isSigned || b.offset.min >= 0n);
    const rooms = [inheritsRoom ? b.room + Number(relation.holds === 'less') : undefined, undefined];
    for (const [index, register] of registers.entries()) {
      if (register !== undefined) state.learn(register, offsets[index], rooms[index]);
    }
  } else if (!isOrdering && constantOf(valuesOf(b)) === 0n) {
    learnNullness(state, step.dst, relation.holds === 'equal');
  }
  return state;
}

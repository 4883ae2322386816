// What arithmetic makes of numbers and pointers.

import type { Arithmetic, FormOf } from '../instructions.ts';
import type { Step } from '../module.ts';
import { operandsOf } from './branches.ts';
import {
  type Anchor,
  derived,
  type Fact,
  haveSameBase,
  numberIn,
  OBSCURE,
  roomOf,
  usefulRoom,
  valuesOf,
} from './facts.ts';
import { add, calculate, constantOf, exactly, isWithin, MODEST, S32, signExtend, subtract, U32 } from './range.ts';
import type { State } from './state.ts';

/** These never make a number that is not negative any larger. */
const SHRINKING: readonly Arithmetic[] = ['and', 'rsh', 'div', 'mod'];

const isNumber = ({ base }: Fact): boolean => base.kind === 'number';

function anchorOfSum({ anchor }: Fact, { offset }: Fact): Anchor | undefined {
  const amount = isWithin(offset, S32) ? constantOf(offset) : undefined;
  return anchor && amount !== undefined ? { id: anchor.id, distance: anchor.distance + Number(amount) } : undefined;
}

function roomOfSum(fact: Fact, { offset }: Fact): number {
  const isExact = isWithin(fact.offset, MODEST) && isWithin(offset, MODEST);
  return isExact ? roomOf(fact) - Number(offset.max) : Number.NEGATIVE_INFINITY;
}

function displace(fact: Fact, amount: Fact): Fact {
  return {
    base: fact.base,
    offset: add(fact.offset, amount.offset),
    room: usefulRoom(Math.max(roomOfSum(fact, amount), roomOfSum(amount, fact))),
    anchor: anchorOfSum(fact, amount) ?? anchorOfSum(amount, fact),
  };
}

/** For the sums and differences that keep a base, or that cancel one. */
function addOrSubtract(operation: 'add' | 'sub', a: Fact, b: Fact): Fact | undefined {
  if (a === OBSCURE || b === OBSCURE) return undefined;
  if (operation === 'add') {
    if (isNumber(b)) return displace(a, b);
    return isNumber(a) ? displace(b, a) : undefined;
  }
  const difference = displace(a, numberIn(subtract(exactly(0n), b.offset)));
  if (isNumber(b)) return difference;
  return haveSameBase(a, b) ? { ...difference, base: numberIn(difference.offset).base } : undefined;
}

/** What the operation gives in 64 bits, where that keeps more than a range. */
function related(operation: Arithmetic, a: Fact, b: Fact): Fact | undefined {
  if (operation === 'mov') return b;
  return operation === 'add' || operation === 'sub' ? addOrSubtract(operation, a, b) : undefined;
}

function relatedIn32Bits(operation: Arithmetic, a: Fact, b: Fact): Fact | undefined {
  const result = related(
    operation,
    a,
    constantOf(b.offset) !== undefined && isNumber(b) ? numberIn(signExtend(b.offset, 32)) : b,
  );
  return result !== undefined && isWithin(valuesOf(result), U32) ? result : undefined;
}

export function applyArithmetic(
  state: State,
  step: Step,
  { operation, width, usesSource }: FormOf<'arithmetic'>,
): void {
  // A value that is copied or added to a pointer is often tested or used in its new form, and the old one kept.
  if (usesSource && (operation === 'mov' || operation === 'add')) state.anchor(step.src, step.place);
  const [a, b] = operandsOf(state, step).map((operand) => state.withRoom(operand));
  const result =
    (width === 64 ? related : relatedIn32Bits)(operation, a, b) ??
    derived(calculate(operation, width, valuesOf(a), valuesOf(b)), operation === 'mov' ? b : a, b);
  const keepsRoom = SHRINKING.includes(operation) && isNumber(a) && isNumber(result) && a.offset.min >= 0n;
  state.registers[step.dst] = keepsRoom ? { ...result, room: a.room } : result;
}

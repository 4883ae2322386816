// What arithmetic makes of numbers and pointers.

import type { FormOf } from '../instructions.ts';
import type { Step } from '../module.ts';
import { operandsOf } from './branches.ts';
import { type Fact, haveSameBase, LENGTHS, mayReachFrame, numberIn, OBSCURE, valuesOf } from './facts.ts';
import { add, calculate, constantOf, exactly, isWithin, type Range, S32, subtract } from './range.ts';
import type { State } from './state.ts';

function displace({ base, offset, room, anchor }: Fact, amount: Range): Fact {
  const moved = { base, offset: add(offset, amount) };
  if (base.kind !== 'input' || !isWithin(amount, S32)) return moved;
  const left = (room ?? Number.NEGATIVE_INFINITY) - Number(amount.max);
  const isKnown = anchor !== undefined && constantOf(amount) !== undefined;
  return {
    ...moved,
    room: left >= 0 ? left : undefined,
    anchor: isKnown ? { id: anchor.id, distance: anchor.distance + Number(amount.max) } : undefined,
  };
}

const isNumber = ({ base }: Fact): boolean => base.kind === 'number';

function pointerArithmetic(isAddition: boolean, a: Fact, b: Fact): Fact | undefined {
  if (a === OBSCURE || b === OBSCURE || (isNumber(a) && isNumber(b))) return undefined;
  if (isNumber(b)) return displace(a, isAddition ? b.offset : subtract(exactly(0n), b.offset));
  if (isAddition) return isNumber(a) ? displace(b, a.offset) : undefined;
  if (haveSameBase(a, b)) return numberIn(subtract(a.offset, b.offset));
  const isLength = a.base.kind === 'inputEnd' && b.base.kind === 'input';
  return isLength ? numberIn(add(LENGTHS, subtract(a.offset, b.offset))) : undefined;
}

/** The result of any operation on these operands that is not itself known as a pointer. */
export function derived(range: Range, ...operands: Fact[]): Fact {
  return operands.some(mayReachFrame) ? OBSCURE : numberIn(range);
}

export function applyArithmetic(
  state: State,
  step: Step,
  { operation, width, usesSource }: FormOf<'arithmetic'>,
): void {
  const [a, b] = operandsOf(state, step);
  if (operation === 'mov' && width === 64) {
    // A copy is usually made to be moved on and compared with the end, so the two need an anchor.
    const lacksAnchor = b.base.kind === 'input' && b.anchor === undefined;
    const copy = lacksAnchor ? { ...b, anchor: { id: step.place, distance: 0 } } : b;
    if (usesSource) state.registers[step.src] = copy;
    state.registers[step.dst] = copy;
    return;
  }
  const movesPointers = width === 64 && (operation === 'add' || operation === 'sub');
  const pointer = movesPointers ? pointerArithmetic(operation === 'add', a, b) : undefined;
  state.registers[step.dst] =
    pointer ?? derived(calculate(operation, width, valuesOf(a), valuesOf(b)), operation === 'mov' ? b : a, b);
}

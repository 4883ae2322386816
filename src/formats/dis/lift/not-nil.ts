// Finds the slots that cannot be nil, so that going through them needs no test.

import type { Operand } from '../module.ts';
import { type CellSet, endOf, offsetOf, wordCell } from './cells.ts';
import { operandsOfStep } from './conventions.ts';
import type { FrameLayout } from './layout.ts';
import type { Facts, Liveness } from './liveness.ts';
import { targetsOfHandler } from './routines.ts';

/** These raise if their source is nil. */
const FOLLOWS_SOURCE = /^(head|tail|ind)/;

const MAKES_OBJECT = /^(newz?$|cons)/;

const INDEXES_ARRAY = /^ind[^c]/;

/** For a branch that compares a slot with nil: the slot, and the successor where they are equal. */
export function findNilTest({ plan }: FrameLayout, pc: number): { slot: number; ifNil: number } | undefined {
  const { op, s, m, d } = plan.module.code[pc];
  if ((op !== 'beqw' && op !== 'bnew') || d.value === pc + 1) return undefined;
  const isNil = ({ mode, value }: Operand): boolean => mode === 'mp' && value === plan.nilSlot;
  const other = isNil(s) ? m : isNil(m) ? s : undefined;
  return other?.mode === 'fp' ? { slot: other.value, ifNil: op === 'beqw' ? d.value : pc + 1 } : undefined;
}

function notNilAfter(layout: FrameLayout, { cells }: Liveness, { step, writes, window, notNilBefore }: Facts): CellSet {
  const { module } = layout.plan;
  const { op, s, m, d } = module.code[step.pc];
  const cellOf = ({ mode, value }: Operand): CellSet => (mode === 'fp' ? cells.bit(wordCell(value)) : 0n);
  let notNil = FOLLOWS_SOURCE.test(op) ? notNilBefore | cellOf(s) : notNilBefore;
  for (const [{ mode, value }] of operandsOfStep(module, step, undefined)) {
    if (mode === '(fp)') notNil |= cells.bit(wordCell(value));
  }
  for (const cell of writes) {
    for (let offset = offsetOf(cell) & ~3; offset < endOf(cell); offset += 4) notNil &= ~cells.bit(wordCell(offset));
  }
  notNil &= ~window;
  if (INDEXES_ARRAY.test(op)) return notNil | cellOf(m);
  return MAKES_OBJECT.test(op) ? notNil | cellOf(d) : notNil;
}

/** Narrows each `notNilBefore`, which starts as every cell. */
export function findNotNil(layout: FrameLayout, liveness: Liveness): void {
  const work = new Set<Facts>();
  const reach = (pc: number, notNil: CellSet): void => {
    const facts = liveness.at(pc);
    if ((facts.notNilBefore & ~notNil) !== 0n) work.add(facts);
    facts.notNilBefore &= notNil;
  };
  reach(layout.routine.pc, 0n);
  for (const facts of work) {
    work.delete(facts);
    const { pc, successors, handlers } = facts.step;
    const after = notNilAfter(layout, liveness, facts);
    const test = findNilTest(layout, pc);
    for (const next of successors)
      reach(next, test && next !== test.ifNil ? after | liveness.cells.bit(wordCell(test.slot)) : after);
    for (const target of handlers.flatMap(targetsOfHandler)) reach(target, 0n);
  }
}

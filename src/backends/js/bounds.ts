// A memory access that did not trap tells us two things for as long as it dominates: memory reaches at least that far
// from its address, since memory never shrinks, and the address is not negative, since memory is at most 2 GiB.

import { findDominators } from '../../ir/analysis/dominators.ts';
import { FAULTS, MAY_WRAP } from '../../ir/effects.ts';
import { type IrFunction, numberOf, type Value } from '../../ir/function.ts';
import { ACCESS_BYTES, type ViewAccess } from '../../ir/ops/lowered.ts';
import type { PassContext } from '../../passes/pass.ts';

const PAGE_SIZE = 65536;

interface Fact {
  readonly block: number;
  readonly memory: number;
  readonly reach: number;
  /** What is known where this one does not dominate. */
  readonly outer: Fact | undefined;
}

/** Marks accesses whose address needs no conversion to unsigned, and those that cannot trap and so may be dead. */
export function useBoundsFacts(fn: IrFunction, { module }: PassContext): void {
  if (module.memories.length === 0) return;
  const dominators = findDominators(fn.blocks);
  const facts = new Map<Value, Fact>();
  for (const block of dominators.preorder) {
    for (const access of fn.blocks[block].body) {
      if (access.op !== 'view.get' && access.op !== 'view.set') continue;
      const { imm: memory, imm2: offset } = access;
      const address = access.args[1];
      const reach = offset + ACCESS_BYTES[access.data as ViewAccess];
      if (numberOf(address) === 0 && reach <= Number(module.memories[memory].minimum) * PAGE_SIZE) {
        access.effects &= ~FAULTS;
        continue;
      }
      let fact = facts.get(address);
      while (fact !== undefined && !dominators.dominates(fact.block, block)) fact = fact.outer;
      if (fact !== undefined) access.effects &= ~MAY_WRAP;
      if (fact !== undefined && fact.memory === memory && fact.reach >= reach) access.effects &= ~FAULTS;
      else fact = { block, memory, reach, outer: fact };
      facts.set(address, fact);
    }
  }
}

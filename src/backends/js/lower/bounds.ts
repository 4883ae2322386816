// A memory access that did not trap tells us two things for as long as it dominates: memory reaches at least that far
// from its address, since memory never shrinks, and the address is not negative, since memory is at most 2 GiB.

import { PAGE_SIZE } from '../../../../runtime/memory.ts';
import type { DominatorTree } from '../../../ir/analysis/dominators.ts';
import { FAULTS, MAY_WRAP } from '../../../ir/effects.ts';
import { type Block, numberOf, type Value } from '../../../ir/function.ts';
import type { IrModule } from '../../../ir/module.ts';
import { reachOf } from '../../../ir/ops/lowered.ts';

interface Fact {
  readonly block: number;
  readonly memory: number;
  readonly reach: number;
  /** What is known where this one does not dominate. */
  readonly outer: Fact | undefined;
}

export class BoundsFacts {
  private readonly facts = new Map<Value, Fact>();
  private readonly dominators: DominatorTree;
  private readonly initialSizes: readonly number[];

  constructor(module: IrModule, dominators: DominatorTree) {
    this.dominators = dominators;
    this.initialSizes = module.memories.map(({ minimum }) => Number(minimum) * PAGE_SIZE);
  }

  /**
   * Clears the effects that an access cannot have: then its address needs no conversion to unsigned, or it cannot trap
   * and may turn out dead. Accesses must come in the order of a walk of the dominator tree.
   */
  refine(access: Value): void {
    const { imm: memory } = access;
    const address = access.args[1];
    const block = (access.block as Block).id;
    const reach = reachOf(access);
    if (numberOf(address) === 0 && reach <= this.initialSizes[memory]) {
      access.effects &= ~(FAULTS | MAY_WRAP);
      return;
    }
    let fact = this.facts.get(address);
    while (fact !== undefined && !this.dominators.dominates(fact.block, block)) fact = fact.outer;
    if (fact !== undefined) access.effects &= ~MAY_WRAP;
    if (fact !== undefined && fact.memory === memory && fact.reach >= reach) access.effects &= ~FAULTS;
    else this.facts.set(address, { block, memory, reach, outer: fact });
  }
}

// A memory access that did not trap tells us two things for as long as it dominates: memory reaches at least that far
// from its address, since memory never shrinks, and the address is not negative, since memory is at most 2 GiB.

import { PAGE_SIZE } from '../../../../runtime/memory.ts';
import type { DominatorTree } from '../../../ir/analysis/dominators.ts';
import { FAULTS, MAY_WRAP } from '../../../ir/effects.ts';
import { type Block, numberOf, type Value } from '../../../ir/function.ts';
import type { IrModule } from '../../../ir/module.ts';
import { reachOf } from '../../../ir/ops/lowered.ts';

/** An address is restated from another only if it is at most this far above it. */
const MAX_DISTANCE = 0x10000;

interface Fact {
  readonly block: number;
  readonly memory: number;
  readonly address: Value;
  readonly reach: number;
  /** What is known where this one does not dominate. */
  readonly outer: Fact | undefined;
}

const displacementOf = ({ op, args }: Value): number => (op === 'i32.add' ? (numberOf(args[1]) ?? 0) : 0);

/** Addresses that differ by a constant have the same root. */
const rootOf = (address: Value): Value => (displacementOf(address) === 0 ? address : address.args[0]);

/** Must be consulted in the order of a walk of the dominator tree. */
export class BoundsFacts {
  private readonly factsByAddress = new Map<Value, Fact>();
  /** For each root, the lowest of its addresses that has been used. */
  private readonly factsByRoot = new Map<Value, Fact>();
  private readonly dominators: DominatorTree;
  private readonly initialSizes: readonly number[];

  constructor(module: IrModule, dominators: DominatorTree) {
    this.dominators = dominators;
    this.initialSizes = module.memories.map(({ minimum }) => Number(minimum) * PAGE_SIZE);
  }

  /**
   * An address a little below this one that is known not to be negative, if there is one. The sum of the two cannot
   * wrap, so the distance can join the access's offset, and the two accesses can be compared.
   */
  anchorOf(address: Value, block: Block): { anchor: Value; distance: number } | undefined {
    const anchor = this.dominating(this.factsByRoot.get(rootOf(address)), block.id)?.address;
    if (anchor === undefined) return undefined;
    const distance = displacementOf(address) - displacementOf(anchor);
    return distance > 0 && distance <= MAX_DISTANCE ? { anchor, distance } : undefined;
  }

  /** Clears the effects that an access cannot have: that its address wraps, and that it traps. */
  refine(access: Value): void {
    const { imm: memory } = access;
    const address = access.args[1];
    const block = (access.block as Block).id;
    const reach = reachOf(access);
    if (numberOf(address) === 0 && reach <= this.initialSizes[memory]) {
      access.effects &= ~(FAULTS | MAY_WRAP);
      return;
    }
    const known = this.dominating(this.factsByAddress.get(address), block);
    if (known !== undefined) access.effects &= ~MAY_WRAP;
    if (known !== undefined && known.memory === memory && known.reach >= reach) access.effects &= ~FAULTS;
    else this.factsByAddress.set(address, { block, memory, address, reach, outer: known });
    if (known !== undefined) return;
    const root = rootOf(address);
    this.factsByRoot.set(root, {
      block,
      memory,
      address,
      reach,
      outer: this.dominating(this.factsByRoot.get(root), block),
    });
  }

  private dominating(latest: Fact | undefined, block: number): Fact | undefined {
    let fact = latest;
    while (fact !== undefined && !this.dominators.dominates(fact.block, block)) fact = fact.outer;
    return fact;
  }
}

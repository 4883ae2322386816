// Chooses what to split off. Each subtree of the dominator tree either stays, and costs its size, or goes, and costs a
// call each time it is entered. For a given price of size in calls, one pass over the tree finds the cheapest choice;
// a search then finds the lowest price at which the function fits.

import type { Block } from '../../../ir/function.ts';

export interface Subtree {
  /** Its own blocks, of which the first is where it is entered. A group of siblings has none. */
  readonly blocks: readonly Block[];
  readonly ownSize: number;
  /** How often it is entered. */
  readonly frequency: number;
  canGo: boolean;
  children: Subtree[];
  /** With everything under it. */
  size: number;
  /** How much of that size is in subtrees that were cut down and are still too large. */
  stuckSize: number;
  /** How many words of stack the deepest chain of calls of parts under it takes. */
  stackWords: number;
  /** The most ways out that any part called under it has. */
  mostExits: number;
}

/** The size of a typical call of a part, with the code that receives its results. */
const STUB_SIZE = 250;
const SEARCH_STEPS = 16;
const LOWEST_PRICE = 1e-14;
const HIGHEST_PRICE = 1e30;

/** Parents come before their children. */
export function flatten(root: Subtree): { subtrees: Subtree[]; parents: number[] } {
  const subtrees = [root];
  const parents = [0];
  for (let index = 0; index < subtrees.length; index++) {
    for (const child of subtrees[index].children) {
      subtrees.push(child);
      parents.push(index);
    }
  }
  return { subtrees, parents };
}

/** Subtrees under `root`, none under another, without which it has at most `goal` size if any choice has. */
export function chooseSubtrees(root: Subtree, goal: number, limit: number): Set<Subtree> {
  const { subtrees, parents } = flatten(root);
  const stubSize = Math.min(STUB_SIZE, limit / 8);
  const goes = new Uint8Array(subtrees.length);
  const sizes = new Float64Array(subtrees.length);
  const calls = new Float64Array(subtrees.length);

  const sizeAtPrice = (price: number): number => {
    sizes.fill(0);
    calls.fill(0);
    for (let i = subtrees.length - 1; i > 0; i--) {
      const { ownSize, frequency, canGo, size } = subtrees[i];
      const sizeIfKept = sizes[i] + ownSize;
      const isCheaperGone = frequency + price * stubSize < calls[i] + price * sizeIfKept;
      goes[i] = Number(canGo && size <= limit && size > 2 * stubSize && isCheaperGone);
      sizes[parents[i]] += goes[i] ? stubSize : sizeIfKept;
      calls[parents[i]] += goes[i] ? frequency : calls[i];
    }
    return sizes[0] + root.ownSize;
  };

  let [tooLow, enough] = [LOWEST_PRICE, HIGHEST_PRICE];
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const price = Math.sqrt(tooLow * enough);
    if (sizeAtPrice(price) <= goal) enough = price;
    else tooLow = price;
  }
  sizeAtPrice(enough);

  const chosen = new Set<Subtree>();
  for (let i = 1; i < subtrees.length; i++) {
    if (goes[parents[i]]) goes[i] = 1;
    else if (goes[i]) chosen.add(subtrees[i]);
  }
  return chosen;
}

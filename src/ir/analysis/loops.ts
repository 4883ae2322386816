import { mapList } from '../../support/lists.ts';
import type { DominatorTree } from './dominators.ts';
import type { GraphNode } from './order.ts';

export const NO_LOOP = -1;

/** The natural loops of a graph, each named by the id of its header. A cycle with several ways in is not one. */
export interface Loops {
  /** The innermost loop of each node. A header is in its own loop. */
  readonly innermost: number[];
  /** For a header, the loop around its own. */
  readonly outer: number[];
  /** How many loops each node is in. */
  readonly depth: number[];
  /** Whether every cycle is a natural loop. */
  readonly reducible: boolean;
}

export function findLoops<Node extends GraphNode<Node>>(nodes: readonly Node[], dominators: DominatorTree): Loops {
  const count = nodes.length;
  const innermost: number[] = new Array(count).fill(NO_LOOP);
  const outer: number[] = new Array(count).fill(NO_LOOP);
  // Inner loops are found first, and then stand for all their nodes, so that each node is walked once.
  const representative = mapList(nodes, ({ id }) => id);
  const find = (start: number): number => {
    let id = start;
    while (representative[id] !== id) {
      representative[id] = representative[representative[id]];
      id = representative[id];
    }
    return id;
  };

  let reducible = true;
  const pending: number[] = [];
  for (let header = count - 1; header >= 0; header--) {
    for (const { source } of nodes[header].incoming) {
      if (source.id < header) continue;
      if (dominators.dominates(header, source.id)) pending.push(source.id);
      else reducible = false;
    }
    if (pending.length > 0) innermost[header] = header;
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      const id = find(next);
      if (id === header) continue;
      representative[id] = header;
      if (innermost[id] === id) outer[id] = header;
      else innermost[id] = header;
      for (const { source } of nodes[id].incoming) pending.push(source.id);
    }
  }

  const depth: number[] = new Array(count).fill(0);
  for (let id = 0; id < count; id++) {
    if (innermost[id] === id) depth[id] = outer[id] === NO_LOOP ? 1 : depth[outer[id]] + 1;
    else if (innermost[id] !== NO_LOOP) depth[id] = depth[innermost[id]];
  }
  return { innermost, outer, depth, reducible };
}

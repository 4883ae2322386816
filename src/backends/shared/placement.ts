// Decides where each node's code goes, after Ramsey, "Beyond Relooper": a node with one way in is written where that
// edge is, and any other follows a labelled block around the code of its immediate dominator. One refinement keeps
// loops small: a node that is outside a loop follows the whole loop, wherever in it the dominator is.

import { type DominatorTree, findDominators } from '../../ir/analysis/dominators.ts';
import { findLoops, type Loops, NO_LOOP } from '../../ir/analysis/loops.ts';
import { mapList } from '../../support/lists.ts';
import { type FlowNode, makeReducible } from './flow-graph.ts';

export interface Placement {
  readonly node: FlowNode;
  readonly isLoop: boolean;
  /** Whether its code is written in place of the one edge that leads to it. */
  inline: boolean;
  /** What follows its own code, inside its loop if it heads one. */
  followers: Placement[];
  afterLoop: Placement[];
  /** Everything placed directly under it: inline successors and both kinds of follower. */
  readonly children: Placement[];
  /** How many nodes its code holds. */
  weight: number;
}

/** The placement of each node, by id. Without `tightLoops`, a node always lies within the code of its dominators. */
export function placeNodes(graph: readonly FlowNode[], tightLoops: boolean): Placement[] {
  const dominators = findDominators(graph);
  const loops = findLoops(graph, dominators);
  return loops.reducible
    ? placeReducible(graph, dominators, loops, tightLoops)
    : placeNodes(makeReducible(graph), tightLoops);
}

function placeReducible(
  nodes: readonly FlowNode[],
  dominators: DominatorTree,
  loops: Loops,
  tightLoops: boolean,
): Placement[] {
  const placements = mapList(
    nodes,
    (node): Placement => ({
      node,
      isLoop: loops.innermost[node.id] === node.id,
      inline: false,
      followers: [],
      afterLoop: [],
      children: [],
      weight: 1,
    }),
  );

  const nest = new LoopNest(loops);
  for (let id = 1; id < nodes.length; id++) {
    const placement = placements[id];
    const { incoming, edges } = nodes[id];
    const hasOneWayIn = incoming.length === 1 || incoming[1].source.id >= id;
    const dominator = dominators.parent[id];
    const staysInLoop = !tightLoops || (hasOneWayIn && edges.length === 0);
    const leftLoop = staysInLoop ? NO_LOOP : nest.outermostLeft(dominator, id);
    const host = placements[leftLoop === NO_LOOP ? dominator : leftLoop];
    host.children.push(placement);
    if (leftLoop !== NO_LOOP) host.afterLoop.push(placement);
    else if (hasOneWayIn) placement.inline = true;
    else host.followers.push(placement);
  }
  for (let id = nodes.length - 1; id >= 0; id--) {
    for (const child of placements[id].children) placements[id].weight += child.weight;
  }
  return placements;
}

/** Searches outwards through nested loops in logarithmic time, by Myers' skew-binary jump pointers. */
class LoopNest {
  private readonly loops: Loops;
  /** For each header, a loop some way further out, or itself if there is none. */
  private readonly leaps: number[];

  constructor(loops: Loops) {
    const { outer, depth } = loops;
    const leaps = mapList(outer, (_, id) => id);
    for (let id = 0; id < outer.length; id++) {
      const around = outer[id];
      if (around === NO_LOOP) continue;
      const [far, farther] = [leaps[around], leaps[leaps[around]]];
      leaps[id] = depth[around] - depth[far] === depth[far] - depth[farther] ? farther : around;
    }
    this.loops = loops;
    this.leaps = leaps;
  }

  /** The outermost loop that holds a node's immediate dominator but not the node. */
  outermostLeft(dominator: number, id: number): number {
    const { innermost, outer, depth } = this.loops;
    const sharedDepth = innermost[id] === id ? depth[id] - 1 : depth[id];
    if (depth[dominator] <= sharedDepth) return NO_LOOP;
    let loop = innermost[dominator];
    while (depth[loop] > sharedDepth + 1) loop = depth[this.leaps[loop]] > sharedDepth ? this.leaps[loop] : outer[loop];
    return loop;
  }
}

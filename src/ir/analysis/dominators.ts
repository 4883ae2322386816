import { mapList } from '../../support/lists.ts';
import type { GraphNode } from './order.ts';

const NONE = -1;

/** Which nodes lie on every path from the entry to another. Nodes are named by id, and must be in order. */
export class DominatorTree {
  /** The immediate dominator of each node. The entry is its own. */
  readonly parent: number[];
  /** All nodes, each followed by those it dominates. Siblings keep their order, so predecessors still come first. */
  readonly preorder: number[];
  /** Each node's position in `preorder`. */
  readonly position: number[];
  /** How many nodes each one dominates, itself included. */
  readonly size: number[];

  constructor(parent: number[]) {
    const count = parent.length;
    this.parent = parent;
    this.size = new Array(count).fill(1);
    this.position = new Array(count).fill(0);
    this.preorder = new Array(count).fill(0);
    for (let id = count - 1; id > 0; id--) this.size[parent[id]] += this.size[id];
    const nextChildPosition = new Array(count).fill(1);
    for (let id = 1; id < count; id++) {
      const position = nextChildPosition[parent[id]];
      nextChildPosition[parent[id]] += this.size[id];
      nextChildPosition[id] = position + 1;
      this.position[id] = position;
      this.preorder[position] = id;
    }
  }

  dominates(above: number, below: number): boolean {
    const distance = this.position[below] - this.position[above];
    return distance >= 0 && distance < this.size[above];
  }
}

export function findDominators<Node extends GraphNode<Node>>(nodes: readonly Node[]): DominatorTree {
  return new DominatorTree(immediateDominators(nodes));
}

/** Lengauer and Tarjan, "A Fast Algorithm for Finding Dominators in a Flowgraph": the version with path compression. */
function immediateDominators<Node extends GraphNode<Node>>(nodes: readonly Node[]): number[] {
  const count = nodes.length;
  const { visited, numberOfId, treeParent } = searchDepthFirst(nodes);
  // From here on, nodes are named by the order in which the search met them.
  const semi = mapList(visited, (_, number) => number);
  const best = semi.slice();
  const ancestor: number[] = new Array(count).fill(NONE);
  const dominator: number[] = new Array(count).fill(0);
  const bucketHead: number[] = new Array(count).fill(NONE);
  const bucketNext: number[] = new Array(count).fill(NONE);
  const path: number[] = [];

  const lowestSemiOnPath = (start: number): number => {
    if (ancestor[start] === NONE) return start;
    for (let node = start; ancestor[ancestor[node]] !== NONE; node = ancestor[node]) path.push(node);
    for (let node = path.pop(); node !== undefined; node = path.pop()) {
      const above = ancestor[node];
      if (semi[best[above]] < semi[best[node]]) best[node] = best[above];
      ancestor[node] = ancestor[above];
    }
    return best[start];
  };

  for (let node = count - 1; node > 0; node--) {
    for (const { source } of visited[node].incoming) {
      semi[node] = Math.min(semi[node], semi[lowestSemiOnPath(numberOfId[source.id])]);
    }
    bucketNext[node] = bucketHead[semi[node]];
    bucketHead[semi[node]] = node;
    const above = treeParent[node];
    ancestor[node] = above;
    for (let waiting = bucketHead[above]; waiting !== NONE; waiting = bucketNext[waiting]) {
      const lowest = lowestSemiOnPath(waiting);
      dominator[waiting] = semi[lowest] < semi[waiting] ? lowest : above;
    }
    bucketHead[above] = NONE;
  }

  const parent: number[] = new Array(count).fill(0);
  for (let node = 1; node < count; node++) {
    if (dominator[node] !== semi[node]) dominator[node] = dominator[dominator[node]];
    parent[visited[node].id] = visited[dominator[node]].id;
  }
  return parent;
}

interface SearchTree<Node> {
  visited: Node[];
  numberOfId: number[];
  treeParent: number[];
}

function searchDepthFirst<Node extends GraphNode<Node>>(nodes: readonly Node[]): SearchTree<Node> {
  const tree: SearchTree<Node> = { visited: [], numberOfId: new Array(nodes.length).fill(NONE), treeParent: [] };
  const pending = [nodes[0]];
  const pendingParents = [0];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const parent = pendingParents.pop() as number;
    if (tree.numberOfId[node.id] !== NONE) continue;
    const number = tree.visited.length;
    tree.numberOfId[node.id] = number;
    tree.visited.push(node);
    tree.treeParent.push(parent);
    for (const { target } of node.edges) {
      pending.push(target);
      pendingParents.push(number);
    }
  }
  return tree;
}

import type { IrFunction } from '../function.ts';

/** What the analyses need of a graph. Blocks have this shape, and so do the nodes that a back end structures. */
export interface GraphNode<Node> {
  id: number;
  edges: { source: Node; target: Node }[];
  incoming: { source: Node; target: Node }[];
}

/** The id of a node that has been dropped. */
export const UNREACHABLE = -1;

/**
 * Returns the nodes that the first one reaches, in reverse postorder: each comes after its predecessors, except along
 * an edge that closes a cycle. Sets each `id` to the node's position and fills in `incoming`, ordered by source.
 */
export function orderNodes<Node extends GraphNode<Node>>(nodes: readonly Node[]): Node[] {
  for (const node of nodes) node.id = UNREACHABLE;
  const order: Node[] = [];
  const path = [nodes[0]];
  // During the search, an id counts the edges still to follow.
  nodes[0].id = nodes[0].edges.length;
  while (path.length > 0) {
    const node = path[path.length - 1];
    if (node.id === 0) {
      order.push(node);
      path.pop();
      continue;
    }
    // Taking a branch's second edge first keeps its sides in order. A switch's first case tends to be where the code
    // of the others starts, so going there first meets each loop at its top.
    const { edges } = node;
    const { target } = edges[edges.length > 2 ? edges.length - node.id : node.id - 1];
    node.id--;
    if (target.id !== UNREACHABLE) continue;
    target.id = target.edges.length;
    path.push(target);
  }
  order.reverse();
  for (let id = 0; id < order.length; id++) {
    order[id].id = id;
    order[id].incoming = [];
  }
  for (const node of order) {
    for (const edge of node.edges) {
      // Most nodes have one edge in, and a first `push` would make room for seventeen.
      if (edge.target.incoming.length === 0) edge.target.incoming = [edge];
      else edge.target.incoming.push(edge);
    }
  }
  return order;
}

/** Every pass finds the blocks in this order, and calls this again if it changes an edge. */
export function orderBlocks(fn: IrFunction): void {
  fn.blocks = orderNodes(fn.blocks);
}

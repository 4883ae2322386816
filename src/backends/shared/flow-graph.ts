// The control-flow graph once SSA is gone: edges carry copies in place of arguments, and can be rerouted freely.

import { orderNodes } from '../../ir/analysis/order.ts';
import type { Block, IrFunction } from '../../ir/function.ts';
import type { Move, Variables } from './variables.ts';

export interface FlowNode {
  id: number;
  /** Absent for a dispatcher, which only takes the edge whose `cases` hold the selector variable's value. */
  readonly block: Block | undefined;
  edges: FlowEdge[];
  incoming: FlowEdge[];
}

export interface FlowEdge {
  source: FlowNode;
  target: FlowNode;
  readonly moves: readonly Move[];
  /** What the edge puts in the selector: the id of the block that it is really bound for. */
  selects: number | undefined;
  readonly cases: number[] | undefined;
}

export function buildFlowGraph(fn: IrFunction, variables: Variables): FlowNode[] {
  const nodes = fn.blocks.map((block): FlowNode => ({ id: block.id, block, edges: [], incoming: [] }));
  for (const source of nodes) {
    for (const edge of fn.blocks[source.id].edges) {
      const target = nodes[edge.target.id];
      const flowEdge = { source, target, moves: variables.movesOn(edge), selects: undefined, cases: undefined };
      source.edges.push(flowEdge);
      target.incoming.push(flowEdge);
    }
  }
  return nodes;
}

/**
 * Gives every cycle a single way in, by putting a dispatcher before those that have several. Only edges from outside
 * the cycle, and those back to its first entry, go through the dispatcher; what then remains of the cycle is examined
 * for inner ones.
 */
export function makeReducible(original: readonly FlowNode[]): FlowNode[] {
  const nodes = [...original];
  const regions = [original];
  for (let region = regions.pop(); region !== undefined; region = regions.pop()) {
    for (const cycle of findCycles(region)) {
      const members = new Set(cycle);
      const entries = cycle.filter(({ incoming }) => incoming.some(({ source }) => !members.has(source)));
      if (entries.length > 1) nodes.push(addDispatcher(entries, members));
      regions.push(cycle.filter((node) => node !== entries[0]));
    }
  }
  return orderNodes(nodes);
}

function addDispatcher(entries: readonly FlowNode[], members: ReadonlySet<FlowNode>): FlowNode {
  const dispatcher: FlowNode = { id: 0, block: undefined, edges: [], incoming: [] };
  const fromOuterDispatcher: number[] = [];
  for (const entry of entries) {
    const { id } = entry.block as Block;
    const staying = entry === entries[0] ? [] : entry.incoming.filter(({ source }) => members.has(source));
    for (const edge of entry.incoming) {
      if (entry !== entries[0] && members.has(edge.source)) continue;
      edge.target = dispatcher;
      dispatcher.incoming.push(edge);
      // From an outer dispatcher, the selector is already right.
      if (edge.source.block === undefined) fromOuterDispatcher.push(id);
      else edge.selects = id;
    }
    const onward: FlowEdge = { source: dispatcher, target: entry, moves: [], selects: undefined, cases: [id] };
    dispatcher.edges.push(onward);
    entry.incoming = [...staying, onward];
  }
  if (fromOuterDispatcher.length > 1) mergeCases(dispatcher);
  return dispatcher;
}

/** Leaves one edge from an outer dispatcher to this one, with all their cases. */
function mergeCases(dispatcher: FlowNode): void {
  const [first, ...others] = dispatcher.incoming.filter(({ cases }) => cases !== undefined);
  const merged = new Set(others.filter(({ source }) => source === first.source));
  for (const edge of merged) first.cases?.push(...(edge.cases as number[]));
  first.source.edges = first.source.edges.filter((edge) => !merged.has(edge));
  dispatcher.incoming = dispatcher.incoming.filter((edge) => !merged.has(edge));
}

/** The strongly connected components of a region that have several nodes, each in order of id (Kosaraju's method). */
function findCycles(region: readonly FlowNode[]): FlowNode[][] {
  const unvisited = new Set(region);
  const finished: FlowNode[] = [];
  for (const root of region) {
    if (!unvisited.delete(root)) continue;
    const path = [{ node: root, next: 0 }];
    for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
      if (step.next === step.node.edges.length) {
        finished.push(step.node);
        path.pop();
        continue;
      }
      const { target } = step.node.edges[step.next++];
      if (unvisited.delete(target)) path.push({ node: target, next: 0 });
    }
  }

  const unplaced = new Set(region);
  const cycles: FlowNode[][] = [];
  for (const root of finished.reverse()) {
    if (!unplaced.delete(root)) continue;
    const component = [root];
    for (const node of component) {
      for (const { source } of node.incoming) if (unplaced.delete(source)) component.push(source);
    }
    if (component.length > 1) cycles.push(component.sort((first, second) => first.id - second.id));
  }
  return cycles;
}

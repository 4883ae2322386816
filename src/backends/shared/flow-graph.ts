// The control-flow graph once SSA is gone: edges carry copies in place of arguments, and can be rerouted freely.

import { orderNodes } from '../../ir/analysis/order.ts';
import type { Block, IrFunction } from '../../ir/function.ts';
import { mapList } from '../../support/lists.ts';
import { type Move, NO_MOVES, type Variables } from './variables.ts';

/** Each level of cycles within cycles is searched anew, so their depth must be bounded for the time to be linear. */
const MAX_CYCLE_DEPTH = 24;

export interface FlowNode {
  id: number;
  /** Absent for a dispatcher, which only takes the edge whose `cases` hold the selector variable's value. */
  readonly block: Block | undefined;
  /** Made after the block's code, whichever edge is then taken. */
  moves: readonly Move[];
  edges: FlowEdge[];
  incoming: FlowEdge[];
}

export interface FlowEdge {
  source: FlowNode;
  target: FlowNode;
  moves: readonly Move[];
  /** What the edge puts in the selector: the id of the block that it is really bound for. */
  selects: number | undefined;
  readonly cases: number[] | undefined;
}

export function buildFlowGraph(fn: IrFunction, variables: Variables): FlowNode[] {
  const nodes = mapList(
    fn.blocks,
    (block): FlowNode => ({ id: block.id, block, moves: NO_MOVES, edges: [], incoming: [] }),
  );
  for (const source of nodes) {
    for (const edge of fn.blocks[source.id].edges) {
      const target = nodes[edge.target.id];
      const flowEdge = { source, target, moves: variables.movesOn(edge), selects: undefined, cases: undefined };
      source.edges.push(flowEdge);
      target.incoming.push(flowEdge);
    }
    if (source.edges.length > 2) hoistConstants(source, variables);
  }
  return nodes;
}

/** A constant that many edges of a switch put in the same variable is put there once, before the switch. */
function hoistConstants(node: FlowNode, variables: Variables): void {
  const candidates = new Map<number, { move: Move; count: number }>();
  for (const { moves } of node.edges) {
    for (const move of moves) {
      if (typeof move.from === 'number') continue;
      const candidate = candidates.get(move.to);
      if (candidate === undefined) candidates.set(move.to, { move, count: 1 });
      else if (candidate.move.from === move.from) candidate.count++;
    }
  }
  const hoisted = new Map<number, Move>();
  for (const [variable, { move, count }] of candidates) {
    const isCommon = count > 2 && (node.id === 0 || count > node.edges.length / 2);
    if (isCommon && variables.isFreeAtExit(variable, node.block as Block)) hoisted.set(variable, move);
  }
  if (hoisted.size === 0) return;
  node.moves = [...hoisted.values()];
  for (const edge of node.edges) edge.moves = edge.moves.filter(({ to, from }) => hoisted.get(to)?.from !== from);
}

/**
 * Gives every cycle a single way in, by putting a dispatcher before those that have several. Only edges from outside
 * the cycle, and those back to its first entry, go through the dispatcher; what then remains of the cycle is examined
 * for inner ones. At the greatest depth, every edge that closes a cycle goes through the dispatcher, and none remains.
 */
export function makeReducible(original: readonly FlowNode[]): FlowNode[] {
  const nodes = [...original];
  let cycles = findCycles(original);
  for (let depth = 1; cycles.length > 0; depth++) {
    cycles = cycles.flatMap((cycle) => {
      const members = new Set(cycle);
      const isDeepest = depth === MAX_CYCLE_DEPTH;
      const enters = ({ source, target }: FlowEdge): boolean =>
        !members.has(source) || (isDeepest && source.id >= target.id);
      const entries = cycle.filter(({ incoming }) => incoming.some(enters));
      if (entries.length > 1) nodes.push(addDispatcher(entries, (edge) => edge.target === entries[0] || enters(edge)));
      return isDeepest ? [] : findCycles(cycle.filter((node) => node !== entries[0]));
    });
  }
  return orderNodes(nodes);
}

function addDispatcher(entries: readonly FlowNode[], isDiverted: (edge: FlowEdge) => boolean): FlowNode {
  const dispatcher: FlowNode = { id: 0, block: undefined, moves: NO_MOVES, edges: [], incoming: [] };
  const fromOuterDispatcher: number[] = [];
  for (const entry of entries) {
    const { id } = entry.block as Block;
    const staying = entry.incoming.filter((edge) => !isDiverted(edge));
    for (const edge of entry.incoming.filter(isDiverted)) {
      edge.target = dispatcher;
      dispatcher.incoming.push(edge);
      // From an outer dispatcher, the selector is already right.
      if (edge.source.block === undefined) fromOuterDispatcher.push(id);
      else edge.selects = id;
    }
    const onward: FlowEdge = { source: dispatcher, target: entry, moves: NO_MOVES, selects: undefined, cases: [id] };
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

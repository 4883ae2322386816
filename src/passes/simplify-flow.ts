// Tidies the control-flow graph: drops needless `try`s, parameters and branches, sends edges past blocks that only
// pass control on, and joins blocks that always run one after the other.

import { orderBlocks } from '../ir/analysis/order.ts';
import { countUses } from '../ir/analysis/uses.ts';
import { THROWS } from '../ir/effects.ts';
import {
  type Block,
  type Edge,
  edgeFor,
  handlerEdgeOf,
  type IrFunction,
  NO_VALUES,
  numberOf,
  resolveOperands,
  type Value,
} from '../ir/function.ts';
import { removeTrivialParams } from '../ir/ssa/trivial-params.ts';
import { mapList } from '../support/lists.ts';

/** Skipping a block copies its outgoing arguments to each edge that led to it, which only pays while they are few. */
const MAX_COPIED_ARGUMENTS = 4;

export function simplifyFlow(fn: IrFunction): void {
  if (fn.blocks.length === 1) return;
  const skipped = skipForwardingBlocks(fn);
  if (removeNeedlessChoices(fn) || skipped) orderBlocks(fn);
  removeTrivialParams(fn);
  if (joinChains(fn)) orderBlocks(fn);
  resolveOperands(fn);
}

function isSameEdge(first: Edge, second: Edge): boolean {
  return first.target === second.target && first.args.every((argument, i) => argument === second.args[i]);
}

function isNeedlessChoice({ exit, edges }: Block): boolean {
  if (exit.op === 'try') return !edges[0].target.body.some(({ effects }) => effects & THROWS);
  return edges.length > 0 && exit.op !== 'jump' && edges.every((edge) => isSameEdge(edge, edges[0]));
}

function removeNeedlessChoices(fn: IrFunction): boolean {
  const needless = fn.blocks.filter(isNeedlessChoice);
  for (const block of needless) {
    block.exit = fn.newValue('jump', 'void', NO_VALUES);
    block.edges = [block.edges[0]];
  }
  return needless.length > 0;
}

/** Later blocks go first, so that an edge is sent straight to the end of a run of empty blocks. */
function skipForwardingBlocks(fn: IrFunction): boolean {
  let uses: Int32Array | undefined;
  const keepsParamsToItself = (block: Block): boolean => {
    if (block.params.length === 0) return true;
    uses ??= countUses(fn);
    let usesElsewhere = 0;
    for (const param of block.params) usesElsewhere += uses[param.id];
    for (const { args } of [block.exit, ...block.edges]) {
      for (const operand of args) if (operand.block === block) usesElsewhere--;
    }
    return usesElsewhere === 0;
  };

  // Decided before any edge changes, while the use counts hold.
  const skippable = fn.blocks.filter((block) => isForwarder(block) && keepsParamsToItself(block));
  let changed = false;
  for (const block of skippable.reverse()) {
    for (const edge of block.incoming) changed = skipBlock(edge, block) || changed;
  }
  return changed;
}

/** Skipping a loop's header would give the loop a second way in. */
function isForwarder(block: Block): boolean {
  const { id, body, exit, incoming } = block;
  if (body.length > 0 || handlerEdgeOf(block) || incoming.some(({ source }) => source.id >= id)) return false;
  return exit.op === 'jump' || ((exit.op === 'branch' || exit.op === 'switch') && exit.args[0].block === block);
}

function skipBlock(edge: Edge, block: Block): boolean {
  const passed = (value: Value): Value => (value.block === block ? edge.args[value.imm] : value);
  let onward = block.edges[0];
  if (block.exit.op !== 'jump') {
    const decided = numberOf(passed(block.exit.args[0]));
    if (decided === undefined) return false;
    onward = edgeFor(block, decided);
  } else if (block.incoming.length > 1 && onward.args.length > block.params.length + MAX_COPIED_ARGUMENTS) {
    return false;
  }
  edge.args = mapList(onward.args, passed);
  edge.target = onward.target;
  return true;
}

function joinChains(fn: IrFunction): boolean {
  let changed = false;
  for (const block of fn.blocks) {
    // What follows a guarded block must not come under its handler.
    if (handlerEdgeOf(block)) continue;
    while (block.exit.op === 'jump' && block.edges.length > 0) {
      const next = block.edges[0].target;
      if (next.incoming.length > 1 || next.params.length > 0) break;
      absorb(block, next);
      changed = true;
    }
  }
  return changed;
}

function absorb(block: Block, next: Block): void {
  for (const value of next.body) {
    value.block = block;
    block.body.push(value);
  }
  block.exit = next.exit;
  block.edges = next.edges;
  for (const edge of block.edges) edge.source = block;
  next.edges = [];
}

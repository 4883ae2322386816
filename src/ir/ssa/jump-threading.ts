// Compilers with no `goto` write one as "set a variable, jump to a switch on it". This sends each such jump straight
// to its case. It runs before variables become SSA values, when changing an edge needs no repair.

import { countUses } from '../analysis/uses.ts';
import { type Block, edgeFor, type IrFunction, numberOf } from '../function.ts';
import type { Variable } from './variable.ts';

/** How many empty blocks may lie between the jump and the switch. */
const MAX_HOPS = 4;

export function threadConstantJumps(fn: IrFunction, variables: readonly Variable[]): void {
  const switches = fn.blocks.filter(({ exit }) => exit.op === 'switch' && exit.args[0].op === 'variable');
  if (switches.length === 0) return;

  const busy = findBusyBlocks(fn, variables);
  const dispatchers = new Set(switches.filter((block) => !busy.has(block) && block.exit.args[0].block === block));
  const skipIdleJumps = (start: Block): Block => {
    let block = start;
    for (let hops = 0; hops < MAX_HOPS && block.exit.op === 'jump' && !busy.has(block); hops++) {
      block = block.edges[0].target;
    }
    return block;
  };

  for (const variable of new Set([...dispatchers].map(selectorOf))) {
    for (const { block, value } of variable.writes) {
      const selected = numberOf(value);
      if (selected === undefined || block.exit.op === 'try') continue;
      for (const edge of block.edges) {
        const dispatcher = skipIdleJumps(edge.target);
        if (!dispatchers.has(dispatcher) || selectorOf(dispatcher) !== variable) continue;
        edge.target = edgeFor(dispatcher, selected).target;
      }
    }
  }
}

/** The blocks that a jump may not skip: those that do anything, or that read a variable other than to switch on it. */
function findBusyBlocks(fn: IrFunction, variables: readonly Variable[]): Set<Block> {
  const busy = new Set<Block>();
  const uses = countUses(fn);
  for (const block of fn.blocks) {
    if (block.body.length + block.params.length > 0 || block.edges.some(({ args }) => args.length > 0)) busy.add(block);
  }
  for (const { writes } of variables) {
    for (const { block, value } of writes) {
      busy.add(block);
      uses[value.id]++;
    }
  }
  for (const { reads } of variables) {
    for (const read of reads) {
      const block = read.block as Block;
      if (uses[read.id] > 1 || block.exit.args[0] !== read) busy.add(block);
    }
  }
  return busy;
}

function selectorOf(dispatcher: Block): Variable {
  return dispatcher.exit.args[0].data as Variable;
}

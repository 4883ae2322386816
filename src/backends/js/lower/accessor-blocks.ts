// Chooses the blocks that reach memory through accessors: see `emit/memory/by-accessor.ts`.
//
// A function that can resume after any of its calls, as Go's can, keeps its variables in memory, and is little but loads
// and stores. In a large module, an engine takes minutes to optimise so much code, so what counts is its speed until then.

import type { Block, IrFunction } from '../../../ir/function.ts';
import type { IrModule } from '../../../ir/module.ts';

/** In bytes of input. */
const MIN_MODULE_SIZE = 4_000_000;
/** A loop of at most this many blocks is optimised soon enough. */
const MAX_TIGHT_LOOP = 32;
const MAX_JUMPS_TO_DISPATCH = 4;

const moduleSizes = new WeakMap<IrModule, number>();

function sizeOf(module: IrModule): number {
  const size = moduleSizes.get(module) ?? module.functions.reduce((sum, { size = 0 }) => sum + size, 0);
  moduleSizes.set(module, size);
  return size;
}

/** Whether it starts with a switch on an argument, into code that also runs on from one case to another. */
function isResumable({ blocks: [entry] }: IrFunction): boolean {
  let dispatch: Block = entry;
  for (let jumps = 0; jumps < MAX_JUMPS_TO_DISPATCH && dispatch.exit.op === 'jump'; jumps++) {
    dispatch = dispatch.edges[0].target;
  }
  const { exit, edges } = dispatch;
  if (exit.op !== 'switch' || exit.args[0].op !== 'param') return false;
  const joined = edges.filter(({ target }) => target.incoming.length > 1);
  // The start and the default never are.
  return joined.length > (edges.length - 2) / 2;
}

/** By block id, or `undefined` if there are none. */
export function findAccessorBlocks(fn: IrFunction, module: IrModule): Uint8Array | undefined {
  if (sizeOf(module) < MIN_MODULE_SIZE || !isResumable(fn)) return undefined;
  const chosen = new Uint8Array(fn.blocks.length).fill(1);
  for (const { id, edges } of fn.blocks) {
    for (const { target } of edges) {
      if (target.id <= id && id - target.id < MAX_TIGHT_LOOP) chosen.fill(0, target.id, id + 1);
    }
  }
  return chosen;
}

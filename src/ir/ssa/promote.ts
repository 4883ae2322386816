// Turns variables into SSA values, one variable at a time and only over the blocks where it is live. In reverse
// postorder, a block inherits the value that all its predecessors agree on, and otherwise gains a parameter. A loop
// header cannot know yet and always gains one; `removeTrivialParams` takes back those that were not needed.
//
// Thousands of variables that are live across thousands of blocks would take quadratic time and space in SSA form,
// however it was built. So the walks share an allowance, and a variable that would overdraw it stays in a slot.

import { WalkAllowance } from '../analysis/allowance.ts';
import { orderBlocks, UNREACHABLE } from '../analysis/order.ts';
import { type Block, type IrFunction, resolveOperands, type Value } from '../function.ts';
import { keepInSlots } from './slots.ts';
import { removeTrivialParams } from './trivial-params.ts';
import type { Variable } from './variable.ts';

export function promoteVariables(fn: IrFunction, variables: readonly Variable[]): void {
  orderBlocks(fn);
  const promotion = new Promotion(fn);
  const tooCostly: Variable[] = [];
  for (const variable of variables) {
    if (variable.reads.length > 0 && !promotion.promote(variable)) tooCostly.push(variable);
  }
  if (tooCostly.length > 0) keepInSlots(fn, tooCostly);
  removeTrivialParams(fn);
  resolveOperands(fn);
}

/** The arrays are indexed by block and reused: an entry counts only if it is stamped with the current variable. */
class Promotion {
  private readonly fn: IrFunction;
  private readonly writtenStamp: number[];
  private readonly liveStamp: number[];
  private readonly valueOut: Value[];
  private readonly valueIn: Value[];
  private readonly liveIds: Int32Array;
  private readonly allowance: WalkAllowance;
  private stamp = 0;

  constructor(fn: IrFunction) {
    const count = fn.blocks.length;
    this.fn = fn;
    this.writtenStamp = new Array(count).fill(0);
    this.liveStamp = new Array(count).fill(0);
    this.valueOut = new Array(count).fill(undefined);
    this.valueIn = new Array(count).fill(undefined);
    this.liveIds = new Int32Array(count);
    this.allowance = new WalkAllowance(fn);
  }

  /** Changes nothing, and gives false, if the variable is live across too much. */
  promote(variable: Variable): boolean {
    const { fn, valueIn, valueOut, writtenStamp } = this;
    const stamp = ++this.stamp;
    for (const { block, value } of variable.writes) {
      if (block.id === UNREACHABLE) continue;
      writtenStamp[block.id] = stamp;
      valueOut[block.id] = value;
    }

    const merges: Block[] = [];
    const live = this.findLiveBlocks(variable);
    if (live === undefined) return false;
    for (let i = 0; i < live.length; i++) {
      const id = live[i];
      const block = fn.blocks[id];
      let value = id === 0 ? fn.defaultValue(variable.type) : this.inherited(block);
      if (value === undefined) {
        value = fn.addParam(block, variable.type);
        merges.push(block);
      }
      valueIn[id] = value;
      if (writtenStamp[id] !== stamp) valueOut[id] = value;
    }

    for (const block of merges) {
      for (const edge of block.incoming) edge.args.push(valueOut[edge.source.id]);
    }
    for (const read of variable.reads) {
      const { id } = read.block as Block;
      if (id !== UNREACHABLE) read.replacement = valueIn[id];
    }
    return true;
  }

  /** The ids of the blocks that need the variable's value on entry, in order. */
  private findLiveBlocks(variable: Variable): Int32Array | undefined {
    const { liveIds, liveStamp, writtenStamp, stamp } = this;
    let count = 0;
    for (const read of variable.reads) {
      const { id } = read.block as Block;
      if (id === UNREACHABLE) continue;
      liveStamp[id] = stamp;
      liveIds[count++] = id;
    }
    this.allowance.grant(variable.reads.length + variable.writes.length);
    for (let next = 0; next < count; next++) {
      const { incoming } = this.fn.blocks[liveIds[next]];
      if (!this.allowance.spend(incoming.length)) return undefined;
      for (const { source } of incoming) {
        if (liveStamp[source.id] === stamp || writtenStamp[source.id] === stamp) continue;
        liveStamp[source.id] = stamp;
        liveIds[count++] = source.id;
      }
    }
    return liveIds.subarray(0, count).sort();
  }

  private inherited(block: Block): Value | undefined {
    const agreed = this.valueOut[block.incoming[0].source.id];
    for (const { source } of block.incoming) {
      if (source.id >= block.id || this.valueOut[source.id] !== agreed) return undefined;
    }
    return agreed;
  }
}

// Where each value that needs a variable is live, as ranges of positions in the blocks' order. A statement reads its
// operands at one position and writes its result at the next, so a result may reuse an operand's variable.

import { WalkAllowance } from '../../ir/analysis/allowance.ts';
import { type Block, handlerEdgeOf, type IrFunction, isFloating, type Value } from '../../ir/function.ts';
import type { ExpressionTrees } from './expression-trees.ts';

/** Sorted, disjoint, half-open ranges, flattened: start, end, start, end… */
export type Ranges = number[];

/** The index of the first range that ends after `position`. */
function firstEndingAfter(ranges: Ranges, position: number): number {
  let low = 0;
  let high = ranges.length >> 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranges[2 * middle + 1] <= position) low = middle + 1;
    else high = middle;
  }
  return 2 * low;
}

export function overlap(first: Ranges, second: Ranges): boolean {
  const few = first.length <= second.length ? first : second;
  const many = few === first ? second : first;
  for (let i = 0; i < few.length; i += 2) {
    const next = firstEndingAfter(many, few[i]);
    if (next < many.length && many[next] < few[i + 1]) return true;
  }
  return false;
}

/** Adds ranges that do not overlap those of `target`. */
export function addRanges(target: Ranges, added: Ranges): void {
  for (let i = 0; i < added.length; i += 2) {
    const start = added[i];
    const end = added[i + 1];
    const next = firstEndingAfter(target, start);
    const joinsPrevious = next > 0 && target[next - 1] === start;
    const joinsNext = next < target.length && target[next] === end;
    if (joinsPrevious && joinsNext) target.splice(next - 1, 2);
    else if (joinsPrevious) target[next - 1] = end;
    else if (joinsNext) target[next] = start;
    else if (next === target.length) target.push(start, end);
    else target.splice(next, 0, start, end);
  }
}

export class LiveRanges {
  /** The values that need a variable, in order of definition. */
  readonly values: Value[] = [];
  /** By value id. */
  readonly ranges: Ranges[];
  /** By block id: the position after its last. */
  readonly blockEnd: number[] = [];
  private readonly blockStart: number[] = [];
  /** For each value that is used outside its block: block id, position, block id, position… */
  private readonly distantUses = new Map<Value, number[]>();
  private readonly fn: IrFunction;
  private readonly trees: ExpressionTrees;

  constructor(fn: IrFunction, trees: ExpressionTrees) {
    this.fn = fn;
    this.trees = trees;
    this.ranges = new Array(fn.valueCount);
    let position = 0;
    for (const block of fn.blocks) position = this.scanBlock(block, position);
    this.extendAcrossBlocks();
  }

  private scanBlock(block: Block, start: number): number {
    let position = start;
    this.blockStart.push(start);
    for (const param of block.params) this.define(param, position);
    position++;
    for (const value of block.body) {
      if (this.trees.inlined[value.id] === 1) continue;
      this.useAll(value.args, block, position++);
      if (this.trees.uses[value.id] > 0) this.define(value, position);
      position++;
    }
    this.useAll(block.exit.args, block, position);
    for (const edge of block.edges) this.useAll(edge.args, block, position);
    // The handler's arguments are read when a guarded block throws, which may be at its very end.
    const handler = handlerEdgeOf(block);
    if (handler) this.useAll(handler.args, block, position);
    this.blockEnd.push(position + 1);
    return position + 1;
  }

  private define(value: Value, position: number): void {
    this.values.push(value);
    this.ranges[value.id] = [position, position + 1];
  }

  private useAll(operands: readonly Value[], block: Block, position: number): void {
    for (const operand of operands) {
      if (isFloating(operand)) continue;
      if (this.trees.inlined[operand.id] === 1) {
        this.useAll(operand.args, block, position);
      } else if (operand.block === block) {
        this.ranges[operand.id][1] = position + 1;
      } else {
        const uses = this.distantUses.get(operand);
        if (uses) uses.push(block.id, position);
        else this.distantUses.set(operand, [block.id, position]);
      }
    }
  }

  /** Walks back from each distant use to the definition. A value that is live across too much is taken to live for ever. */
  private extendAcrossBlocks(): void {
    const { blocks } = this.fn;
    const { blockStart, blockEnd } = this;
    const liveUntil = new Int32Array(blocks.length);
    const reached = new Int32Array(blocks.length);
    const allowance = new WalkAllowance(this.fn);
    let count = 0;
    let home = 0;
    const reach = (id: number, until: number): void => {
      if (id === home || until <= liveUntil[id]) return;
      if (liveUntil[id] === 0) reached[count++] = id;
      liveUntil[id] = until;
    };

    for (const [value, uses] of this.distantUses) {
      home = (value.block as Block).id;
      count = 0;
      for (let i = 0; i < uses.length; i += 2) reach(uses[i], uses[i + 1] + 1);
      allowance.grant(uses.length / 2);
      let walked = 0;
      while (walked < count && allowance.spend(blocks[reached[walked]].incoming.length)) {
        for (const edge of blocks[reached[walked++]].incoming) {
          const { source } = edge;
          reach(source.id, blockEnd[source.id]);
          if (source.exit.op !== 'try' || edge !== source.edges[1]) continue;
          const guarded = source.edges[0].target.id;
          reach(guarded, blockEnd[guarded]);
        }
      }

      const ranges = this.ranges[value.id];
      ranges[1] = blockEnd[home];
      const sorted = reached.subarray(0, count).sort();
      for (let i = 0; i < count; i++) {
        const id = sorted[i];
        if (ranges[ranges.length - 1] === blockStart[id]) ranges[ranges.length - 1] = liveUntil[id];
        else ranges.push(blockStart[id], liveUntil[id]);
        liveUntil[id] = 0;
      }
      if (walked < count) this.ranges[value.id] = [ranges[0], blockEnd[blocks.length - 1]];
    }
  }
}

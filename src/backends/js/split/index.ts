// V8 never optimises a function of more than 61,440 bytes of bytecode, and then runs it some ten times slower. This
// pass splits such a function into parts that each fit, putting the calls where they seem to be made least often.

import { findDominators } from '../../../ir/analysis/dominators.ts';
import { findLoops } from '../../../ir/analysis/loops.ts';
import { orderBlocks } from '../../../ir/analysis/order.ts';
import { type Block, type Edge, handlerEdgeOf, type IrFunction } from '../../../ir/function.ts';
import { mapList } from '../../../support/lists.ts';
import { chooseSubtrees, flatten, type Subtree } from './choose.ts';
import { estimateFrequencies } from './frequencies.ts';
import { cutLongBlocks } from './long-blocks.ts';
import { Outliner } from './outline.ts';
import { sizeOfBlock } from './size.ts';

/** Leaves room for the error of the estimate. */
export const DEFAULT_SPLIT_THRESHOLD = 48_000;

/** A subtree that is too large is cut down to this share of the limit, so that its parents need not cut it again. */
const GOAL = 0.9;
/** More children than this are gathered into groups, which can be split off together. */
const MAX_CHILDREN = 8;
/** What could not be cut down is tried again only when it has grown by this factor, so that the time stays linear. */
const RETRY_GROWTH = 1.1;
/** Parts call one another, so they may take this much of the stack, in words, and no more. */
const MAX_STACK_WORDS = 20_000;
const WORDS_PER_FRAME = 16;
/** Moving the call of a part writes out all its exits again, so a call with more than this stays where it is. */
const MAX_MOVED_EXITS = 64;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

function subtreeOf(blocks: readonly Block[], children: Subtree[], frequency: number, canGo: boolean): Subtree {
  const ownSize = sum(mapList(blocks, sizeOfBlock));
  const subtree = { blocks, ownSize, frequency, canGo, children, size: 0, stuckSize: 0, stackWords: 0, mostExits: 0 };
  measure(subtree);
  for (const { stuckSize } of children) subtree.stuckSize += stuckSize;
  return subtree;
}

function measure(subtree: Subtree): void {
  subtree.size = subtree.ownSize;
  for (const { size, stackWords, mostExits } of subtree.children) {
    subtree.size += size;
    subtree.stackWords = Math.max(subtree.stackWords, stackWords);
    subtree.mostExits = Math.max(subtree.mostExits, mostExits);
  }
  subtree.canGo &&= subtree.stackWords < MAX_STACK_WORDS && subtree.mostExits <= MAX_MOVED_EXITS;
}

/** The blocks at which a subtree or a group of them may be entered. */
function rootsOf({ blocks, children }: Subtree): Block[] {
  return blocks.length > 0 ? [blocks[0]] : children.flatMap(rootsOf);
}

const blocksOf = (subtree: Subtree): Block[] => flatten(subtree).subtrees.flatMap(({ blocks }) => blocks);

/** Returns the parts, which `call.part` names by their position. */
export function splitFunction(fn: IrFunction, limit: number): IrFunction[] {
  if (sum(mapList(fn.blocks, sizeOfBlock)) <= limit) return [];
  cutLongBlocks(fn, limit / 8);
  const parts = new Splitter(fn, limit).run();
  // The function still lists the blocks that it gave away, so it must go first.
  for (const piece of [fn, ...parts]) orderBlocks(piece);
  return parts;
}

class Splitter {
  private readonly fn: IrFunction;
  private readonly limit: number;
  private readonly parts: IrFunction[] = [];
  private readonly parents: readonly number[];
  private readonly frequencies: Map<Edge, number>;
  private readonly firstFreeSlot: number;

  constructor(fn: IrFunction, limit: number) {
    const dominators = findDominators(fn.blocks);
    this.fn = fn;
    this.limit = limit;
    this.parents = dominators.parent;
    this.frequencies = estimateFrequencies(fn, findLoops(fn.blocks, dominators));
    let slots = 0;
    for (const { body } of fn.blocks) {
      for (const { op, imm } of body) if (op === 'result.set') slots = Math.max(slots, imm + 1);
    }
    this.firstFreeSlot = slots;
  }

  /** Works up the dominator tree, so that whatever lies under a block already fits when the block is reached. */
  run(): IrFunction[] {
    const blocks = this.fn.blocks.slice();
    const childrenOf = mapList(blocks, (): Subtree[] => []);
    const entryFrequencies = mapList(blocks, ({ id, incoming }) =>
      this.frequencyOf(incoming.filter(({ source }) => source.id < id)),
    );
    for (let id = blocks.length - 1; id >= 0; id--) {
      const block = blocks[id];
      const subtree = subtreeOf(
        [block],
        this.grouped(childrenOf[id].reverse()),
        entryFrequencies[id],
        !handlerEdgeOf(block),
      );
      if (id === 0 || subtree.size > RETRY_GROWTH * subtree.stuckSize) this.shrink(subtree);
      if (id > 0) childrenOf[this.parents[id]].push(subtree);
    }
    return this.parts;
  }

  private frequencyOf(edges: readonly Edge[]): number {
    return sum(mapList(edges, (edge) => this.frequencies.get(edge) ?? 0));
  }

  private grouped(children: Subtree[]): Subtree[] {
    if (children.length <= MAX_CHILDREN) return children;
    const runs: Subtree[][] = [];
    let size = Number.POSITIVE_INFINITY;
    for (const child of children) {
      if (size + child.size > this.limit / 2) {
        runs.push([]);
        size = 0;
      }
      runs[runs.length - 1].push(child);
      size += child.size;
    }
    return runs.map((run) => (run.length === 1 ? run[0] : this.groupOf(run)));
  }

  private groupOf(members: Subtree[]): Subtree {
    const inside = new Set(members.flatMap(blocksOf));
    const entering = members
      .flatMap(rootsOf)
      .flatMap(({ incoming }) => incoming.filter(({ source }) => !inside.has(source)));
    return subtreeOf(
      [],
      members,
      this.frequencyOf(entering),
      members.every(({ canGo }) => canGo),
    );
  }

  /** The calls of parts have a size too, so one round may not be enough. We stop when a round no longer helps. */
  private shrink(root: Subtree): void {
    for (let before = Number.POSITIVE_INFINITY; root.size > this.limit && root.size < 0.95 * before; ) {
      before = root.size;
      const chosen = chooseSubtrees(root, this.limit * GOAL, this.limit);
      const { subtrees } = flatten(root);
      for (const subtree of subtrees.reverse()) {
        subtree.children = mapList(subtree.children, (child) => (chosen.has(child) ? this.splitOff(child) : child));
        measure(subtree);
      }
      if (root.size > this.limit) root.children = this.grouped(root.children);
    }
    root.stuckSize = root.size > this.limit ? root.size : 0;
  }

  private splitOff(subtree: Subtree): Subtree {
    const outliner = new Outliner(this.fn, blocksOf(subtree), this.firstFreeSlot);
    const { part, stub } = outliner.outline(rootsOf(subtree), this.parts.length);
    this.parts.push(part);
    for (const { edges } of stub) {
      for (const edge of edges) this.frequencies.set(edge, subtree.frequency / Math.max(1, stub[0].edges.length));
    }
    // An argument is in the caller's frame and in the callee's.
    const stackWords = subtree.stackWords + WORDS_PER_FRAME + 2 * part.signature.params.length;
    const call = subtreeOf(stub, [], subtree.frequency, true);
    call.stackWords = stackWords;
    call.mostExits = stub[0].edges.length;
    measure(call);
    return call;
  }
}

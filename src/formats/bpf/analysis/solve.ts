// Finds what is known at the start of each block of one function, by abstract interpretation.

import { orderNodes } from '../../../ir/analysis/order.ts';
import { indexOfLink, type Step } from '../module.ts';
import { followBranch, operandsOf } from './branches.ts';
import type { Fact } from './facts.ts';
import { constantOf } from './range.ts';
import { State } from './state.ts';
import type { Transfer } from './transfer.ts';

/** Where a growing range stops if the loop's own tests give no bound: around the limits of addresses and of 32 bits. */
const STANDARD_STOPS = [-(2n ** 31n), 0n, 2n ** 30n + 2n ** 16n, 2n ** 31n - 1n, 2n ** 32n - 1n];

/** How often a loop's own tests are tried as bounds, and how many blocks before its end they are looked for. */
const MAX_FINE_WIDENINGS = 8;
const MAX_BLOCKS_SEARCHED = 32;

/** Past this many visits for each block, on average, nothing at all is assumed. That keeps the time linear. */
const MAX_VISITS = 60;

export interface CodeBlock {
  id: number;
  readonly steps: Step[];
  /** For a branch, first the way that is taken. */
  edges: { source: CodeBlock; target: CodeBlock }[];
  incoming: { source: CodeBlock; target: CodeBlock }[];
}

export interface Solution {
  /** In reverse postorder. */
  readonly blocks: readonly CodeBlock[];
  /** On entry to each block. Absent if it is never reached. */
  readonly states: readonly (State | undefined)[];
  readonly transfer: Transfer;
}

const endsBlock = ({ form }: Step): boolean => form.kind === 'jump' || form.kind === 'branch' || form.kind === 'exit';

function findBlocks(code: readonly Step[]): CodeBlock[] {
  const targets = new Set(code.filter(({ link }) => link.kind === 'instruction').map(indexOfLink));
  const blocks: CodeBlock[] = [];
  const blockOfStep = code.map((step, index) => {
    if (index === 0 || targets.has(index) || endsBlock(code[index - 1]))
      blocks.push({ id: 0, steps: [], edges: [], incoming: [] });
    blocks[blocks.length - 1].steps.push(step);
    return blocks[blocks.length - 1];
  });
  for (const [index, source] of blocks.entries()) {
    const last = source.steps[source.steps.length - 1];
    if (last.link.kind === 'instruction') source.edges.push({ source, target: blockOfStep[last.link.index] });
    if (last.form.kind !== 'jump' && last.form.kind !== 'exit')
      source.edges.push({ source, target: blocks[index + 1] });
  }
  return orderNodes(blocks);
}

/** The state along each edge of a block, given the one at its end. */
export function statesLeaving({ steps, edges }: CodeBlock, state: State): (State | undefined)[] {
  const last = steps[steps.length - 1];
  const { form } = last;
  return edges.map((_, index) => (form.kind === 'branch' ? followBranch(state, last, form, index === 0) : state));
}

class Solver {
  readonly states: (State | undefined)[];
  private readonly blocks: readonly CodeBlock[];
  private readonly transfer: Transfer;
  private readonly isPending: boolean[];
  private readonly widenings: number[];
  /** For each block, the constants that its branch compares with, and their neighbours. */
  private readonly stops: bigint[][];

  constructor(blocks: readonly CodeBlock[], transfer: Transfer, args: readonly Fact[]) {
    this.blocks = blocks;
    this.transfer = transfer;
    this.states = blocks.map(({ id }) => (id === 0 ? State.onEntry(args) : undefined));
    this.isPending = blocks.map(({ id }) => id === 0);
    this.widenings = blocks.map(() => 0);
    this.stops = blocks.map(() => []);
  }

  /** Always visits the earliest pending block. False if it took too long. */
  run(): boolean {
    let visitsLeft = MAX_VISITS * this.blocks.length;
    for (let id = 0; id < this.blocks.length; visitsLeft--) {
      if (visitsLeft < 0) return false;
      id = this.isPending[id] ? this.visit(this.blocks[id]) : id + 1;
    }
    return true;
  }

  /** Gives the earliest block that may now be pending. */
  private visit(block: CodeBlock): number {
    const state = (this.states[block.id] as State).copy();
    this.isPending[block.id] = false;
    for (const step of block.steps) this.transfer.apply(state, step);
    this.noteStops(block, state);
    let earliest = block.id + 1;
    for (const [index, leaving] of statesLeaving(block, state).entries()) {
      const { target } = block.edges[index];
      if (leaving === undefined || !this.flow(block, target, leaving)) continue;
      this.isPending[target.id] = true;
      earliest = Math.min(earliest, target.id);
    }
    return earliest;
  }

  private noteStops({ id, steps }: CodeBlock, state: State): void {
    const last = steps[steps.length - 1];
    if (last.form.kind !== 'branch') return;
    const constants = operandsOf(state, last).flatMap(({ offset }) => constantOf(offset) ?? []);
    this.stops[id] = constants.flatMap((constant) => [constant - 1n, constant, constant + 1n]);
  }

  private flow(source: CodeBlock, target: CodeBlock, state: State): boolean {
    const known = this.states[target.id];
    if (known === undefined || (target.id > 0 && target.incoming.length === 1)) {
      this.states[target.id] = state;
      return true;
    }
    if (target.id > source.id) return known.absorb(state, undefined);
    const isFine = this.widenings[target.id] < MAX_FINE_WIDENINGS;
    const inLoop = isFine ? this.stops.slice(Math.max(target.id, source.id - MAX_BLOCKS_SEARCHED), source.id + 1) : [];
    const changed = known.absorb(state, [...STANDARD_STOPS, ...inLoop.flat()]);
    if (changed) this.widenings[target.id]++;
    return changed;
  }
}

export function solve(code: readonly Step[], args: readonly Fact[], transfer: Transfer): Solution {
  const blocks = findBlocks(code);
  for (;;) {
    const assumedEscape = transfer.frameEscapes;
    const solver = new Solver(blocks, transfer, args);
    if (!solver.run()) break;
    if (transfer.frameEscapes === assumedEscape) return { blocks, states: solver.states, transfer };
  }
  transfer.frameEscapes = true;
  return { blocks, states: blocks.map(State.unknown), transfer };
}

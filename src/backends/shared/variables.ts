// Leaves SSA form. A block parameter and its arguments share a variable wherever their lives do not overlap, which
// makes the copy between them vanish; then the groups are packed into variables, the busiest first. So the brief
// values of all functions land in the same few variables, which have the shortest encodings and compress best.

import { type Block, type Edge, type IrFunction, isFloating, type ResultType, type Value } from '../../ir/function.ts';
import type { ExpressionTrees } from './expression-trees.ts';
import { addRanges, LiveRanges, overlap, type Ranges } from './live-ranges.ts';

/** Bounds the search for a free variable, which would otherwise be quadratic when very many values are live. */
const MAX_VARIABLES_SEARCHED = 256;
/** Ranges that arrive out of order are inserted in the middle of a list, so more than this keep their order. */
const MAX_SORTED_WEBS = 20_000;

export interface Move {
  readonly to: number;
  /** A variable, or a floating value. */
  readonly from: number | Value;
}

/** Where variables are typed, only values of one kind may share one. Kinds are compared with `===`. */
export type Kind = ResultType | undefined;

/** Values that will share a variable. */
interface Web {
  readonly kind: Kind;
  ranges: Ranges;
  /** How often it is written or read. */
  mentions: number;
  mergedInto: Web | undefined;
  variable: number;
}

const UNASSIGNED = -1;

const densityOf = ({ mentions, ranges }: Web): number => mentions / (ranges[ranges.length - 1] - ranges[0]);
const byDensity = (first: Web, second: Web): number => densityOf(second) - densityOf(first);

export const NO_MOVES: readonly Move[] = [];

export class Variables {
  /** When each variable is occupied. The function's parameters have the first ones. */
  private readonly occupied: Ranges[] = [];
  private readonly webs: Web[];
  private readonly blockEnd: readonly number[];
  private readonly kinds: Kind[] = [];
  private readonly byKind = new Map<Kind, number[]>();
  private readonly scratch = new Map<Kind, number>();

  constructor(fn: IrFunction, trees: ExpressionTrees, kindOf?: (value: Value) => Kind) {
    const { values, ranges, blockEnd } = new LiveRanges(fn, trees);
    this.blockEnd = blockEnd;
    this.webs = new Array(fn.valueCount);
    for (const value of values) {
      const { id } = value;
      const mentions = trees.uses[id] + 1;
      this.webs[id] = {
        kind: kindOf?.(value),
        ranges: ranges[id],
        mentions,
        mergedInto: undefined,
        variable: UNASSIGNED,
      };
    }

    // A copy costs most on the way round a loop, so those edges have the first claim.
    for (const closesLoop of [true, false]) {
      for (const { params, incoming, id } of fn.blocks) {
        if (params.length === 0) continue;
        for (const edge of incoming) {
          const goesBack = edge.source.id >= id;
          if (goesBack === closesLoop) this.coalesce(edge);
        }
      }
    }
    const webs = new Set(values.map((value) => this.webOf(value)));
    for (const param of fn.blocks[0].params) {
      const web = this.webOf(param);
      web.variable = this.reserve(web.kind);
      addRanges(this.occupied[web.variable], web.ranges);
      webs.delete(web);
    }
    for (const web of webs.size > MAX_SORTED_WEBS ? webs : [...webs].sort(byDensity)) this.assign(web);
  }

  get count(): number {
    return this.occupied.length;
  }

  variableOf(value: Value): number {
    return this.webOf(value).variable;
  }

  kindOf(variable: number): Kind {
    return this.kinds[variable];
  }

  /** Whether a variable holds nothing that a block's terminator, or anything after it, needs. */
  isFreeAtExit(variable: number, block: Block): boolean {
    const end = this.blockEnd[block.id];
    return !overlap(this.occupied[variable], [end - 1, end]);
  }

  /** A variable that no value uses. */
  reserve(kind?: Kind): number {
    this.kinds.push(kind);
    return this.occupied.push([]) - 1;
  }

  /** The copies that an edge needs, in an order in which none overwrites what a later one reads. */
  movesOn({ target, args }: Edge): readonly Move[] {
    if (args.length === 0) return NO_MOVES;
    const copies: Move[] = [];
    const constants: Move[] = [];
    for (let i = 0; i < args.length; i++) {
      if (args[i].op === 'unused') continue;
      const to = this.variableOf(target.params[i]);
      if (isFloating(args[i])) constants.push({ to, from: args[i] });
      else if (this.variableOf(args[i]) !== to) copies.push({ to, from: this.variableOf(args[i]) });
    }
    return copies.length === 0 ? constants : [...(copies.length > 1 ? this.sequence(copies) : copies), ...constants];
  }

  /** Makes the copies that nothing waits on first. What is left are cycles, each broken with a scratch variable. */
  private sequence(copies: Move[]): Move[] {
    const sources = new Map(copies.map(({ to, from }) => [to, from as number]));
    const readers = new Map<number, number>();
    for (const from of sources.values()) readers.set(from, (readers.get(from) ?? 0) + 1);
    const ordered: Move[] = [];
    const unwind = (first: number, saved: number): void => {
      for (let to = first; sources.has(to) && !readers.get(to); ) {
        const from = sources.get(to) as number;
        ordered.push({ to, from: from === saved ? this.scratchFor(from) : from });
        sources.delete(to);
        readers.set(from, (readers.get(from) as number) - 1);
        to = from;
      }
    };
    for (const { to } of copies) unwind(to, UNASSIGNED);
    for (const to of sources.keys()) {
      ordered.push({ to: this.scratchFor(to), from: to });
      readers.set(to, 0);
      unwind(to, to);
    }
    return ordered;
  }

  private scratchFor(variable: number): number {
    const kind = this.kinds[variable];
    if (!this.scratch.has(kind)) this.scratch.set(kind, this.reserve(kind));
    return this.scratch.get(kind) as number;
  }

  private webOf(value: Value): Web {
    let web = this.webs[value.id];
    while (web.mergedInto !== undefined) web = web.mergedInto;
    this.webs[value.id] = web;
    return web;
  }

  private coalesce({ target, args }: Edge): void {
    for (let i = 0; i < args.length; i++) {
      if (isFloating(args[i])) continue;
      const first = this.webOf(target.params[i]);
      const second = this.webOf(args[i]);
      if (first === second || first.kind !== second.kind || overlap(first.ranges, second.ranges)) continue;
      const larger = first.ranges.length >= second.ranges.length ? first : second;
      const smaller = larger === first ? second : first;
      addRanges(larger.ranges, smaller.ranges);
      larger.mentions += smaller.mentions;
      smaller.mergedInto = larger;
    }
  }

  private assign(web: Web): void {
    const { occupied } = this;
    if (!this.byKind.has(web.kind)) this.byKind.set(web.kind, []);
    const candidates = this.byKind.get(web.kind) as number[];
    let next = Math.max(0, candidates.length - MAX_VARIABLES_SEARCHED);
    while (next < candidates.length && overlap(web.ranges, occupied[candidates[next]])) next++;
    if (next === candidates.length) candidates.push(this.reserve(web.kind));
    web.variable = candidates[next];
    addRanges(occupied[web.variable], web.ranges);
  }
}

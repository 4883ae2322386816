// Turns any control-flow graph into nested statements of bounded depth.
//
// Each method is told `next`, the node that control reaches by running off the end of the statements it writes, so
// that a jump there costs nothing. Where nesting would get too deep for a parser, nodes become the cases of one switch
// inside a loop. Recursion here is as deep as the nesting, and no deeper.

import { type Block, handlerEdgeOf, switchCases } from '../../ir/function.ts';
import type { FlowEdge, FlowNode } from './flow-graph.ts';
import { type Placement, placeNodes } from './placement.ts';
import type { Case, Label, Statement } from './statements.ts';

/** Below this depth, nesting that saves a jump is worth having. */
const SHALLOW = 24;
/** Labelled blocks may nest to this depth. */
const MAX_LABEL_DEPTH = 80;
/** When there are too many followers to label, the last ones still are: they tend to be where the others meet. */
const LABELS_KEPT = 16;

export interface Nesting {
  /** At this depth, all that remains is flattened. */
  readonly maxDepth: number;
  /** Whether any number of labelled blocks that start together count as one level. */
  readonly areLabelsFree: boolean;
  /** Whether code that cannot come round again is written after its loop. */
  readonly tightLoops: boolean;
}

const FOR_PARSERS: Nesting = { maxDepth: 96, areLabelsFree: false, tightLoops: true };

/** How to reach a node from the code being written. */
interface Route {
  readonly kind: 'break' | 'continue';
  readonly label: Label;
  readonly selects?: number;
}

type Next = Placement | undefined;

/** Writes some code into `out`, perhaps leaving a last node for the caller to write after it. */
type Writer = (out: Statement[], next: Next, depth: number) => Next;

export function structure(graph: readonly FlowNode[], nesting: Nesting = FOR_PARSERS): Statement[] {
  const placements = placeNodes(graph, nesting.tightLoops);
  const out: Statement[] = [];
  new Structurer(placements, nesting).writeFrom(placements[0], out, undefined, 0);
  return out;
}

/** Whether control can run off the end. A labelled block is never last, as its follower comes after it. */
export function runsOn(statements: readonly Statement[]): boolean {
  const last = statements.at(-1);
  if (last === undefined) return true;
  if (last.kind === 'if') return runsOn(last.consequent) || runsOn(last.alternate);
  if (last.kind === 'switch') return runsOn(last.cases[last.cases.length - 1].body);
  return last.kind !== 'exit' && last.kind !== 'break' && last.kind !== 'continue' && last.kind !== 'loop';
}

class Structurer {
  private readonly placements: readonly Placement[];
  private readonly routes: Route[];
  private readonly nesting: Nesting;

  constructor(placements: readonly Placement[], nesting: Nesting) {
    this.nesting = nesting;
    this.placements = placements;
    this.routes = new Array(placements.length);
  }

  /** Writes a node and everything placed under it. */
  writeFrom(first: Next, out: Statement[], next: Next, depth: number): void {
    for (let node = first; node !== undefined; ) node = this.writeNode(node, out, next, depth);
  }

  private writeNode(node: Placement, out: Statement[], next: Next, depth: number): Next {
    if (depth >= this.nesting.maxDepth && node.weight > 1) return this.writeFlattened(node, out);
    const own: Writer = (out, next, depth) => this.writeOwnCode(node, out, next, depth);
    if (!node.isLoop) return this.writeWithFollowers(node.followers, own, out, next, depth);

    const loop: Writer = (out, _next, depth) => {
      const label = { used: false };
      const body: Statement[] = [];
      this.routes[node.node.id] = { kind: 'continue', label };
      this.writeFrom(this.writeWithFollowers(node.followers, own, body, node, depth + 1), body, node, depth + 1);
      out.push({ kind: 'loop', label, body });
      return undefined;
    };
    return this.writeWithFollowers(node.afterLoop, loop, out, next, depth);
  }

  /** Writes `{ { inner } first } second`, and leaves the last follower to the caller. */
  private writeWithFollowers(followers: Placement[], inner: Writer, out: Statement[], next: Next, depth: number): Next {
    if (followers.length === 0) return inner(out, next, depth);
    const { areLabelsFree } = this.nesting;
    const room = Math.max(MAX_LABEL_DEPTH - depth, 1);
    if (followers.length > room && !areLabelsFree) {
      const firstLabelled = followers.length - Math.min(room, LABELS_KEPT);
      const dispatch: Writer = (out, _next, depth) =>
        this.writeDispatch(inner, followers.slice(0, firstLabelled), out, depth);
      return this.writeWithFollowers(followers.slice(firstLabelled), dispatch, out, next, depth);
    }

    for (const { node } of followers) this.routes[node.id] = { kind: 'break', label: { used: false } };
    const inside = (labels: number): number => depth + (areLabelsFree ? 1 : labels);
    let body: Statement[] = [];
    let pending = inner(body, followers[0], inside(followers.length));
    for (const [index, follower] of followers.entries()) {
      const { label } = this.routes[follower.node.id];
      this.writeFrom(pending, body, follower, inside(followers.length - index));
      if (label.used) body = [{ kind: 'block', label, body }];
      pending = follower;
    }
    for (const statement of body) out.push(statement);
    return pending;
  }

  /** Writes `inner` and then each node as a case of a switch in a loop. */
  private writeDispatch(inner: Writer, nodes: Placement[], out: Statement[], depth: number): Next {
    const label = { used: false };
    for (const [index, { node }] of nodes.entries())
      this.routes[node.id] = { kind: 'continue', label, selects: index + 1 };
    const cases: Case[] = [{ values: [0], isDefault: false, body: [] }];
    this.writeFrom(inner(cases[0].body, nodes[0], depth + 2), cases[0].body, nodes[0], depth + 2);
    for (const [index, node] of nodes.entries()) {
      const body: Statement[] = [];
      this.writeFrom(node, body, nodes[index + 1], depth + 2);
      cases.push({ values: [index + 1], isDefault: false, body });
    }
    out.push({ kind: 'select', selector: 'case', value: 0 });
    out.push({ kind: 'loop', label, body: [{ kind: 'switch', subject: 'case', cases }] });
    return undefined;
  }

  /** Makes every node under `root` a case with no nesting of its own. */
  private writeFlattened(root: Placement, out: Statement[]): Next {
    const members = [root];
    for (const member of members) {
      for (const child of member.children) members.push(child);
    }
    members.sort((first, second) => first.node.id - second.node.id);
    for (const member of members) Object.assign(member, { isLoop: false, inline: false, followers: [], weight: 1 });
    return this.writeDispatch(() => undefined, members, out, this.nesting.maxDepth);
  }

  private writeOwnCode({ node }: Placement, out: Statement[], next: Next, depth: number): Next {
    const { block, edges } = node;
    if (block === undefined) return this.writeSwitch(node, out, next, depth);
    if (!handlerEdgeOf(block)) out.push({ kind: 'code', block });
    if (node.moves.length > 0) out.push({ kind: 'moves', moves: node.moves });
    switch (block.exit.op) {
      case 'jump':
        return this.writeEdge(edges[0], out, next);
      case 'branch':
        return this.writeBranch(block, edges, out, next, depth);
      case 'switch':
        return this.writeSwitch(node, out, next, depth);
      case 'try':
        out.push({ kind: 'try', block: block.edges[0].target, handler: this.nested(edges[1], undefined, depth) });
        return this.writeEdge(edges[0], out, next);
      default:
        out.push({ kind: 'exit', block });
        return undefined;
    }
  }

  private writeEdge(edge: FlowEdge, out: Statement[], next: Next): Next {
    const target = this.placements[edge.target.id];
    if (edge.moves.length > 0) out.push({ kind: 'moves', moves: edge.moves });
    if (edge.selects !== undefined) out.push({ kind: 'select', selector: 'entry', value: edge.selects });
    if (this.isWrittenInPlace(edge)) return target;
    if (target !== next) this.writeJump(target, out);
    return undefined;
  }

  private writeJump(target: Placement, out: Statement[]): void {
    const { kind, label, selects } = this.routes[target.node.id];
    if (selects !== undefined) out.push({ kind: 'select', selector: 'case', value: selects });
    label.used = true;
    out.push({ kind, label });
  }

  private nested(edge: FlowEdge, next: Next, depth: number): Statement[] {
    const out: Statement[] = [];
    this.writeFrom(this.writeEdge(edge, out, next), out, next, depth + 1);
    return out;
  }

  private isWrittenInPlace({ source, target }: FlowEdge): boolean {
    return source.id < target.id && this.placements[target.id].inline;
  }

  private weightOf(edge: FlowEdge, next: Next): number {
    const target = this.placements[edge.target.id];
    if (this.isWrittenInPlace(edge)) return target.weight;
    return target === next && edge.moves.length === 0 && edge.selects === undefined ? -1 : 0;
  }

  /** The lighter side goes inside the `if`, which alone keeps the depth logarithmic. */
  private writeBranch(block: Block, edges: FlowEdge[], out: Statement[], next: Next, depth: number): Next {
    const negated = this.weightOf(edges[1], next) < this.weightOf(edges[0], next);
    const [light, heavy] = negated ? [edges[1], edges[0]] : edges;
    const consequent = this.nested(light, depth < SHALLOW ? next : undefined, depth);
    if (!runsOn(consequent)) {
      out.push({ kind: 'if', block, negated, consequent, alternate: [] });
      return this.writeEdge(heavy, out, next);
    }
    const alternate = this.nested(heavy, next, depth);
    if (consequent.length > 0) out.push({ kind: 'if', block, negated, consequent, alternate });
    else out.push({ kind: 'if', block, negated: !negated, consequent: alternate, alternate: [] });
    return undefined;
  }

  private writeSwitch({ block, edges }: FlowNode, out: Statement[], next: Next, depth: number): Next {
    const cases = edges.map((edge, index): Case => {
      const isDefault = index === edges.length - 1;
      const values = isDefault ? [] : (edge.cases ?? switchCases((block as Block).exit)[index]);
      return { values, isDefault, body: this.nested(edge, isDefault ? next : undefined, depth) };
    });
    out.push({ kind: 'switch', subject: block ?? 'entry', cases });
    return undefined;
  }
}

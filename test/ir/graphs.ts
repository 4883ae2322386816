// Random programs over any control-flow graph, with a plain evaluator that knows nothing of SSA or structure.

import fc from 'fast-check';
import { FunctionBuilder } from '../../src/ir/builder.ts';

const REGISTERS = 4;
const STEPS = 60;

/** A node adds one register to another, or swaps them, and then a register chooses among its successors. */
export interface GraphNode {
  to: number;
  from: number;
  swaps: boolean;
  successors: number[];
}

export function graphs(maxNodes: number) {
  const register = fc.nat(REGISTERS - 1);
  return fc.integer({ min: 1, max: maxNodes }).chain((count) => {
    const successors = fc.array(fc.nat(count - 1), { minLength: 1, maxLength: 4 });
    const node = fc.record({ to: register, from: register, swaps: fc.boolean(), successors });
    return fc.array(node, { minLength: count, maxLength: count });
  });
}

/** The result depends on the whole path that was taken, and on every register. */
export function evaluateGraph(graph: GraphNode[], input: number) {
  const registers = [input, 0, 0, 0];
  let trail = input;
  for (let id = 0, steps = STEPS; ; ) {
    const { to, from, swaps, successors } = graph[id];
    trail = (Math.imul(trail, 1103515245) + id + 1) | 0;
    if (swaps) [registers[to], registers[from]] = [registers[from], registers[to]];
    else registers[to] = (registers[from] + trail) | 0;
    if (--steps === 0) return registers.reduce((hash, value) => (Math.imul(hash, 31) + value) | 0, trail);
    id = successors[(trail >>> 16) % successors.length];
  }
}

export function buildGraph(graph: GraphNode[]) {
  const out = new FunctionBuilder({ params: ['i32'], results: ['i32'] });
  const [trail, steps, ...registers] = Array.from({ length: 2 + REGISTERS }, () => out.newVariable('i32'));
  const mix = (hash, factor, value) => out.op('i32.add', out.op('i32.mul', hash, out.i32(factor)), value);
  const blocks = graph.map(() => out.newBlock());
  const done = out.newBlock();
  out.set(trail, out.params[0]);
  out.set(registers[0], out.params[0]);
  out.set(steps, out.i32(STEPS));
  out.jump(blocks[0]);

  for (const [id, { to, from, swaps, successors }] of graph.entries()) {
    out.switchTo(blocks[id]);
    out.set(trail, mix(out.get(trail), 1103515245, out.i32(id + 1)));
    const source = out.get(registers[from]);
    if (swaps) out.set(registers[from], out.get(registers[to]));
    out.set(registers[to], swaps ? source : out.op('i32.add', source, out.get(trail)));
    out.set(steps, out.op('i32.sub', out.get(steps), out.i32(1)));
    const onward = out.newBlock();
    out.branch(out.get(steps), onward, done);

    out.switchTo(onward);
    const choice = out.op('i32.rem_u', out.op('i32.shr_u', out.get(trail), out.i32(16)), out.i32(successors.length));
    const targets = successors.map((successor) => blocks[successor]);
    const cases = targets.slice(0, -1).map((target, value) => ({ values: [value], target }));
    if (targets.length === 1) out.jump(targets[0]);
    else if (targets.length === 2) out.branch(choice, targets[1], targets[0]);
    else out.switch(choice, cases, targets.at(-1));
  }

  out.switchTo(done);
  out.return([registers.reduce((hash, register) => mix(hash, 31, out.get(register)), out.get(trail))]);
  return out.finish();
}

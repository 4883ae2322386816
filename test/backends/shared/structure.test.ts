import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findDominators } from '../../../src/ir/analysis/dominators.ts';
import { findLoops } from '../../../src/ir/analysis/loops.ts';
import { codeOf, moduleOf, runnable } from '../../ir/functions.ts';
import { buildGraph, evaluateGraph, type GraphNode, graphs } from '../../ir/graphs.ts';

const INPUTS = [0, 1, 77, -5, 123456789];

function expectRightPaths(graph: GraphNode[], options) {
  const run = runnable(() => buildGraph(graph), options);
  expect(INPUTS.map((input) => run(input))).toEqual(INPUTS.map((input) => evaluateGraph(graph, input)));
}

function isReducible(graph: GraphNode[]) {
  const { blocks } = buildGraph(graph);
  return findLoops(blocks, findDominators(blocks)).reducible;
}

test.each([{ optimise: false }, {}, { splitThreshold: 400 }])('any graph takes the right path, with %j', (options) => {
  const samples = fc.sample(graphs(24), { seed: 1, numRuns: 40 });
  expect(samples.filter((graph) => !isReducible(graph)).length).toBeGreaterThan(10);
  for (const graph of samples) expectRightPaths(graph, options);
});

function nestingOf(code: string) {
  let depth = 0;
  let deepest = 0;
  for (const [brace] of code.matchAll(/[{}]/g)) {
    depth += brace === '{' ? 1 : -1;
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

const SIZE = 400;
const HALF = SIZE / 2;

test.each([
  ['loops in loops', (id) => (id < HALF ? [id + 1, SIZE - 1 - id] : [id + 1, SIZE - 1 - id, SIZE - 1 - id])],
  ['branches in branches', (id) => (id < HALF ? [id + 1, id + 1, SIZE - 1 - id] : [id + 1])],
  ['cases that fall through', (id) => (id === 0 ? Array.from({ length: SIZE }, (_, target) => target) : [id + 1])],
  ['a ladder with a way in at each end', (id) => (id === 0 ? [1, SIZE - 1] : [id + 1, id - 1 || 1])],
])('nesting is bounded for %s', (_, successorsOf) => {
  const graph = Array.from({ length: SIZE }, (_, id) => ({
    to: id % 4,
    from: id % 3,
    swaps: id % 5 === 0,
    successors: successorsOf(id).map((target) => target % SIZE),
  }));
  const options = { optimise: false, verify: false };
  expectRightPaths(graph, options);
  const module = moduleOf(() => buildGraph(graph));
  expect(nestingOf(codeOf(module, options))).toBeLessThan(110);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findDominators } from '../../src/ir/analysis/dominators.ts';
import { findLoops, NO_LOOP } from '../../src/ir/analysis/loops.ts';
import { orderNodes } from '../../src/ir/analysis/order.ts';
import { graphs } from './graphs.ts';

function ordered(successors: number[][]) {
  const nodes = successors.map((_, id) => ({ id, edges: [], incoming: [] }));
  for (const source of nodes) source.edges = successors[source.id].map((id) => ({ source, target: nodes[id] }));
  return orderNodes(nodes);
}

function reachedWithout(nodes, removed) {
  const reached = new Set(nodes[0] === removed ? [] : [nodes[0]]);
  for (const { edges } of reached) {
    for (const { target } of edges) if (target !== removed) reached.add(target);
  }
  return reached;
}

test('a node dominates those that cannot be reached without it', () => {
  const property = fc.property(graphs(16), (graph) => {
    const nodes = ordered(graph.map(({ successors }) => successors));
    const tree = findDominators(nodes);
    for (const above of nodes) {
      const reached = reachedWithout(nodes, above);
      expect(nodes.map(({ id }) => tree.dominates(above.id, id))).toEqual(nodes.map((node) => !reached.has(node)));
    }
  });
  fc.assert(property, { seed: 1 });
});

test('loops know their nodes and their nesting', () => {
  const nodes = ordered([[1], [2], [3], [2, 4], [1, 5], []]);
  expect(findLoops(nodes, findDominators(nodes))).toEqual({
    innermost: [NO_LOOP, 1, 2, 2, 1, NO_LOOP],
    outer: [NO_LOOP, NO_LOOP, 1, NO_LOOP, NO_LOOP, NO_LOOP],
    depth: [0, 1, 2, 2, 1, 0],
    reducible: true,
  });
});

test('a cycle with two ways in is no loop', () => {
  const nodes = ordered([[1, 2], [2], [1]]);
  expect(findLoops(nodes, findDominators(nodes))).toMatchObject({ depth: [0, 0, 0], reducible: false });
});

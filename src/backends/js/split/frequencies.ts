import type { Loops } from '../../../ir/analysis/loops.ts';
import type { Block, Edge, IrFunction } from '../../../ir/function.ts';

/** How often a loop is taken to go round. */
const ITERATIONS = 8;
/** Keeps deep nests of loops from overflowing. */
const MAX_FREQUENCY = 1e30;

/** How likely an edge is, against 1 for an ordinary one. */
function likelihood(edge: Edge, { depth }: Loops): number {
  const { source, target } = edge;
  if (target.exit.op === 'trap' || target.exit.op === 'unreachable') return 0.001;
  if (source.exit.op === 'try' && edge === source.edges[1]) return 0.001;
  return depth[target.id] < depth[source.id] ? 1 / ITERATIONS : 1;
}

/** Guesses how often each edge is taken in one call, from the shape of the graph alone. */
export function estimateFrequencies(fn: IrFunction, loops: Loops): Map<Edge, number> {
  const frequencies = new Map<Edge, number>();
  const entries = (block: Block): number => block.incoming.reduce((sum, edge) => sum + (frequencies.get(edge) ?? 0), 0);
  for (const block of fn.blocks) {
    let frequency = block.id === 0 ? 1 : entries(block);
    if (block.incoming.some(({ source }) => source.id >= block.id)) frequency *= ITERATIONS;
    // However many exits a loop has, what follows it runs no more often than it is entered.
    if (loops.reducible) frequency = Math.min(frequency, ITERATIONS ** loops.depth[block.id]);
    frequency = Math.min(frequency, MAX_FREQUENCY);
    const total = block.edges.reduce((sum, edge) => sum + likelihood(edge, loops), 0);
    for (const edge of block.edges) frequencies.set(edge, (frequency * likelihood(edge, loops)) / total);
  }
  return frequencies;
}

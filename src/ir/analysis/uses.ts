import type { IrFunction, Value } from '../function.ts';

function count(counts: Int32Array, operands: readonly Value[]): void {
  for (let i = 0; i < operands.length; i++) counts[operands[i].id]++;
}

/** How often each value is an operand, by id. */
export function countUses(fn: IrFunction): Int32Array {
  const counts = new Int32Array(fn.valueCount);
  for (const { body, exit, edges } of fn.blocks) {
    for (let i = 0; i < body.length; i++) count(counts, body[i].args);
    count(counts, exit.args);
    for (let i = 0; i < edges.length; i++) count(counts, edges[i].args);
  }
  return counts;
}

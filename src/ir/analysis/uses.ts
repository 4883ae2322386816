import type { Block, IrFunction, Value } from '../function.ts';

/** Calls `visit` on each operand in a block: those of its instructions, its terminator and its edges. */
export function forEachOperand(block: Block, visit: (operand: Value) => void): void {
  for (const value of block.body) {
    for (const operand of value.args) visit(operand);
  }
  for (const operand of block.exit.args) visit(operand);
  for (const edge of block.edges) {
    for (const operand of edge.args) visit(operand);
  }
}

/** How often each value is an operand, by id. */
export function countUses(fn: IrFunction): Int32Array {
  const counts = new Int32Array(fn.valueCount);
  const count = (operand: Value): void => {
    counts[operand.id]++;
  };
  for (const block of fn.blocks) forEachOperand(block, count);
  return counts;
}

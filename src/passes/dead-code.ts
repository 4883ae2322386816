import { OBSERVABLE } from '../ir/effects.ts';
import type { Block, IrFunction, Value } from '../ir/function.ts';
import { keepParams } from '../ir/ssa/trivial-params.ts';

/** Removes every instruction and block parameter that no effect or terminator depends on, cycles of them included. */
export function removeDeadCode(fn: IrFunction): void {
  const live = new Uint8Array(fn.valueCount);
  const pending: Value[] = [];
  const mark = (value: Value): void => {
    if (live[value.id] === 1) return;
    live[value.id] = 1;
    pending.push(value);
  };

  for (const block of fn.blocks) {
    for (const value of block.body) {
      if (value.effects & OBSERVABLE) mark(value);
    }
    mark(block.exit);
  }
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    for (const operand of value.args) mark(operand);
    if (value.op !== 'param') continue;
    for (const edge of (value.block as Block).incoming) mark(edge.args[value.imm]);
  }

  const isLive = (value: Value): boolean => live[value.id] === 1;
  for (const block of fn.blocks) {
    if (!block.body.every(isLive)) block.body = block.body.filter(isLive);
    if (block.id > 0) keepParams(block, isLive);
  }
}

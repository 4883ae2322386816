import { OBSERVABLE } from '../ir/effects.ts';
import type { Block, IrFunction, Value } from '../ir/function.ts';
import { keepParams } from '../ir/ssa/trivial-params.ts';

/** Removes every instruction and block parameter that no effect or terminator depends on, cycles of them included. */
export function removeDeadCode(fn: IrFunction): void {
  const live = findLiveValues(fn);
  const isLive = (value: Value): boolean => live[value.id] === 1;
  for (const block of fn.blocks) {
    const { body } = block;
    let kept = 0;
    for (let i = 0; i < body.length; i++) if (live[body[i].id] === 1) body[kept++] = body[i];
    if (kept < body.length) body.length = kept;
    if (block.id > 0 && block.params.length > 0) keepParams(block, isLive);
  }
}

function findLiveValues(fn: IrFunction): Uint8Array {
  const live = new Uint8Array(fn.valueCount);
  const pending: Value[] = [];
  for (const { body, exit } of fn.blocks) {
    for (let i = 0; i < body.length; i++) if (body[i].effects & OBSERVABLE) pending.push(body[i]);
    pending.push(exit);
    markPending(pending, live);
  }
  return live;
}

function markPending(pending: Value[], live: Uint8Array): void {
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (live[value.id] === 1) continue;
    live[value.id] = 1;
    const { args } = value;
    for (let i = 0; i < args.length; i++) if (live[args[i].id] === 0) pending.push(args[i]);
    if (value.op !== 'param') continue;
    for (const edge of (value.block as Block).incoming) pending.push(edge.args[value.imm]);
  }
}

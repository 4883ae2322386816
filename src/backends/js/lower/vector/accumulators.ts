// V8 computes a value as late as it can. In a loop that only reads memory and accumulates, it makes all the loads
// first, spills them, and then does the arithmetic through one register, at half the speed. A store of each accumulator,
// to an array that nobody reads, keeps its arithmetic beside its loads.

import { PURE } from '../../../../ir/effects.ts';
import type { Block, IrFunction, Value } from '../../../../ir/function.ts';
import { EXTERNREF } from '../../../../ir/types.ts';
import type { PassContext } from '../../../../passes/pass.ts';

/** As many as fit in the registers of x64. Scalar code seldom has more, but four vectors of f32 do. */
const MAX_FREE_ACCUMULATORS = 15;

function isFloatArithmetic({ type, row, effects }: Value): boolean {
  return (type === 'f32' || type === 'f64') && row.role === 'instruction' && effects === PURE;
}

export function pinAccumulators(fn: IrFunction, { jit, exactNan }: PassContext): void {
  if (!jit || exactNan) return;
  const pinned = new Set<Value>();
  for (const { id, edges } of fn.blocks) {
    for (const { target, args } of edges) {
      if (target.id > id || args.length <= MAX_FREE_ACCUMULATORS) continue;
      const accumulators = args.filter(isFloatArithmetic);
      if (accumulators.length > MAX_FREE_ACCUMULATORS) for (const value of accumulators) pinned.add(value);
    }
  }

  const storeOf = (value: Value): Value => {
    const sink = fn.floating('host.runtime', EXTERNREF, 0, 'floatSink');
    const store = fn.newValue('element.set', 'void', [sink, fn.constant('i32', 0), value]);
    store.block = value.block;
    return store;
  };
  for (const block of new Set(Array.from(pinned, ({ block }) => block as Block))) {
    block.body = block.body.flatMap((value) => (pinned.has(value) ? [value, storeOf(value)] : value));
  }
}

// A region is one function made of traces. Jumps between them are edges, and computed jumps go through a dispatcher,
// which is also the way in. For an address that it does not know, the function returns to the engine.

import type { Block, IrFunction, Value } from '../ir/function.ts';
import { emitLoad, stateLocation } from './cells.ts';
import { RegionFrame } from './frame.ts';
import type { Survey } from './survey.ts';
import { liftTrace, type Trace } from './trace.ts';
import { Values } from './values.ts';

export interface Entry {
  readonly address: number;
  /** The address of a byte that is set once the entry may no longer be used. */
  readonly staleFlag?: number;
}

/** Up to this many entries are tried one after another. */
const MAX_LINEAR_SEARCH = 4;

export function buildRegion(survey: Survey, traces: readonly Trace[], entries: readonly Entry[]): IrFunction {
  const frame = new RegionFrame(survey.machine);
  const { builder } = frame;
  for (const { address } of traces) frame.traces.set(address, builder.newBlock());
  builder.switchTo(frame.dispatch);
  const sorted = [...entries].sort((first, second) => first.address - second.address);
  search(frame, frame.dispatch.params[0], sorted);
  for (const [address, block] of frame.traces) {
    builder.switchTo(block);
    liftTrace(frame, survey, address);
  }
  return builder.finish();
}

/** A binary search. Its branches are predicted from the path that led here, as returns would be. */
function search(frame: RegionFrame, target: Value, entries: readonly Entry[]): void {
  const { builder } = frame;
  const unknown = { block: frame.exit, args: [target] };
  const fork = (condition: Value): Block => {
    const [ifTrue, ifFalse] = [builder.newBlock(), builder.newBlock()];
    builder.branch(condition, ifTrue, ifFalse);
    builder.switchTo(ifTrue);
    return ifFalse;
  };
  if (entries.length > MAX_LINEAR_SEARCH) {
    const middle = entries.length >> 1;
    const upperHalf = fork(builder.op('i32.lt_s', target, builder.i32(entries[middle].address)));
    search(frame, target, entries.slice(0, middle));
    builder.switchTo(upperHalf);
    search(frame, target, entries.slice(middle));
    return;
  }
  for (const { address, staleFlag } of entries) {
    const otherwise = fork(builder.op('i32.eq', target, builder.i32(address)));
    const trace = frame.traces.get(address) as Block;
    if (staleFlag === undefined) builder.jump(trace);
    else builder.branch(emitLoad(new Values(builder), stateLocation(staleFlag, 1)), unknown, trace);
    builder.switchTo(otherwise);
  }
  builder.jump(unknown);
}

/** The bytes that traces were made from, as the start and end of each run. */
export function mergeSources(traces: readonly Trace[]): number[] {
  const runs: number[] = [];
  for (const [start, end] of traces.flatMap(({ sources }) => sources).sort((first, second) => first[0] - second[0])) {
    const last = runs.length - 1;
    if (last > 0 && start <= runs[last]) runs[last] = Math.max(runs[last], end);
    else runs.push(start, end);
  }
  return runs;
}

import type { SpreadElement } from 'estree';
import type { DataSegment, ElementSegment } from '../../../ir/module.ts';
import * as js from '../estree.ts';
import { constantOffset, type InstanceContext, initialLanes, offsetOf } from './initialisers.ts';

/** A run of functions with consecutive records is written as one slice. */
function itemsOf(context: InstanceContext, { items, type }: ElementSegment): js.Expression {
  const { scope } = context;
  const slots = items.map((item) => (item.kind === 'function' ? scope.layout.recordSlot(item.index) : Number.NaN));
  const elements: (js.Expression | SpreadElement)[] = [];
  for (let start = 0, end = 1; start < items.length; start = end++) {
    while (slots[end] === slots[end - 1] + 1) end++;
    if (end === start + 1) {
      elements.push(initialLanes(context, items[start], type)[0]);
    } else {
      const bounds = [js.number(slots[start]), js.number(slots[end - 1] + 1)];
      elements.push(js.spread(js.call(js.member(scope.state('R'), 'slice'), bounds)));
    }
  }
  return js.array(elements);
}

export function copyElementSegments(context: InstanceContext): js.Statement[] {
  const { scope } = context;
  return scope.module.elements.flatMap((segment) => {
    const { target, items } = segment;
    if (target === undefined) return [];
    const offset = offsetOf(context, target.offset, scope.module.tables[target.index].address);
    const args = [scope.table(target.index), itemsOf(context, segment), offset, js.ZERO, js.number(items.length)];
    return js.statement(scope.callRuntime('copyToTable', ...args));
  });
}

/** The list that `table.init` and the like read, in which active segments count as dropped. */
export function elementSegmentList(context: InstanceContext): js.Expression {
  const isPassive = ({ target, declarative }: ElementSegment): boolean => target === undefined && !declarative;
  return js.array(
    context.scope.module.elements.map((segment) => (isPassive(segment) ? itemsOf(context, segment) : js.array([]))),
  );
}

export function dataSegmentList({ scope, bytes }: InstanceContext): js.Expression {
  const { data } = scope.module;
  const passive = data.flatMap((segment, index) =>
    segment.target ? [] : [[`${index}`, bytes(segment.bytes)] as const],
  );
  return scope.callRuntime('dataSegmentList', js.number(data.length), js.object(passive));
}

/** Some toolchains write tens of thousands of small segments, so a run at constant addresses is copied by one call. */
function placeRun(
  { scope, bytes }: InstanceContext,
  memory: number,
  run: { address: number; bytes: Uint8Array }[],
): js.Statement {
  const joined = new Uint8Array(run.reduce((sum, segment) => sum + segment.bytes.length, 0));
  const layout: number[] = [];
  let filled = 0;
  let end = 0;
  for (const segment of run) {
    joined.set(segment.bytes, filled);
    filled += segment.bytes.length;
    layout.push(segment.address - end, segment.bytes.length);
    end = segment.address + segment.bytes.length;
  }
  return js.statement(scope.callRuntime('placeSegments', scope.memory(memory), bytes(joined), js.json(layout)));
}

function placeComputed(context: InstanceContext, { bytes, target }: Required<DataSegment>): js.Statement {
  const { scope } = context;
  const offset = offsetOf(context, target.offset, scope.module.memories[target.index].address);
  const args = [scope.memory(target.index), context.bytes(bytes), offset, js.ZERO, js.number(bytes.length)];
  return js.statement(scope.callRuntime('copyToMemory', ...args));
}

export function copyDataSegments(context: InstanceContext): js.Statement[] {
  const active = context.scope.module.data.filter(
    (segment): segment is Required<DataSegment> => segment.target !== undefined,
  );
  const statements: js.Statement[] = [];
  for (let next = 0; next < active.length; ) {
    const memory = active[next].target.index;
    const run: { address: number; bytes: Uint8Array }[] = [];
    for (; next < active.length && active[next].target.index === memory; next++) {
      const address = constantOffset(active[next].target.offset);
      if (address === undefined) break;
      run.push({ address, bytes: active[next].bytes });
    }
    statements.push(run.length > 0 ? placeRun(context, memory, run) : placeComputed(context, active[next++]));
  }
  return statements;
}

// Jumps, tables of jumps, and the instructions that raise.

import type { Block, Value } from '../../../ir/function.ts';
import type { Context, Lift } from './context.ts';
import type { Lifts } from './scalars.ts';
import type { CaseRange, JumpTable } from './tables.ts';

/** Ranges up to this wide are listed value by value in a `switch`. Wider ones are searched for. */
const MAX_LISTED_WIDTH = 64n;

function tableOf({ layout, facts }: Context): JumpTable {
  return layout.plan.tables.get(facts.step.pc) as JumpTable;
}

function targetOf({ stops, facts, around }: Context, pc: number | undefined): Block {
  return pc === undefined ? stops.raise(facts, 'badJump') : around.edgeTo(pc);
}

function switchOn(
  context: Context,
  key: Value,
  pcOfValue: ReadonlyMap<number, number | undefined>,
  otherwise: Block,
): void {
  const valuesByPc = new Map([...pcOfValue.values()].map((pc): [number | undefined, number[]] => [pc, []]));
  for (const [value, pc] of pcOfValue) valuesByPc.get(pc)?.push(value);
  const cases = [...valuesByPc].map(([pc, values]) => ({ values, target: targetOf(context, pc) }));
  context.b.switch(key, cases, otherwise);
}

/** The same binary search as the interpreter's, laid out as branches. */
function search(context: Context, key: Value, ranges: readonly CaseRange[]): Block {
  if (ranges.length === 0) return targetOf(context, tableOf(context).otherwise);
  const { b, stops } = context;
  const middle = ranges.length >> 1;
  const { lowest, limit, pc } = ranges[middle];
  const [below, above] = [ranges.slice(0, middle), ranges.slice(middle + 1)].map((half) => search(context, key, half));
  const inside = targetOf(context, pc);
  const isUnder = (bound: bigint): Value =>
    key.type === 'i64' ? b.op('i64.lt_s', key, b.i64(bound)) : b.op('i32.lt_s', key, b.i32(Number(bound)));
  return stops.later(() => {
    b.leaveIf(isUnder(lowest), below);
    b.branch(isUnder(limit), inside, above);
  });
}

function jumpThroughTable(context: Context, key: Value): void {
  const { ranges } = tableOf(context);
  const isSorted = ranges.every(
    ({ lowest, limit }, index) => lowest <= limit && (index === 0 || ranges[index - 1].limit <= lowest),
  );
  const isListed = ({ lowest, limit }: CaseRange): boolean =>
    isSorted && key.type === 'i32' && limit - lowest <= MAX_LISTED_WIDTH;
  const pcOfValue = new Map<number, number | undefined>();
  for (const { lowest, limit, pc } of ranges.filter(isListed)) {
    for (let value = lowest; value < limit; value++) pcOfValue.set(Number(value), pc);
  }
  const rest = search(
    context,
    key,
    ranges.filter((range) => !isListed(range)),
  );
  if (pcOfValue.size > 0) switchOn(context, key, pcOfValue, rest);
  else context.b.jump(rest);
}

const nothing: Lift = () => undefined;

export const JUMP_LIFTS: Lifts = {
  nop: nothing,
  runt: nothing,
  eclr: nothing,
  jmp: (context, { d }) => {
    if (d.in === 'constant') context.b.jump(context.around.edgeTo(d.value));
    else jumpThroughTable(context, context.word(d));
  },
  goto: (context, { s }) => jumpThroughTable(context, context.word(s)),
  case: (context, { s }) => jumpThroughTable(context, context.word(s)),
  casel: (context, { s }) => jumpThroughTable(context, context.read(s, 'big')),
  casec: (context, { s, d }) => {
    const chosen = context.b.service('strings.selectCase', context.word(s), context.addressOf(d));
    switchOn(
      context,
      chosen,
      new Map(context.facts.step.successors.map((pc) => [pc, pc])),
      targetOf(context, undefined),
    );
  },
  raise: (context, { s }) => {
    context.b.service('machine.raiseValue', context.word(s));
    context.b.jump(context.stops.raise(context.facts));
  },
  exit: ({ b, stops, facts }) => {
    b.service('machine.exit');
    b.jump(stops.raise(facts));
  },
};

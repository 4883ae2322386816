// Frames, calls, threads and channels.

import type { SavePoint } from '../../../../runtime/dis/compiled.ts';
import { DIS_FRAME, DIS_TYPE } from '../../../../runtime/dis/memory/layout.ts';
import type { Value } from '../../../ir/function.ts';
import type { Operand } from '../module.ts';
import type { Use } from '../opcodes.ts';
import { offsetOf, wordCell } from './cells.ts';
import { type Context, kindOfUse, type Lift, type Place } from './context.ts';
import { calleeOf, frameAddressedBy } from './conventions.ts';
import { kindOfCell } from './frame.ts';
import { creating } from './objects.ts';
import type { PendingFrame } from './routines.ts';
import type { Lifts } from './scalars.ts';

/** What a function takes of the host's stack, besides two words for each of its slots. */
const CALL_WORDS = 16;

function stackWordsOfCallee({ b, stackWords, layout }: Context): Value {
  const slotBytes = Math.min(layout.firstInMemory, layout.type.size) - DIS_FRAME.arguments;
  return b.add(stackWords, CALL_WORDS + (Math.max(slotBytes, 0) >> 1));
}

const makeFrame: Lift = (context, { d }) => {
  const { b, layout, slots, instruction } = context;
  const { frame } = context.facts.step;
  if (!layout.isVirtual(frame)) {
    context.write(d, 'word', b.service('heap.createFrame', b.typeNumber(instruction.s.value)));
    return;
  }
  for (const cell of layout.argumentsIn(frame)) {
    const kind = kindOfCell(cell);
    slots.write(
      kind,
      offsetOf(cell),
      layout.isPointer(offsetOf(cell)) ? b.nil : b.fn.defaultValue(kind === 'real' ? 'f64' : 'i32'),
    );
  }
};

const makeModuleFrame: Lift = (context, { s, m, d }) => {
  const frame = context.b.service('modules.createFrame', context.word(s), context.word(m));
  context.checkRaised();
  context.write(d, 'word', frame);
};

function resultAddress(context: Context): Value | undefined {
  const { result } = context.facts.step;
  return result && context.addressOf(context.locate(result, 'a'));
}

/** Gives the address of a frame in memory, once it says where the result goes. */
function completeFrame(context: Context, holder: Place): Value {
  const address = resultAddress(context);
  const frame = context.word(holder);
  if (address) context.b.store('word', frame, DIS_FRAME.result, address);
  return frame;
}

function callDirectly(context: Context, result: Value | undefined): Value {
  const { b, layout, around, data } = context;
  const { pc, frame } = context.facts.step;
  const start = layout.regionOf(frame as PendingFrame);
  const args = layout.conventionOfCall(pc).params.map((cell) => {
    if (offsetOf(cell) === DIS_FRAME.result) return result ?? b.i32(0);
    return context.read({ in: 'slot', offset: start + offsetOf(cell) }, kindOfCell(cell));
  });
  return around.call(b, calleeOf(layout.plan, pc).index, 'direct', [data, stackWordsOfCallee(context), ...args]);
}

/** Where the callee is to store its result, should it be resumed later and so not return it. */
function describeResult(context: Context, operand: Operand, place: Place): SavePoint[3] {
  if (place.in === 'result') return [0, DIS_FRAME.result];
  if (place.in === 'memory') return [place.offset, DIS_FRAME.scratch];
  const frame = frameAddressedBy(context.facts.step, operand);
  return frame ? [operand.field, frame.slot] : [operand.value];
}

export function callForValue(context: Context, use: Use): void {
  const { b, facts, slots, stops } = context;
  const operand = facts.step.result as Operand;
  const place = context.locate(operand, use);
  const value = callDirectly(context, undefined);
  const suspend = stops.suspend(
    facts,
    describeResult(context, operand, place),
    place.in === 'memory' ? [wordCell(DIS_FRAME.scratch)] : [],
  );
  const stop = stops.later(() => {
    if (place.in === 'memory') slots.set(wordCell(DIS_FRAME.scratch), place.base);
    b.jump(suspend);
  });
  b.leaveIf(b.field('machine', 'stopping'), stop);
  if (use === 'P') context.replace(place, value);
  else context.write(place, kindOfUse(use), value);
}

const call: Lift = (context, { s }) => {
  const { b, layout, around, data } = context;
  const { pc, frame } = context.facts.step;
  if (layout.isVirtual(frame)) callDirectly(context, resultAddress(context));
  else
    around.call(b, calleeOf(layout.plan, pc).index, 'framed', [
      data,
      stackWordsOfCallee(context),
      completeFrame(context, s),
    ]);
};

const leave: Lift = (context) => {
  const { b, slots, layout, liveness, facts, result } = context;
  for (const cell of liveness.cells.list(facts.heldBefore))
    b.release(context.word({ in: 'slot', offset: offsetOf(cell) }));
  if (layout.hasPointersInMemory) b.service('heap.destroyFrame', slots.address, layout.firstPointerInMemory);
  else if (context.hasFrame) b.service('heap.discard', slots.address);
  b.return(result ? [b.get(result)] : []);
};

function newChannel(typeOf: (context: Context) => Value | number): Lift {
  return creating((context, { m }) => context.b.service('channels.create', typeOf(context), context.word(m)), true);
}

function alternate(waits: boolean): Lift {
  return (context, { s, d }) =>
    context.b.service('channels.alternate', context.addressOf(s), context.addressOf(d), Number(waits));
}

export const CALL_LIFTS: Lifts = {
  frame: makeFrame,
  mframe: makeModuleFrame,
  call,
  mcall: (context, { s, m, d }) => {
    const frame = completeFrame(context, s);
    context.b.service('linkage.callModule', context.word(d), context.word(m), frame, stackWordsOfCallee(context));
  },
  ret: leave,
  spawn: (context, { s, d }) => context.b.service('linkage.spawn', context.word(d), context.word(s)),
  mspawn: (context, { s, m, d }) =>
    context.b.service('machine.spawnInModule', context.word(d), context.word(m), context.word(s)),
  load: creating((context, { s, m }) => context.b.service('linkage.load', context.word(s), context.word(m))),
  self: creating(({ b }) => b.service('linkage.self')),

  newcb: newChannel(() => DIS_TYPE.byte),
  newcw: newChannel(() => DIS_TYPE.word),
  newcl: newChannel(() => DIS_TYPE.big),
  newcf: newChannel(() => DIS_TYPE.big),
  newcp: newChannel(() => DIS_TYPE.pointer),
  newcm: newChannel(({ b, instruction }) => b.service('channels.plainType', instruction.s.value)),
  newcmp: newChannel(({ b, instruction }) => b.typeNumber(instruction.s.value)),
  send: (context, { s, d }) => context.b.service('channels.send', context.word(d), context.addressOf(s)),
  recv: (context, { s, d }) => context.b.service('channels.receive', context.word(s), context.addressOf(d)),
  alt: alternate(true),
  nbalt: alternate(false),
};

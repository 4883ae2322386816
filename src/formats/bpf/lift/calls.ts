// Calls of local functions, and of helpers, whose arguments and result pass through memory so as to need no BigInt.

import { BPF_MAP_LOOKUP } from '../../../../runtime/bpf/helpers/index.ts';
import { BPF_FRAME_SIZE, BPF_LAST_FRAME, BPF_REGISTERS } from '../../../../runtime/bpf/layout.ts';
import { PURE } from '../../../ir/effects.ts';
import type { Emitter } from '../../../ir/emitter.ts';
import type { Value } from '../../../ir/function.ts';
import { ARGUMENT_REGISTERS } from '../analysis/state.ts';
import type { Step } from '../module.ts';
import type { Lifting } from './context.ts';
import { callService, FIRST_FUNCTION, LOOKUP_IS_REPLACED } from './imports.ts';
import { canInlineLookup, inlineLookup } from './lookup.ts';
import { type Cell, highHalf, lowHalf, sharedCell } from './words.ts';

export function registerCell(out: Emitter, register: number): Cell {
  return sharedCell(out, BPF_REGISTERS + register * 8, 8);
}

function callLocal(lifting: Lifting, index: number): Value {
  const { out, frame } = lifting;
  lifting.unless(out.op('i32.ne', frame.top, out.i32(BPF_LAST_FRAME)), () => {
    callService(out, 'tooDeep');
    return 'continues';
  });
  const args = ARGUMENT_REGISTERS.map((register) => lifting.get(register));
  return out.emit(
    'call',
    'i64',
    [out.op('i32.add', frame.top, out.i32(BPF_FRAME_SIZE)), ...args],
    FIRST_FUNCTION + index,
  );
}

function callThroughRuntime(lifting: Lifting, { link, dst }: Step): Value {
  const { out, frame, transfer, state } = lifting;
  const helper = link.kind === 'helper' ? lifting.description.helpers[link.index] : undefined;
  frame.spill([...new Set(helper?.signature?.buffers.flatMap((buffer) => transfer.slotsOfBuffer(state, buffer)))]);
  for (const register of ARGUMENT_REGISTERS.slice(0, helper?.signature?.arity)) {
    registerCell(out, register).store(lifting.get(register));
  }
  const hasLeft =
    link.kind === 'helper'
      ? callService(out, 'call', out.i32(link.index), frame.top)
      : callService(out, 'callNumbered', lifting.low(dst), highHalf(out, lifting.get(dst)), frame.top);
  const result = registerCell(out, 0).load();
  if (helper === undefined || helper.name === 'tail_call') {
    lifting.unless(out.isZero(hasLeft), () => {
      out.return([result]);
      return 'ended';
    });
  }
  return result;
}

function callHelper(lifting: Lifting, step: Step): Value {
  const { out, description } = lifting;
  const isLookup = step.link.kind === 'helper' && description.helpers[step.link.index].number === BPF_MAP_LOOKUP;
  const map = isLookup ? lifting.transfer.mapArgument(lifting.state) : undefined;
  if (map === undefined || !canInlineLookup(lifting, map)) return callThroughRuntime(lifting, step);
  const done = out.newBlock(['i32']);
  lifting.unless(out.isZero(out.emitWithEffects(PURE, 'global.get', 'i32', [], LOOKUP_IS_REPLACED)), () => {
    out.jump({ block: done, args: [lowHalf(out, callThroughRuntime(lifting, step))] });
    return 'ended';
  });
  inlineLookup(lifting, map, done);
  out.switchTo(done);
  return done.params[0];
}

export function liftCall(lifting: Lifting, step: Step): void {
  lifting.setResultOfCall(
    step.link.kind === 'function' ? callLocal(lifting, step.link.index) : callHelper(lifting, step),
  );
  if (lifting.transfer.mayMovePacket(step)) lifting.readInputBounds();
}

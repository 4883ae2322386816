// Both forms of exception handling. Each `try` has a landing block that receives the exception, and its clauses are
// ordinary tests and branches after that.

import type { Block, Value } from '../../../ir/function.ts';
import type { RefType } from '../../../ir/types.ts';
import { signatureAt } from '../signatures.ts';
import { branchIf, continueAfter, enterArm, frameAt, labelBlock, leaveArm, openFrame } from './frames.ts';
import type { Frame, Lifters, LiftState } from './state.ts';

const EXCEPTION: RefType = { nullable: false, heap: 'exn' };

function openTry(state: LiftState): Frame {
  const frame = openFrame(state);
  const landing = state.out.newBlock([EXCEPTION]);
  frame.handler = landing;
  frame.uncaught = landing;
  frame.exception = landing.params[0];
  state.out.handler = landing;
  return frame;
}

function payloadOf({ module, out }: LiftState, exception: Value, tag: number): Value[] {
  const { params } = signatureAt(module, module.tags[tag].typeIndex);
  return params.map((type, position) => out.emit('exception.payload', type, [exception], tag, position));
}

/** Starts a clause. What it does not catch goes on in a new `uncaught` block. */
function enterClause(state: LiftState, frame: Frame, tag: number | undefined): void {
  const { out } = state;
  const exception = frame.exception as Value;
  enterArm(state, frame, frame.uncaught as Block, []);
  frame.uncaught = undefined;
  if (tag === undefined) return;
  frame.uncaught = out.newBlock();
  branchIf(state, out.isZero(out.emit('exception.has_tag', 'i32', [exception], tag)), frame.uncaught);
  for (const value of payloadOf(state, exception, tag)) state.push(value);
}

function legacyCatch(state: LiftState, tag: number | undefined): void {
  const frame = frameAt(state, 0);
  leaveArm(state, frame);
  frame.handler = frameAt(state, 1).handler;
  state.out.handler = frame.handler;
  enterClause(state, frame, tag);
}

function throwAndStop(state: LiftState, op: 'throw' | 'throw_ref', operands: Value[], tag = 0): void {
  state.out.emit(op, 'void', operands, tag);
  state.out.terminate('unreachable', []);
  state.reachable = false;
}

/** Sends an exception that has been caught on to `handler`, or out of the function. */
function passOn(state: LiftState, exception: Value, handler: Block | undefined): void {
  const { out } = state;
  const current = out.handler;
  out.handler = undefined;
  if (handler === undefined) throwAndStop(state, 'throw_ref', [exception]);
  else out.jump({ block: handler, args: [exception] });
  out.handler = current;
  state.reachable = false;
}

/** Finishes a `try` or `try_table` that has been popped. What no clause catches goes to `handler`. */
export function closeTry(state: LiftState, frame: Frame, handler: Block | undefined): void {
  const exception = frame.exception as Value;
  leaveArm(state, frame);
  for (const { kind, tag, label } of frame.catches ?? []) {
    if (frame.uncaught === undefined) break;
    enterClause(state, frame, tag);
    if (kind === 'catch_ref' || kind === 'catch_all_ref') state.push(exception);
    state.out.jump({ block: labelBlock(state, label), args: state.stack.slice(frame.height) });
  }
  if (frame.uncaught !== undefined) {
    state.out.switchTo(frame.uncaught);
    passOn(state, exception, handler);
  }
  state.reachable = false;
}

export const EXCEPTION_LIFTERS: Lifters = {
  try: (state) => {
    state.out.fn.hasLegacyHandlers = true;
    openTry(state);
  },
  try_table: (state) => {
    openTry(state).catches = state.cursor.catches;
  },
  catch: (state) => legacyCatch(state, state.cursor.index),
  catch_all: (state) => legacyCatch(state, undefined),
  delegate: (state) => {
    const frame = state.frames.pop() as Frame;
    state.out.handler = frameAt(state, 0).handler;
    closeTry(state, frame, frameAt(state, state.cursor.index).handler);
    continueAfter(state, frame);
  },
  rethrow: (state) => passOn(state, frameAt(state, state.cursor.index).exception as Value, state.out.handler),
  throw: (state) => {
    const { module, cursor } = state;
    const { params } = signatureAt(module, module.tags[cursor.index].typeIndex);
    throwAndStop(state, 'throw', state.popMany(params.length), cursor.index);
  },
  throw_ref: (state) => throwAndStop(state, 'throw_ref', [state.pop()]),
};

// How a function of a built-in module is declared and called.

import { describeDisFailure, textRaisedBy } from '../files/failures.ts';
import type { TypeDescriptor } from '../image.ts';
import type { DisMachine } from '../machine.ts';
import { DIS_FRAME, DIS_NIL } from '../memory/layout.ts';
import type { DisCondition } from '../threads.ts';

/** Something to happen, or a number of milliseconds: 0 only lets the others have a turn. */
export type Wait = DisCondition | number;

/** A function that may have to wait. */
export type Waiting<Result = number> = Generator<Wait, Result, void>;

export interface BuiltinCall {
  readonly machine: DisMachine;
  readonly frame: number;
  /** Where the result goes. A function stores all but the first part of a tuple itself. */
  readonly result: number;
}

type Implementation = (call: BuiltinCall, ...args: number[]) => number | undefined | Waiting;

export interface Builtin {
  /** The hash that Limbo makes of the function's type. */
  readonly signature: number;
  readonly frame: TypeDescriptor;
  readonly kinds: string;
  readonly offsets: readonly number[];
  readonly resultKind: string;
  readonly run: Implementation;
}

/**
 * `shape` has a letter for each argument, a colon, and a letter for the result if there is one: `w` word, `p` pointer,
 * `f` real, or `l` for a big that a number can hold. A pointer that is returned is a new reference.
 */
export function defineBuiltin(signature: number, shape: string, run: Implementation): Builtin {
  const [kinds, resultKind] = shape.split(':');
  let size: number = DIS_FRAME.arguments;
  const offsets = Array.from(kinds, (kind) => {
    const width = kind === 'f' || kind === 'l' ? 8 : 4;
    size = Math.ceil(size / width) * width + width;
    return size - width;
  });
  const pointers = offsets.filter((_, index) => kinds[index] === 'p');
  return { signature: signature | 0, frame: { size, pointers }, kinds, offsets, resultKind, run };
}

export function storeDisBig(view: DataView, address: number, value: number): void {
  view.setInt32(address, value, true);
  view.setInt32(address + 4, Math.floor(value / 2 ** 32), true);
}

export function loadDisBig(view: DataView, address: number): number {
  return view.getUint32(address, true) + view.getInt32(address + 4, true) * 2 ** 32;
}

function argument({ machine, frame }: BuiltinCall, { kinds, offsets }: Builtin, index: number): number {
  if (index >= offsets.length) return 0;
  const { view } = machine.heap;
  const address = frame + offsets[index];
  if (kinds[index] === 'f') return view.getFloat64(address, true);
  return kinds[index] === 'l' ? loadDisBig(view, address) : view.getInt32(address, true);
}

function invoke(call: BuiltinCall, builtin: Builtin): ReturnType<Implementation> {
  const { offsets, run } = builtin;
  if (offsets.length > 3) return run(call, ...offsets.map((_, index) => argument(call, builtin, index)));
  return run(call, argument(call, builtin, 0), argument(call, builtin, 1), argument(call, builtin, 2));
}

function complete({ machine: { heap }, frame, result }: BuiltinCall, { resultKind }: Builtin, value: number): void {
  if (resultKind === 'w') heap.setWord(result, value);
  else if (resultKind === 'p') heap.replace(result, value);
  else if (resultKind === 'f') heap.view.setFloat64(result, value, true);
  else if (resultKind === 'l') storeDisBig(heap.view, result, value);
  heap.destroyFrame(frame, 0);
}

/** A system call that fails gives -1, which is also nil. */
function fail(call: BuiltinCall, builtin: Builtin, error: unknown): void {
  const { machine } = call;
  const raised = textRaisedBy(error);
  if (raised === undefined) {
    machine.thread.error = describeDisFailure(error);
    complete(call, builtin, DIS_NIL);
  } else {
    machine.heap.destroyFrame(call.frame, 0);
    machine.raise(raised);
  }
}

function proceed(call: BuiltinCall, builtin: Builtin, steps: Waiting): void {
  const { machine } = call;
  const { thread, scheduler } = machine;
  thread.unfinished = undefined;
  try {
    const { done, value } = steps.next();
    if (done) {
      complete(call, builtin, value);
      return;
    }
    if (typeof value !== 'number') scheduler.waitFor(thread, value);
    else if (value > 0) scheduler.sleep(thread, value);
    const abandon = (): void => machine.heap.destroyFrame(call.frame, 0);
    thread.unfinished = { proceed: () => proceed(call, builtin, steps), abandon };
    machine.stopping = 1;
  } catch (error) {
    fail(call, builtin, error);
  }
}

/** Uses up the frame. */
export function callDisBuiltin(machine: DisMachine, builtin: Builtin, frame: number): void {
  const call = { machine, frame, result: machine.heap.word(frame + DIS_FRAME.result) };
  let outcome: ReturnType<Implementation>;
  try {
    outcome = invoke(call, builtin);
  } catch (error) {
    fail(call, builtin, error);
    return;
  }
  if (typeof outcome === 'object') proceed(call, builtin, outcome);
  else complete(call, builtin, outcome as number);
}

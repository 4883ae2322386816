// The guest's call stack, as stack traces show it. Compiled code keeps it only if the program can look at it.
//
// An exception leaves the frames as they are, so one that the host throws can still be given its trace when it is
// caught. The handler then resumes its own frame.

import { currentMachine } from './current.ts';

export interface CallFrame {
  readonly owner: string;
  readonly method: string;
  /** Empty if the file does not say. */
  readonly source: string;
  /** Zero if the file does not say. */
  line: number;
  readonly caller: CallFrame | null;
}

/** As in HotSpot. */
const MAX_TRACE_LENGTH = 1024;

export function dexEnterFrame(owner: string, method: string, source: string): CallFrame {
  const machine = currentMachine();
  machine.frame = { owner, method, source, line: 0, caller: machine.frame };
  return machine.frame;
}

export function dexResumeFrame(frame: CallFrame | null): void {
  currentMachine().frame = frame;
}

export function dexLeaveFrame({ caller }: CallFrame): void {
  dexResumeFrame(caller);
}

/** A copy of the frames, without those that are making an exception with these supertypes. */
export function captureFrames(supertypes: ReadonlySet<string>): CallFrame[] {
  const isMaking = ({ owner, method }: CallFrame): boolean =>
    supertypes.has(owner) && (method === '<init>' || method === 'fillInStackTrace');
  const frames: CallFrame[] = [];
  for (let { frame } = currentMachine(); frame !== null && frames.length < MAX_TRACE_LENGTH; frame = frame.caller) {
    if (frames.length > 0 || !isMaking(frame)) frames.push({ ...frame, caller: null });
  }
  return frames;
}

// A tail call is an ordinary call while a budget of stack frames lasts. Then it is deferred: the frames return, and
// the trampoline below them makes the call. All active trampolines share one budget, so stack use stays constant.

import { shared } from './realm.ts';
import type { Code, Lane } from './records.ts';

interface TailCallState {
  budget: number;
  deferred: Code | undefined;
  lanes: Lane[];
}

const tailCalls: TailCallState = shared('tailCalls', () => ({ budget: 32, deferred: undefined, lanes: [] }));

function keepArguments(...lanes: Lane[]): Lane {
  tailCalls.lanes = lanes;
  return undefined;
}

/** A body makes a tail call with `return tailCall(code)(...lanes)`. */
export function tailCall(code: Code): Code {
  const step = code.step;
  if (step === undefined) return code;
  if (tailCalls.budget-- > 0) return step;
  tailCalls.deferred = step;
  return keepArguments;
}

/** Turns a body that makes tail calls into code that anyone can call. */
export function withTrampoline(step: Code): Code {
  const code: Code = (...lanes) => {
    const budget = tailCalls.budget;
    try {
      let result = step(...lanes);
      for (let next = tailCalls.deferred; next !== undefined; next = tailCalls.deferred) {
        tailCalls.deferred = undefined;
        tailCalls.budget = budget;
        result = next(...tailCalls.lanes);
      }
      return result;
    } finally {
      tailCalls.deferred = undefined;
      tailCalls.budget = budget;
    }
  };
  code.step = step;
  return code;
}

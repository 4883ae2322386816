// Judges the error that an assertion expects.

import { LinkError, RuntimeError } from '../../../../runtime/errors.ts';
import { recordOf } from '../../../../runtime/records.ts';
import { InputError } from '../../../support/errors.ts';
import { isHostError, isHostException, isHostWordingOf } from '../../../support/host-wasm.ts';
import { isStackOverflow } from '../../../support/stack-overflow.ts';
import type { ErrorAssertion } from './script.ts';

/** `reworded` is the right kind of error in other words, where the specification fixes none. */
export type Verdict = 'right' | 'reworded' | 'wrong';

const STACK_EXHAUSTED = 'call stack exhausted';

function isTrap(error: unknown, message: string): boolean {
  if (error instanceof RuntimeError) return error.message.startsWith(message);
  return isHostError(error, 'RuntimeError') && isHostWordingOf(error.message, message);
}

function isException(thrown: unknown): boolean {
  return recordOf(thrown, 'exception') !== undefined || isHostException(thrown);
}

export function judgeError({ kind, message }: ErrorAssertion, error: unknown): Verdict {
  const wording = (actual: string): Verdict => (actual.includes(message) ? 'right' : 'reworded');
  switch (kind) {
    case 'assert_malformed':
    case 'assert_invalid':
      return error instanceof InputError && `assert_${error.kind}` === kind ? wording(error.reason) : 'wrong';
    case 'assert_unlinkable':
      return error instanceof LinkError || isHostError(error, 'LinkError') ? wording(error.message) : 'wrong';
    case 'assert_trap':
      return isTrap(error, message) ? 'right' : 'wrong';
    case 'assert_exhaustion':
      return isStackOverflow(error) && STACK_EXHAUSTED.startsWith(message) ? 'right' : 'wrong';
    case 'assert_exception':
      return isException(error) ? 'right' : 'wrong';
  }
}

export function describeExpectedError({ kind, message }: ErrorAssertion): string {
  const noun = {
    assert_malformed: 'a malformed module',
    assert_invalid: 'an invalid module',
    assert_unlinkable: 'a link error',
    assert_trap: 'a trap',
    assert_exhaustion: 'exhaustion',
    assert_exception: 'an exception',
  }[kind];
  return message === '' ? noun : `${noun} ${JSON.stringify(message)}`;
}

export function describeError(error: unknown): string {
  if (error instanceof InputError) return `${error.kind} input: ${error.message}`;
  if (error instanceof RuntimeError || isHostError(error, 'RuntimeError'))
    return `a trap ${JSON.stringify(error.message)}`;
  if (isException(error)) return 'an uncaught exception';
  return isStackOverflow(error) ? STACK_EXHAUSTED : String(error);
}

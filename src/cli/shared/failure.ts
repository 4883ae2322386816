// Turns whatever a command throws into one line and an exit status.

import { CommanderError } from 'commander';
import { LinkError, RuntimeError } from '../../../runtime/errors.ts';
import { recordOf } from '../../../runtime/records.ts';
import { systemErrorCode } from '../../../runtime/system/errors.ts';
import { InputError, UsageError } from '../../support/errors.ts';
import { describeHostTrap, isHostError, isHostException } from '../../support/host-wasm.ts';
import { printDiagnostic, printError } from './terminal.ts';

const FAILURE_STATUS = 1;
const USAGE_STATUS = 2;

/** A command could not do its work, for a reason that the message gives in full. */
export class CommandFailure extends Error {}

/** Says how a guest failed, or gives `undefined` if the error is not a guest's doing. */
export function describeGuestFailure(error: unknown): string | undefined {
  if (error instanceof RuntimeError) return `trap: ${error.message}`;
  if (isHostError(error, 'RuntimeError')) return `trap: ${describeHostTrap(error.message)}`;
  if (error instanceof LinkError || isHostError(error, 'LinkError')) return error.message;
  if (recordOf(error, 'exception') || isHostException(error))
    return 'the program threw an exception that nothing caught';
  if (!(error instanceof RangeError)) return undefined;
  return /call stack/i.test(error.message) ? 'trap: call stack exhausted' : error.message;
}

/** Prints the error, and returns the status to exit with. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_STATUS;
  const isExpected = error instanceof InputError || error instanceof UsageError || error instanceof CommandFailure;
  if (isExpected || systemErrorCode(error) !== undefined) {
    printError((error as Error).message);
    return error instanceof UsageError ? USAGE_STATUS : FAILURE_STATUS;
  }
  printError('internal error; please report it, with the input and what follows');
  printDiagnostic(`${error instanceof Error ? error.stack : String(error)}\n`);
  return FAILURE_STATUS;
}

// How a system service fails, and how a guest ends early. Both are told by a property and not by a class, because
// each generated module has its own copy of this file.

import { errorOrigins } from '../traps.ts';

/** Fails with a POSIX error name, such as `ENOENT`, as Node's own calls do. */
export function failWithCode(code: string): never {
  throw Object.assign(new Error(code), { code });
}

export function systemErrorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' && /^E[A-Z0-9]+$/.test(code) ? code : undefined;
}

/** Unwinds the guest. Like a trap, it passes the guest's own exception handlers. */
export function exitGuest(exitStatus: number): never {
  const exit = Object.assign(new Error(`the program exited with status ${exitStatus}`), { exitStatus });
  errorOrigins.set(exit, 'trap');
  throw exit;
}

/** The status in what `exitGuest` threw. Anything else is thrown on. */
export function exitStatusOf(error: unknown): number {
  const status = (error as { exitStatus?: unknown } | null | undefined)?.exitStatus;
  if (typeof status !== 'number') throw error;
  return status;
}

/** Runs a guest to its end, and returns the status that it gave to `exitGuest`, or 0. */
export function runToExit(guest: () => void): number {
  try {
    guest();
    return 0;
  } catch (error) {
    return exitStatusOf(error);
  }
}

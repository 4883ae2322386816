// How a system call fails: with a text, which becomes the thread's error string.

import { systemErrorCode } from '../../system/errors.ts';

/** Programs look for some of these words. */
const TEXT_OF_CODE: Readonly<Record<string, string>> = {
  ENOENT: 'file does not exist',
  ENOTCAPABLE: 'file does not exist',
  ENOTDIR: 'not a directory',
  EISDIR: 'file is a directory',
  EEXIST: 'file already exists',
  ENOTEMPTY: 'directory not empty',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'permission denied',
  EINVAL: 'bad arg in system call',
  EPIPE: 'i/o on hungup channel',
};

/** Told by a property and not by a class, because each generated module has its own copy of this file. */
export function failDisCall(callFailure: string): never {
  throw { callFailure };
}

/** Throws `error` again if it is no failure of a system call. */
export function describeDisFailure(error: unknown): string {
  const { callFailure } = Object(error) as { callFailure?: string };
  if (callFailure !== undefined) return callFailure;
  const code = systemErrorCode(error);
  if (code === undefined) throw error;
  return TEXT_OF_CODE[code] ?? `i/o error: ${code}`;
}

/** Ends a built-in function with an exception that the program can catch. */
export function raiseFromBuiltin(raised: string): never {
  throw { raised };
}

export const textRaisedBy = (error: unknown): string | undefined => (Object(error) as { raised?: string }).raised;

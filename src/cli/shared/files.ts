// Reading and writing the files that a command names. `-` is the standard input or output.

import {
  chmodSync,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { systemErrorCode } from '../../../runtime/system/errors.ts';
import { captureOutput } from '../../../runtime/system/streams.ts';
import type { Source } from '../../formats/identify.ts';
import { CommandFailure } from './failure.ts';
import { standardStreams } from './terminal.ts';

export const STANDARD_STREAM = '-';

const READ_CHUNK_LENGTH = 65536;

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'this is a folder, not a file',
  ENOTDIR: 'not a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'no space left on the device',
  ELOOP: 'too many levels of links',
  ENAMETOOLONG: 'the name is too long',
};

/** Runs `action`, and reports a failure of the file system as a fault of `path`. */
export function accessing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_FS_FILE_TOO_LARGE') {
      throw new CommandFailure(`${path}: the file is over the limit of 2 GiB`);
    }
    const code = systemErrorCode(error);
    throw code === undefined ? error : new CommandFailure(`${path}: ${FILE_FAULTS[code] ?? code}`);
  }
}

export function readStandardInput(): Uint8Array {
  const content = captureOutput();
  const chunk = new Uint8Array(READ_CHUNK_LENGTH);
  for (;;) {
    const count = standardStreams.stdin.read(chunk);
    if (count === 0) return content.bytes();
    content.write(chunk.subarray(0, count));
  }
}

export function readSource(path: string): Source {
  const name = path === STANDARD_STREAM ? '<stdin>' : path;
  const content = accessing(name, () => (path === STANDARD_STREAM ? readStandardInput() : readFileSync(path)));
  // A plain view, because `Buffer` gives `slice` another meaning.
  return { name, bytes: new Uint8Array(content.buffer, content.byteOffset, content.length) };
}

/** A file of that name comes first. Bytes in hex may be parted by blanks. */
export function readFileOrHex(text: string): Uint8Array {
  const digits = text.replace(/(?:^|\s+)(?:0x)?/g, '');
  const isHex = /^(?:[\da-f]{2})*$/i.test(digits) && !existsSync(text);
  return isHex ? Uint8Array.from(Buffer.from(digits, 'hex')) : readSource(text).bytes;
}

export interface Output {
  readonly path: string;
  readonly content: Uint8Array | string;
}

interface StagedOutput {
  commit(): void;
  discard(): void;
}

function stage({ path, content }: Output): StagedOutput {
  if (path === STANDARD_STREAM)
    return { commit: () => standardStreams.stdout.write(Buffer.from(content)), discard() {} };
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new CommandFailure(`${path}: ${FILE_FAULTS.EISDIR}`);
  // A device or a pipe must be written to, not replaced.
  if (existing && !existing.isFile()) return { commit: () => writeFileSync(path, content), discard() {} };
  const target = existing ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  const discard = (): void => rmSync(temporary, { force: true });
  try {
    writeFileSync(temporary, content);
    if (existing) chmodSync(temporary, existing.mode);
  } catch (error) {
    discard();
    throw error;
  }
  return { commit: () => renameSync(temporary, target), discard };
}

/** Each file is written under another name first, and none takes its own until all are complete. */
export function writeOutputs(outputs: readonly Output[]): void {
  const staged: StagedOutput[] = [];
  try {
    for (const output of outputs) staged.push(accessing(output.path, () => stage(output)));
    for (const [index, { commit }] of staged.entries()) accessing(outputs[index].path, commit);
  } finally {
    for (const { discard } of staged) discard();
  }
}

export function isSameFile(first: string, second: string): boolean {
  if (first === STANDARD_STREAM || second === STANDARD_STREAM) return false;
  const [one, other] = [first, second].map((path) => accessing(path, () => statSync(path, { throwIfNoEntry: false })));
  return one?.isFile() === true && one.dev === other?.dev && one.ino === other.ino;
}

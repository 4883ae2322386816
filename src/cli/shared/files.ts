// Reading and writing the files that a command names. `-` is the standard input or output.

import {
  chmodSync,
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { systemErrorCode } from '../../../runtime/system/errors.ts';
import type { InputStream } from '../../../runtime/system/streams.ts';
import { checkFileSize, type Source } from '../../formats/identify.ts';
import { withFileName } from '../../support/errors.ts';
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
  EFBIG: 'the file would be larger than the system allows',
  EDQUOT: 'the disk quota is used up',
  ENOSPC: 'no space left on the device',
  ELOOP: 'too many levels of links',
  ENAMETOOLONG: 'the name is too long',
};

/** Runs `action`, and reports a failure of the file system as a fault of `path`. */
export function accessing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const code = systemErrorCode(error);
    // Whoever reads a named pipe may have had enough, as with the standard output.
    if (code === 'EPIPE') process.exit();
    throw code === undefined ? error : new CommandFailure(`${path}: ${FILE_FAULTS[code] ?? code}`);
  }
}

/** A pipe or a device may have no end. */
function readToEnd(stream: InputStream): Uint8Array {
  const chunks: Uint8Array[] = [];
  const buffer = new Uint8Array(READ_CHUNK_LENGTH);
  let length = 0;
  for (let count = stream.read(buffer); count > 0; count = stream.read(buffer)) {
    length += count;
    checkFileSize(length);
    chunks.push(buffer.slice(0, count));
  }
  return Buffer.concat(chunks);
}

export function readStandardInput(): Uint8Array {
  return readToEnd(standardStreams.stdin);
}

function readFile(path: string): Uint8Array {
  const descriptor = openSync(path, 'r');
  try {
    const status = fstatSync(descriptor);
    checkFileSize(status.size);
    return status.isFile() ? readFileSync(descriptor) : readToEnd({ read: (buffer) => readSync(descriptor, buffer) });
  } finally {
    closeSync(descriptor);
  }
}

export function readSource(path: string): Source {
  const name = path === STANDARD_STREAM ? '<stdin>' : path;
  const read = (): Uint8Array => (path === STANDARD_STREAM ? readStandardInput() : readFile(path));
  const content = withFileName(name, () => accessing(name, read));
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
  const discardAll = (): void => {
    for (const { discard } of staged) discard();
  };
  // A closed pipe ends the process without unwinding.
  process.once('exit', discardAll);
  try {
    for (const output of outputs) staged.push(accessing(output.path, () => stage(output)));
    for (const [index, { commit }] of staged.entries()) accessing(outputs[index].path, commit);
  } finally {
    process.off('exit', discardAll);
    discardAll();
  }
}

export function isSameFile(first: string, second: string): boolean {
  if (first === STANDARD_STREAM || second === STANDARD_STREAM) return false;
  const [one, other] = [first, second].map((path) => accessing(path, () => statSync(path, { throwIfNoEntry: false })));
  return one?.isFile() === true && one.dev === other?.dev && one.ino === other.ino;
}

// Files by number, in the manner of POSIX: 0, 1 and 2 are the standard streams, and a call that fails gives -1.

import type { OpenFile, OpenMode } from '../files/file-system.ts';
import { resolveInFolders } from '../files/paths.ts';
import { failWithCode, systemErrorCode } from '../system/errors.ts';
import type { GuestSystem } from '../system/system.ts';
import { decodeUtf8Leniently } from '../utf8.ts';
import { LineInput, LineOutput } from './line-streams.ts';

export interface DescriptorMode extends OpenMode {
  readonly append?: boolean;
}

interface Descriptor {
  readonly file: OpenFile;
  readonly mode: DescriptorMode;
  position: number;
}

const FIRST_FILE = 3;
const MAX_DESCRIPTORS = 1024;

/** As `stat` gives them. */
const FILE_MODE = 0o100644;
const STREAM_MODE = 0o010600;

function orMinusOne(call: () => number): number {
  try {
    return call();
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return -1;
  }
}

function zeroOrMinusOne(call: () => void): number {
  return orMinusOne(() => {
    call();
    return 0;
  });
}

export class Descriptors {
  readonly system: GuestSystem;
  private readonly input: LineInput;
  private readonly output: LineOutput;
  private readonly files: (Descriptor | undefined)[] = [];

  constructor(system: GuestSystem) {
    this.system = system;
    this.output = new LineOutput(system.stdout);
    this.input = new LineInput(system.stdin, () => this.flush());
  }

  /** Passes on what is held back of the standard output. */
  flush(): void {
    this.output.flush();
  }

  /** For when the guest has stopped. */
  finish(): void {
    this.flush();
    this.system.stdout.flush?.();
    this.system.stderr.flush?.();
  }

  open(name: Uint8Array, mode: DescriptorMode): number {
    return orMinusOne(() => {
      let number = FIRST_FILE;
      while (this.files[number] !== undefined) number++;
      if (number >= MAX_DESCRIPTORS) failWithCode('EMFILE');
      const { files, path, status, wantsDirectory } = this.resolve(name, true);
      if (wantsDirectory || status?.kind === 'directory') failWithCode('EISDIR');
      this.files[number] = { file: files.open(path, mode), mode, position: 0 };
      return number;
    });
  }

  close(number: number): number {
    if (isStream(number)) return 0;
    return zeroOrMinusOne(() => {
      const { file } = this.find(number);
      this.files[number] = undefined;
      file.close();
    });
  }

  /** Gives the number of bytes read. The standard input gives at most one line. */
  read(number: number, buffer: Uint8Array): number {
    return orMinusOne(() => {
      if (number === 0) return this.input.read(buffer);
      const descriptor = this.find(number);
      if (!descriptor.mode.read) failWithCode('EBADF');
      const count = descriptor.file.read(buffer, descriptor.position);
      descriptor.position += count;
      return count;
    });
  }

  write(number: number, bytes: Uint8Array): number {
    if (number === 1) {
      this.output.write(bytes);
      return bytes.length;
    }
    if (number === 2) {
      this.flush();
      this.system.stderr.write(bytes);
      return bytes.length;
    }
    return orMinusOne(() => {
      const descriptor = this.find(number);
      if (!descriptor.mode.write) failWithCode('EBADF');
      if (descriptor.mode.append) descriptor.position = descriptor.file.status().size;
      const count = descriptor.file.write(bytes, descriptor.position);
      descriptor.position += count;
      return count;
    });
  }

  position(number: number): number {
    return number === 0 ? this.input.position : orMinusOne(() => this.find(number).position);
  }

  /** Gives the new position. */
  seek(number: number, position: number): number {
    if (number === 0) return this.input.seek(position) ? position : -1;
    return orMinusOne(() => {
      this.find(number).position = checkedOffset(position);
      return position;
    });
  }

  size(number: number): number {
    return isStream(number) ? 0 : orMinusOne(() => this.find(number).file.status().size);
  }

  resize(number: number, size: number): number {
    return zeroOrMinusOne(() => {
      const { file, mode } = this.find(number);
      if (!mode.write) failWithCode('EINVAL');
      file.resize(checkedOffset(size));
    });
  }

  sync(number: number): number {
    this.flush();
    return isStream(number) ? 0 : zeroOrMinusOne(() => this.find(number).file.sync());
  }

  mode(number: number): number {
    if (isStream(number)) return STREAM_MODE;
    return this.files[number] === undefined ? -1 : FILE_MODE;
  }

  rename(oldName: Uint8Array, newName: Uint8Array): number {
    return zeroOrMinusOne(() => {
      const [from, to] = [this.resolveEntry(oldName), this.resolveEntry(newName)];
      if (from.files !== to.files) failWithCode('EXDEV');
      from.files.rename(from.path, to.path);
    });
  }

  remove(name: Uint8Array): number {
    return zeroOrMinusOne(() => {
      const { files, path, status } = this.resolveEntry(name);
      if (status?.kind === 'directory') files.removeDirectory(path);
      else files.remove(path);
    });
  }

  private find(number: number): Descriptor {
    return this.files[number] ?? failWithCode('EBADF');
  }

  private resolve(name: Uint8Array, followLast: boolean): ReturnType<typeof resolveInFolders> {
    return resolveInFolders(this.system.folders, decodeUtf8Leniently(name), followLast);
  }

  /** Anything inside a folder, but not the folder itself. */
  private resolveEntry(name: Uint8Array): ReturnType<typeof resolveInFolders> {
    const resolved = this.resolve(name, false);
    return resolved.path.length > 0 ? resolved : failWithCode('EBUSY');
  }
}

function isStream(number: number): boolean {
  return number >= 0 && number < FIRST_FILE;
}

function checkedOffset(offset: number): number {
  return Number.isSafeInteger(offset) && offset >= 0 ? offset : failWithCode('EINVAL');
}

/** What a Forth machine reports for the result of a method of `Descriptors`: 0, or -1 for a failure. */
export function resultCode(result: number): number {
  return result < 0 ? -1 : 0;
}

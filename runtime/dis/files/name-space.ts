// From a path to what it names: a device's file, or one in the host's folders.

import { flatMapped } from '../../collections.ts';
import type { FileStatus } from '../../files/file-system.ts';
import { type Folders, OUTSIDE_FOLDER, type ResolvedPath, resolveInFolders } from '../../files/paths.ts';
import { systemErrorCode } from '../../system/errors.ts';
import type { DisMachine } from '../machine.ts';
import { DIS_DEVICES } from './devices.ts';
import { failDisCall } from './failures.ts';
import {
  DIS_DIRECTORY_BIT,
  type DisFile,
  type Entry,
  type EntryChanges,
  failAsMissing,
  type Named,
  type OpenRequest,
} from './file.ts';

/** The host's permissions are not visible. The shell runs only scripts that look executable. */
const PERMISSIONS = 0o775;

const toSeconds = (time: bigint): number => Number(time / BigInt(1e9));

function toEntry(name: string, { kind, size, accessed, modified, inode }: FileStatus): Entry {
  const isDirectory = kind === 'directory';
  return {
    name,
    mode: isDirectory ? DIS_DIRECTORY_BIT | PERMISSIONS : PERMISSIONS,
    length: isDirectory ? 0 : size,
    accessed: toSeconds(accessed),
    modified: toSeconds(modified),
    identity: Number(inode),
    device: 'U',
  };
}

/** Gives `undefined` if the directory that would hold it is missing too. */
function tryResolve(folders: Folders, path: string, followsLink: boolean): ResolvedPath | undefined {
  try {
    return resolveInFolders(folders, path, followsLink);
  } catch (error) {
    if (['ENOENT', 'ELOOP', OUTSIDE_FOLDER].includes(systemErrorCode(error) as string)) return undefined;
    throw error;
  }
}

class HostEntry implements Named {
  private readonly folders: Folders;
  private readonly path: string;
  private readonly name: string;
  /** As the program wrote it, for messages. */
  private readonly spelling: string;

  constructor(folders: Folders, path: string, spelling: string) {
    this.folders = folders;
    this.path = path;
    this.name = path.slice(path.lastIndexOf('/') + 1) || '/';
    this.spelling = spelling;
  }

  entry(): Entry {
    return toEntry(this.name, this.resolve().status ?? failAsMissing(this.spelling));
  }

  open({ read, write, truncate, create }: OpenRequest): DisFile {
    const { files, path, status } = this.resolve();
    if (!status && !create) failAsMissing(this.spelling);
    if (create === 'directory') files.makeDirectory(path);
    else if (status?.kind === 'directory' && (write || create)) failDisCall('file is a directory');
    if (create === 'directory' || status?.kind === 'directory') {
      return { entry: () => this.entry(), list: () => this.entriesOf(files.list(path)) };
    }
    const creates = create !== undefined;
    const empties = truncate || creates;
    const file = files.open(path, {
      read,
      write: write || empties,
      truncate: empties,
      create: creates,
      exclusive: create === 'new file',
    });
    return {
      read: (buffer, position) => file.read(buffer, position),
      write: (bytes, position) => file.write(bytes, position),
      entry: () => toEntry(this.name, file.status()),
      close: () => file.close(),
    };
  }

  remove(): void {
    const { files, path, status } = this.resolve(false);
    if (!status) failAsMissing(this.spelling);
    if (status?.kind === 'directory') files.removeDirectory(path);
    else files.remove(path);
  }

  change({ name, length, modified }: EntryChanges): void {
    const { files, path, status } = this.resolve();
    const { accessed } = status ?? failAsMissing(this.spelling);
    if (length !== undefined) {
      const file = files.open(path, { write: true });
      file.resize(length);
      file.close();
    }
    if (modified !== undefined) files.setTimes(path, { accessed, modified: BigInt(modified) * BigInt(1e9) });
    if (name !== undefined && name !== this.name) this.rename(name);
  }

  private rename(name: string): void {
    const { files, path } = this.resolve(false);
    if (/^\.\.?$|[/\0]/.test(name) || path.length === 0) failDisCall('file name syntax');
    const target = [...path.slice(0, -1), name];
    if (files.status(target)) failDisCall('file already exists');
    files.rename(path, target);
  }

  private resolve(followsLink = true): ResolvedPath {
    return tryResolve(this.folders, this.path, followsLink) ?? failAsMissing(this.spelling);
  }

  private entriesOf(names: readonly string[]): Entry[] {
    return flatMapped(names, (name) => {
      const status = tryResolve(this.folders, `${this.path}/${name}`, true)?.status;
      return status ? [toEntry(name, status)] : [];
    });
  }
}

export function lookUpDisPath(machine: DisMachine, path: string): Named {
  if (path === '') failDisCall('empty file name');
  const absolute = machine.thread.environment.absolute(path);
  const [top, ...names] = absolute.split(/(?!^)\//);
  const device = DIS_DEVICES.get(top);
  if (device) return device(machine, names) ?? failAsMissing(path);
  if (top.startsWith('#')) failDisCall('unknown device in # filename');
  return new HostEntry(machine.system.folders, absolute, path);
}

export function readDisFile(machine: DisMachine, path: string): Uint8Array {
  const file = lookUpDisPath(machine, path).open({ read: true, write: false, truncate: false });
  try {
    if (!file.read || file.isStream) failDisCall('permission denied');
    const bytes = new Uint8Array(file.entry().length);
    return bytes.subarray(0, file.read(bytes, 0) as number);
  } finally {
    file.close?.();
  }
}

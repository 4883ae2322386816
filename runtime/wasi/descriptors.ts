import type { FileKind, FileStatus, OpenFile } from '../files/file-system.ts';
import { type GuestDirectory, resolvePath } from '../files/paths.ts';
import { failWithCode } from '../system/errors.ts';
import type { InputStream, OutputStream } from '../system/streams.ts';
import type { GuestSystem } from '../system/system.ts';
import { WASI_ALL_RIGHTS, WASI_DIRECTORY_RIGHTS, WasiRight } from './abi.ts';

interface Permissions {
  rights: number;
  /** The most that a descriptor opened through this one may have. */
  inheritedRights: number;
  flags: number;
}

export interface StreamDescriptor extends Permissions {
  readonly kind: 'stream';
  readonly stream: Partial<InputStream & OutputStream>;
}

export interface FileDescriptor extends Permissions {
  readonly kind: 'file';
  readonly file: OpenFile;
  position: number;
}

export interface DirectoryDescriptor extends Permissions, GuestDirectory {
  readonly kind: 'directory';
  /** The guest's name for a folder that it was given at the start. */
  readonly preopenedAs?: string;
  /** The names as they were when the guest began to read them, so that cookies survive changes to the directory. */
  listing?: string[];
}

export type Descriptor = StreamDescriptor | FileDescriptor | DirectoryDescriptor;

function describeStream(stream: StreamDescriptor['stream'], direction: number): StreamDescriptor {
  const rights = direction | WasiRight.setFlags | WasiRight.status | WasiRight.poll;
  return { kind: 'stream', stream, rights, inheritedRights: 0, flags: 0 };
}

function requireRights(descriptor: Descriptor, needed: number): void {
  const missing = needed & ~descriptor.rights;
  if (missing !== 0) failWithCode(missing & (WasiRight.read | WasiRight.write) ? 'EBADF' : 'ENOTCAPABLE');
}

/** Also checks that the directory's path still leads to a directory, and through no link. */
export function directoryStatus(directory: DirectoryDescriptor): FileStatus {
  return resolvePath(directory, '.', false).status ?? failWithCode('ENOENT');
}

export function descriptorStatus(descriptor: Descriptor): FileStatus {
  if (descriptor.kind === 'file') return descriptor.file.status();
  if (descriptor.kind === 'directory') return directoryStatus(descriptor);
  // The C library takes a character device that cannot seek for a terminal.
  const kind: FileKind = descriptor.stream.isTerminal ? 'character-device' : 'other';
  const zero = BigInt(0);
  return { kind, device: zero, inode: zero, links: 1, size: 0, accessed: zero, modified: zero, changed: zero };
}

export class DescriptorTable {
  private readonly slots: (Descriptor | undefined)[];

  constructor({ stdin, stdout, stderr, folders }: GuestSystem) {
    this.slots = [
      describeStream(stdin, WasiRight.read),
      describeStream(stdout, WasiRight.write),
      describeStream(stderr, WasiRight.write),
    ];
    const permissions = { rights: WASI_DIRECTORY_RIGHTS, inheritedRights: WASI_ALL_RIGHTS, flags: 0 };
    for (const [preopenedAs, files] of Object.entries(folders)) {
      this.add({ kind: 'directory', files, path: [], preopenedAs, ...permissions });
    }
  }

  /** Returns the lowest number that was free. */
  add(descriptor: Descriptor): number {
    const free = this.slots.indexOf(undefined);
    const fd = free < 0 ? this.slots.length : free;
    this.slots[fd] = descriptor;
    return fd;
  }

  get(fd: number, rights = 0): Descriptor {
    const descriptor = this.slots[fd] ?? failWithCode('EBADF');
    requireRights(descriptor, rights);
    return descriptor;
  }

  file(fd: number, rights: number): FileDescriptor {
    const descriptor = this.get(fd);
    if (descriptor.kind !== 'file') failWithCode(descriptor.kind === 'stream' ? 'ESPIPE' : 'EBADF');
    requireRights(descriptor, rights);
    return descriptor;
  }

  directory(fd: number, rights: number): DirectoryDescriptor {
    const descriptor = this.get(fd);
    if (descriptor.kind !== 'directory') failWithCode('ENOTDIR');
    requireRights(descriptor, rights);
    return descriptor;
  }

  close(fd: number): void {
    const descriptor = this.get(fd);
    this.slots[fd] = undefined;
    if (descriptor.kind === 'file') descriptor.file.close();
  }

  renumber(from: number, to: number): void {
    const descriptor = this.get(from);
    if (from === to) return;
    this.close(to);
    this.slots[to] = descriptor;
    this.slots[from] = undefined;
  }

  closeFiles(): void {
    this.slots.forEach((descriptor, fd) => {
      if (descriptor?.kind === 'file') this.close(fd);
    });
  }
}

// The calls that name a file by a path from a directory's descriptor.

import type { FileStatus } from '../files/file-system.ts';
import { OUTSIDE_FOLDER, type ResolvedPath, resolvePath } from '../files/paths.ts';
import { failWithCode } from '../system/errors.ts';
import { encodeUtf8 } from '../utf8.ts';
import { WASI_DIRECTORY_RIGHTS, WASI_FILE_RIGHTS, WasiDescriptorFlag, WasiOpenFlag, WasiRight } from './abi.ts';
import type { WasiCalls, WasiContext } from './context.ts';
import type { Descriptor } from './descriptors.ts';
import { chooseFileTimes, writeFilestat } from './metadata.ts';

const FOLLOW_LINK = 1;

type Permissions = Pick<Descriptor, 'rights' | 'inheritedRights' | 'flags'>;

function existingStatus(resolved: ResolvedPath): FileStatus {
  return resolved.status ?? failWithCode('ENOENT');
}

/** For a name that is about to be given to something that is no directory. */
function checkFreeForFile({ status, wantsDirectory }: ResolvedPath): void {
  if (status) failWithCode('EEXIST');
  if (wantsDirectory) failWithCode('ENOENT');
}

function checkSameFolder(first: ResolvedPath, second: ResolvedPath): void {
  if (first.files !== second.files) failWithCode('EXDEV');
}

function rightsToOpen(openFlags: number): number {
  const create = openFlags & WasiOpenFlag.create ? WasiRight.createFile : 0;
  const truncate = openFlags & WasiOpenFlag.truncate ? WasiRight.pathSetSize : 0;
  return WasiRight.open | create | truncate;
}

function openResolved(resolved: ResolvedPath, openFlags: number, permissions: Permissions): Descriptor {
  const { files, path, status } = resolved;
  const create = (openFlags & WasiOpenFlag.create) !== 0;
  const exclusive = create && (openFlags & WasiOpenFlag.exclusive) !== 0;
  const truncate = (openFlags & WasiOpenFlag.truncate) !== 0;
  const write = (permissions.rights & WasiRight.write) !== 0 || truncate;
  if (create && openFlags & WasiOpenFlag.directory) failWithCode('EINVAL');
  if (!status && !create) failWithCode('ENOENT');
  if (status && exclusive) failWithCode('EEXIST');
  if (status?.kind === 'link') failWithCode('ELOOP');
  if (status?.kind === 'directory') {
    if (write || create) failWithCode('EISDIR');
    return { kind: 'directory', files, path, ...permissions, rights: permissions.rights & WASI_DIRECTORY_RIGHTS };
  }
  if (openFlags & WasiOpenFlag.directory) failWithCode('ENOTDIR');
  if (resolved.wantsDirectory) failWithCode('EISDIR');
  const read = (permissions.rights & WasiRight.read) !== 0;
  const file = files.open(path, { read, write, create, exclusive, truncate });
  return { kind: 'file', file, position: 0, ...permissions, rights: permissions.rights & WASI_FILE_RIGHTS };
}

export function wasiPathCalls({ system, memory, descriptors }: WasiContext): WasiCalls {
  const resolve = (fd: number, right: number, path: number, length: number, lookup: number): ResolvedPath => {
    const directory = descriptors.directory(fd, right);
    const text = memory.text(path, length);
    return resolvePath(directory, text, (lookup & FOLLOW_LINK) !== 0 || text.endsWith('/'));
  };
  /** For the calls that change a directory's entry, which `.` and `..` do not name. */
  const resolveEntry = (fd: number, right: number, path: number, length: number, codeForDots: string): ResolvedPath => {
    const text = memory.text(path, length);
    const resolved = resolvePath(descriptors.directory(fd, right), text, false);
    return /(^|\/)\.\.?\/*$/.test(text) ? failWithCode(codeForDots) : resolved;
  };
  return {
    path_open(
      fd: number,
      lookup: number,
      path: number,
      length: number,
      openFlags: number,
      rights: bigint,
      inheritedRights: bigint,
      flags: number,
      fdOut: number,
    ): void {
      const isExclusive = openFlags & WasiOpenFlag.create && openFlags & WasiOpenFlag.exclusive;
      const resolved = resolve(fd, rightsToOpen(openFlags), path, length, isExclusive ? 0 : lookup);
      const allowed = BigInt(descriptors.get(fd).inheritedRights);
      const result = memory.view(fdOut, 4);
      const descriptor = openResolved(resolved, openFlags, {
        rights: Number(rights & allowed),
        inheritedRights: Number(inheritedRights & allowed),
        flags: flags & WasiDescriptorFlag.all,
      });
      result.setUint32(0, descriptors.add(descriptor), true);
    },

    path_filestat_get(fd: number, lookup: number, path: number, length: number, filestatOut: number): void {
      writeFilestat(memory, filestatOut, existingStatus(resolve(fd, WasiRight.pathStatus, path, length, lookup)));
    },

    path_filestat_set_times(
      fd: number,
      lookup: number,
      path: number,
      length: number,
      accessed: bigint,
      modified: bigint,
      flags: number,
    ): void {
      const resolved = resolve(fd, WasiRight.pathSetTimes, path, length, lookup);
      const times = chooseFileTimes(existingStatus(resolved), { accessed, modified }, system.clock.now(), flags);
      resolved.files.setTimes(resolved.path, times);
    },

    path_create_directory(fd: number, path: number, length: number): void {
      const resolved = resolveEntry(fd, WasiRight.createDirectory, path, length, 'EEXIST');
      resolved.files.makeDirectory(resolved.path);
    },

    path_remove_directory(fd: number, path: number, length: number): void {
      const resolved = resolveEntry(fd, WasiRight.removeDirectory, path, length, 'EINVAL');
      resolved.files.removeDirectory(resolved.path);
    },

    path_unlink_file(fd: number, path: number, length: number): void {
      const resolved = resolveEntry(fd, WasiRight.unlink, path, length, 'EISDIR');
      resolved.files.remove(resolved.path);
    },

    path_rename(fd: number, path: number, length: number, newFd: number, newPath: number, newLength: number): void {
      const from = resolveEntry(fd, WasiRight.renameSource, path, length, 'EBUSY');
      const to = resolveEntry(newFd, WasiRight.renameTarget, newPath, newLength, 'EBUSY');
      if (existingStatus(from).kind !== 'directory' && to.wantsDirectory) failWithCode('ENOTDIR');
      checkSameFolder(from, to);
      from.files.rename(from.path, to.path);
    },

    path_link(
      fd: number,
      lookup: number,
      path: number,
      length: number,
      newFd: number,
      newPath: number,
      newLength: number,
    ): void {
      const from = resolve(fd, WasiRight.linkSource, path, length, lookup);
      const to = resolveEntry(newFd, WasiRight.linkTarget, newPath, newLength, 'EEXIST');
      checkFreeForFile(to);
      checkSameFolder(from, to);
      from.files.makeHardLink(from.path, to.path);
    },

    path_symlink(target: number, targetLength: number, fd: number, path: number, length: number): void {
      const resolved = resolveEntry(fd, WasiRight.symlink, path, length, 'EEXIST');
      const text = memory.text(target, targetLength);
      if (text === '') failWithCode('ENOENT');
      if (text.includes('\0')) failWithCode('EINVAL');
      // The guest could never follow such a link, but a program of the host might.
      if (text.startsWith('/')) failWithCode(OUTSIDE_FOLDER);
      checkFreeForFile(resolved);
      resolved.files.makeLink(text, resolved.path);
    },

    path_readlink(fd: number, path: number, length: number, targetOut: number, room: number, sizeOut: number): void {
      const resolved = resolve(fd, WasiRight.readLink, path, length, 0);
      memory.setUint32(
        sizeOut,
        memory.setTruncated(targetOut, room, encodeUtf8(resolved.files.readLink(resolved.path))),
      );
    },
  };
}

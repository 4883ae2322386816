// The calls that inspect and change a descriptor itself.

import type { FileStatus } from '../files/file-system.ts';
import { failWithCode } from '../system/errors.ts';
import { encodeUtf8 } from '../utf8.ts';
import { WASI_FILE_TYPES, WasiDescriptorFlag, WasiRight } from './abi.ts';
import type { WasiCalls, WasiContext } from './context.ts';
import { type DirectoryDescriptor, descriptorStatus, directoryStatus } from './descriptors.ts';
import { chooseFileTimes, writeFilestat } from './metadata.ts';

const DIRENT_SIZE = 24;

function encodeDirent(name: string, { inode, kind }: FileStatus, nextCookie: number): Uint8Array {
  const nameBytes = encodeUtf8(name);
  const dirent = new Uint8Array(DIRENT_SIZE + nameBytes.length);
  const header = new DataView(dirent.buffer);
  header.setBigUint64(0, BigInt(nextCookie), true);
  header.setBigUint64(8, inode, true);
  header.setUint32(16, nameBytes.length, true);
  header.setUint8(20, WASI_FILE_TYPES[kind]);
  dirent.set(nameBytes, DIRENT_SIZE);
  return dirent;
}

/** The parent of a folder's root is the root itself. */
function entryStatus({ files, path }: DirectoryDescriptor, name: string): FileStatus | undefined {
  if (name === '.') return files.status(path);
  return files.status(name === '..' ? path.slice(0, -1) : [...path, name]);
}

export function wasiDescriptorCalls({ system, memory, descriptors }: WasiContext): WasiCalls {
  const preopenedName = (fd: number): Uint8Array => {
    const descriptor = descriptors.get(fd);
    const name = descriptor.kind === 'directory' ? descriptor.preopenedAs : undefined;
    return encodeUtf8(name ?? failWithCode('EBADF'));
  };
  return {
    fd_close: (fd: number) => descriptors.close(fd),

    fd_renumber: (from: number, to: number) => descriptors.renumber(from, to),

    fd_fdstat_get(fd: number, fdstatOut: number): void {
      const descriptor = descriptors.get(fd);
      const fdstat = memory.clearedView(fdstatOut, 24);
      fdstat.setUint8(0, WASI_FILE_TYPES[descriptorStatus(descriptor).kind]);
      fdstat.setUint16(2, descriptor.flags, true);
      fdstat.setUint32(8, descriptor.rights, true);
      fdstat.setUint32(16, descriptor.inheritedRights, true);
    },

    fd_fdstat_set_flags(fd: number, flags: number): void {
      const descriptor = descriptors.get(fd, WasiRight.setFlags);
      if (flags > WasiDescriptorFlag.all) failWithCode('EINVAL');
      descriptor.flags = flags;
    },

    fd_fdstat_set_rights(fd: number, rights: bigint, inheritedRights: bigint): void {
      const descriptor = descriptors.get(fd);
      const gained = (rights & ~BigInt(descriptor.rights)) | (inheritedRights & ~BigInt(descriptor.inheritedRights));
      if (gained) failWithCode('ENOTCAPABLE');
      descriptor.rights = Number(rights);
      descriptor.inheritedRights = Number(inheritedRights);
    },

    fd_filestat_get(fd: number, filestatOut: number): void {
      writeFilestat(memory, filestatOut, descriptorStatus(descriptors.get(fd, WasiRight.status)));
    },

    fd_filestat_set_times(fd: number, accessed: bigint, modified: bigint, flags: number): void {
      const descriptor = descriptors.get(fd, WasiRight.setTimes);
      const times = chooseFileTimes(descriptorStatus(descriptor), { accessed, modified }, system.clock.now(), flags);
      if (descriptor.kind === 'file') descriptor.file.setTimes(times);
      if (descriptor.kind === 'directory') descriptor.files.setTimes(descriptor.path, times);
    },

    fd_prestat_get(fd: number, prestatOut: number): void {
      const { length } = preopenedName(fd);
      memory.clearedView(prestatOut, 8).setUint32(4, length, true);
    },

    fd_prestat_dir_name(fd: number, nameOut: number, room: number): void {
      const name = preopenedName(fd);
      if (room < name.length) failWithCode('ENAMETOOLONG');
      memory.setTruncated(nameOut, room, name);
    },

    fd_readdir(fd: number, entriesOut: number, room: number, cookie: bigint, sizeOut: number): void {
      const directory = descriptors.directory(fd, WasiRight.readDirectory);
      directoryStatus(directory);
      const first = Number(BigInt.asUintN(64, cookie));
      if (first === 0 || !directory.listing) directory.listing = ['.', '..', ...directory.files.list(directory.path)];
      let used = 0;
      for (let index = first; index < directory.listing.length && used < room; index++) {
        const name = directory.listing[index];
        const status = entryStatus(directory, name);
        if (status) used += memory.setTruncated(entriesOut + used, room - used, encodeDirent(name, status, index + 1));
      }
      memory.setUint32(sizeOut, used);
    },
  };
}

// The numbers of WASI preview 1.

import type { FileKind } from '../files/file-system.ts';

/** Each error's POSIX name, at the index of its number. */
const ERROR_NAMES: string[] = `SUCCESS E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EAFNOSUPPORT EAGAIN EALREADY EBADF EBADMSG
EBUSY ECANCELED ECHILD ECONNABORTED ECONNREFUSED ECONNRESET EDEADLK EDESTADDRREQ EDOM EDQUOT EEXIST EFAULT EFBIG
EHOSTUNREACH EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR ELOOP EMFILE EMLINK EMSGSIZE EMULTIHOP
ENAMETOOLONG ENETDOWN ENETRESET ENETUNREACH ENFILE ENOBUFS ENODEV ENOENT ENOEXEC ENOLCK ENOLINK ENOMEM ENOMSG
ENOPROTOOPT ENOSPC ENOSYS ENOTCONN ENOTDIR ENOTEMPTY ENOTRECOVERABLE ENOTSOCK ENOTSUP ENOTTY ENXIO EOVERFLOW EOWNERDEAD
EPERM EPIPE EPROTO EPROTONOSUPPORT EPROTOTYPE ERANGE EROFS ESPIPE ESRCH ESTALE ETIMEDOUT ETXTBSY EXDEV
ENOTCAPABLE`.split(/\s/);

export function wasiErrorNumber(code: string): number {
  return ERROR_NAMES.indexOf(ERROR_NAMES.includes(code) ? code : 'EIO');
}

export const WASI_FILE_TYPES: Record<FileKind, number> = {
  other: 0,
  'block-device': 1,
  'character-device': 2,
  directory: 3,
  file: 4,
  socket: 6,
  link: 7,
};

export const WasiRight = {
  dataSync: 1 << 0,
  read: 1 << 1,
  seek: 1 << 2,
  setFlags: 1 << 3,
  sync: 1 << 4,
  tell: 1 << 5,
  write: 1 << 6,
  advise: 1 << 7,
  allocate: 1 << 8,
  createDirectory: 1 << 9,
  createFile: 1 << 10,
  linkSource: 1 << 11,
  linkTarget: 1 << 12,
  open: 1 << 13,
  readDirectory: 1 << 14,
  readLink: 1 << 15,
  renameSource: 1 << 16,
  renameTarget: 1 << 17,
  pathStatus: 1 << 18,
  pathSetSize: 1 << 19,
  pathSetTimes: 1 << 20,
  status: 1 << 21,
  setSize: 1 << 22,
  setTimes: 1 << 23,
  symlink: 1 << 24,
  removeDirectory: 1 << 25,
  unlink: 1 << 26,
  poll: 1 << 27,
} as const;

export const WASI_ALL_RIGHTS: number = (WasiRight.poll << 1) - 1;

/** The rights from `dataSync` to `allocate`, and four more. */
export const WASI_FILE_RIGHTS: number =
  ((WasiRight.allocate << 1) - 1) | WasiRight.status | WasiRight.setSize | WasiRight.setTimes | WasiRight.poll;

export const WASI_DIRECTORY_RIGHTS: number =
  WASI_ALL_RIGHTS &
  ~(WasiRight.read | WasiRight.write | WasiRight.seek | WasiRight.tell | WasiRight.allocate | WasiRight.setSize);

export const WasiDescriptorFlag = { append: 1, dataSync: 2, nonBlocking: 4, readSync: 8, sync: 16, all: 31 } as const;

export const WasiOpenFlag = { create: 1, directory: 2, exclusive: 4, truncate: 8 } as const;

export const WasiClock = { realTime: 0, monotonic: 1, processTime: 2, threadTime: 3 } as const;

import * as fs from 'node:fs';
import { join, sep } from 'node:path';
import { failWithCode } from '../system/errors.ts';
import type { FileKind, FilePath, FileStatus, FileSystem, FileTimes, OpenFile, OpenMode } from './file-system.ts';
import { OUTSIDE_FOLDER } from './paths.ts';

/** To Windows these are separators, drives, streams, devices, or other spellings of `..`. */
const SPECIAL_ON_WINDOWS = /[\\:]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$)(\.|$)/i;

function kindOf(stats: fs.BigIntStats): FileKind {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'directory';
  if (stats.isSymbolicLink()) return 'link';
  if (stats.isCharacterDevice()) return 'character-device';
  if (stats.isBlockDevice()) return 'block-device';
  return stats.isSocket() ? 'socket' : 'other';
}

/** Node sets times only to the microsecond. The rest is kept here, so that a guest reads back what it set. */
const exactTimes = new Map<string, FileTimes>();

function identityOf(stats: fs.BigIntStats): string {
  return `${stats.dev}:${stats.ino}`;
}

function refine(stored: bigint, exact: bigint | undefined): bigint {
  return exact !== undefined && exact - (exact % 1000n) === stored ? exact : stored;
}

function statusOf(stats: fs.BigIntStats): FileStatus {
  const exact = exactTimes.get(identityOf(stats));
  return {
    kind: kindOf(stats),
    device: stats.dev,
    inode: stats.ino,
    links: Number(stats.nlink),
    size: Number(stats.size),
    accessed: refine(stats.atimeNs, exact?.accessed),
    modified: refine(stats.mtimeNs, exact?.modified),
    changed: stats.ctimeNs,
  };
}

/** The added half keeps the rounding to a double from losing a microsecond. */
function inSeconds(nanoseconds: bigint): number {
  return (Number(nanoseconds / 1000n) + 0.5) / 1e6;
}

function flagsOf(mode: OpenMode): number {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_NOFOLLOW } = fs.constants;
  let flags = O_RDONLY;
  if (mode.write) flags = mode.read ? O_RDWR : O_WRONLY;
  if (mode.create) flags |= mode.exclusive ? O_CREAT | O_EXCL : O_CREAT;
  if (mode.truncate) flags |= O_TRUNC;
  return flags | O_NOFOLLOW;
}

function openFile(hostPath: string, mode: OpenMode): OpenFile {
  const descriptor = fs.openSync(hostPath, flagsOf(mode));
  const status = (): FileStatus => statusOf(fs.fstatSync(descriptor, { bigint: true }));
  const { kind } = status();
  if (kind === 'directory') {
    fs.closeSync(descriptor);
    failWithCode('EISDIR');
  }
  const seekable = kind === 'file' || kind === 'block-device';
  return {
    read: (buffer, position) => fs.readSync(descriptor, buffer, 0, buffer.length, seekable ? position : null),
    write: (bytes, position) => fs.writeSync(descriptor, bytes, 0, bytes.length, seekable ? position : null),
    status,
    resize: (size) => fs.ftruncateSync(descriptor, size),
    setTimes(times: FileTimes): void {
      fs.futimesSync(descriptor, inSeconds(times.accessed), inSeconds(times.modified));
      exactTimes.set(identityOf(fs.fstatSync(descriptor, { bigint: true })), times);
    },
    sync: () => fs.fsyncSync(descriptor),
    close: () => fs.closeSync(descriptor),
  };
}

/** A folder of the host, and all that is below it. */
export function createNodeFileSystem(folder: string): FileSystem {
  const root = fs.realpathSync(folder);
  if (!fs.statSync(root).isDirectory()) failWithCode('ENOTDIR');
  const onHost = (path: FilePath): string => {
    if (sep !== '/' && path.some((name) => SPECIAL_ON_WINDOWS.test(name))) failWithCode(OUTSIDE_FOLDER);
    return join(root, ...path);
  };
  /** The root is an entry of a folder that is not the guest's to change. */
  const belowRoot = (path: FilePath): string => (path.length === 0 ? failWithCode('EBUSY') : onHost(path));
  return {
    status(path: FilePath): FileStatus | undefined {
      const stats = fs.lstatSync(onHost(path), { bigint: true, throwIfNoEntry: false });
      return stats && statusOf(stats);
    },
    open: (path, mode) => openFile(onHost(path), mode),
    list: (path) => fs.readdirSync(onHost(path)),
    setTimes(path: FilePath, times: FileTimes): void {
      fs.lutimesSync(onHost(path), inSeconds(times.accessed), inSeconds(times.modified));
      exactTimes.set(identityOf(fs.lstatSync(onHost(path), { bigint: true })), times);
    },
    makeDirectory: (path) => fs.mkdirSync(onHost(path)),
    removeDirectory: (path) => fs.rmdirSync(belowRoot(path)),
    remove: (path) => fs.unlinkSync(belowRoot(path)),
    rename: (from, to) => fs.renameSync(belowRoot(from), belowRoot(to)),
    makeHardLink(existing: FilePath, path: FilePath): void {
      // Outside Linux, `link` follows a symbolic link, wherever that leads.
      const mayFollow = process.platform !== 'linux' && fs.lstatSync(onHost(existing)).isSymbolicLink();
      if (mayFollow) failWithCode('EPERM');
      fs.linkSync(onHost(existing), onHost(path));
    },
    makeLink: (target, path) => fs.symlinkSync(target, onHost(path)),
    readLink: (path) => fs.readlinkSync(onHost(path)),
  };
}

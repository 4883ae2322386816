// Turns a guest's path into a `FilePath`. Every step is taken here, one name at a time, so that neither `..`, nor an
// absolute path, nor a link can lead out of the folder that the walk starts from.

import { failWithCode } from '../system/errors.ts';
import type { FilePath, FileStatus, FileSystem } from './file-system.ts';

/** Folders by the path under which the guest sees them. */
export type Folders = Readonly<Record<string, FileSystem>>;

export interface GuestDirectory {
  readonly files: FileSystem;
  readonly path: FilePath;
}

export interface ResolvedPath extends GuestDirectory {
  /** Absent if the last name does not exist yet. */
  readonly status: FileStatus | undefined;
  /** The guest wrote a final slash or dot, so only a directory will do. */
  readonly wantsDirectory: boolean;
}

const MAX_LINKS_FOLLOWED = 40;

const MAX_PATH_LENGTH = 4096;

/** The error code for a path that leads outside its folder. It is WASI's. */
export const OUTSIDE_FOLDER = 'ENOTCAPABLE';

/** The names in a relative path, last first. */
function namesToVisit(path: string): string[] {
  if (path === '') failWithCode('ENOENT');
  if (path.length > MAX_PATH_LENGTH) failWithCode('ENAMETOOLONG');
  if (path.includes('\0')) failWithCode('EINVAL');
  if (path.startsWith('/')) failWithCode(OUTSIDE_FOLDER);
  return path
    .split('/')
    .filter((name) => name !== '')
    .reverse();
}

/** Since the guest opened the directory, it may have put a link in the place of any part of its path. */
function checkStillDirectory({ files, path }: GuestDirectory): void {
  for (let length = 1; length <= path.length; length++) {
    if (files.status(path.slice(0, length))?.kind !== 'directory') failWithCode('ENOENT');
  }
}

/** `followLast` says whether a link at the end stands for its target or for itself. */
export function resolvePath(start: GuestDirectory, guestPath: string, followLast: boolean): ResolvedPath {
  checkStillDirectory(start);
  const { files } = start;
  const path = start.path.slice();
  const pending = namesToVisit(guestPath);
  let wantsDirectory = /\/\.?$/.test(guestPath);
  let linksFollowed = 0;
  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    if (name === '.') continue;
    if (name === '..') {
      if (path.length === start.path.length) failWithCode(OUTSIDE_FOLDER);
      path.pop();
      continue;
    }
    path.push(name);
    const status = files.status(path);
    const isLast = pending.length === 0;
    if (status?.kind === 'link' && (followLast || !isLast)) {
      if (++linksFollowed > MAX_LINKS_FOLLOWED) failWithCode('ELOOP');
      const target = files.readLink(path);
      wantsDirectory ||= isLast && target.endsWith('/');
      path.pop();
      pending.push(...namesToVisit(target));
      continue;
    }
    if (status && status.kind !== 'directory' && (wantsDirectory || !isLast)) failWithCode('ENOTDIR');
    if (isLast) return { files, path, status, wantsDirectory };
    if (!status) failWithCode('ENOENT');
  }
  return { files, path, status: files.status(path), wantsDirectory: true };
}

function significantNames(path: string): string[] {
  return path.split('/').filter((name) => name !== '' && name !== '.');
}

/**
 * For a guest that names files by whole paths: resolves one in the folder whose name is its longest prefix.
 * The guest's working directory is `/`, so `data/x`, `./data/x` and `/data/x` are one file.
 */
export function resolveInFolders(folders: Folders, guestPath: string, followLast = true): ResolvedPath {
  if (guestPath === '') failWithCode('ENOENT');
  const names = significantNames(guestPath);
  let best: { files: FileSystem; depth: number } | undefined;
  for (const [folder, files] of Object.entries(folders)) {
    const prefix = significantNames(folder);
    const isPrefix = prefix.every((name, index) => name === names[index]);
    if (isPrefix && (!best || prefix.length >= best.depth)) best = { files, depth: prefix.length };
  }
  if (!best) failWithCode(OUTSIDE_FOLDER);
  const rest = ['.', ...names.slice(best.depth)].join('/') + (guestPath.endsWith('/') ? '/' : '');
  return resolvePath({ files: best.files, path: [] }, rest, followLast);
}

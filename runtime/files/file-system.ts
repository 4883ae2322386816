// What a guest of any format sees of files. An implementation only stores them: `paths.ts` interprets the guest's
// paths, follows links and keeps the guest inside its folder.

/** The names that lead from the root of a file system to an entry. None is `.` or `..`; only the last may be a link. */
export type FilePath = readonly string[];

export type FileKind = 'file' | 'directory' | 'link' | 'character-device' | 'block-device' | 'socket' | 'other';

/** In nanoseconds since 1970. */
export interface FileTimes {
  readonly accessed: bigint;
  readonly modified: bigint;
}

export interface FileStatus extends FileTimes {
  readonly kind: FileKind;
  readonly device: bigint;
  readonly inode: bigint;
  readonly links: number;
  readonly size: number;
  readonly changed: bigint;
}

export interface OpenMode {
  readonly read?: boolean;
  readonly write?: boolean;
  readonly create?: boolean;
  /** With `create`: fail if the entry exists. */
  readonly exclusive?: boolean;
  readonly truncate?: boolean;
}

/** The caller keeps the position. `read` and `write` return the number of bytes moved. */
export interface OpenFile {
  read(buffer: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): number;
  status(): FileStatus;
  resize(size: number): void;
  setTimes(times: FileTimes): void;
  sync(): void;
  close(): void;
}

/** No method follows a link. Each fails by throwing an error whose `code` is a POSIX name, such as `ENOENT`. */
export interface FileSystem {
  /** Gives `undefined` if there is no such entry. */
  status(path: FilePath): FileStatus | undefined;
  /** Opens anything but a directory or a link. */
  open(path: FilePath, mode: OpenMode): OpenFile;
  list(path: FilePath): string[];
  setTimes(path: FilePath, times: FileTimes): void;
  makeDirectory(path: FilePath): void;
  removeDirectory(path: FilePath): void;
  /** Removes anything but a directory. */
  remove(path: FilePath): void;
  rename(from: FilePath, to: FilePath): void;
  makeHardLink(existing: FilePath, path: FilePath): void;
  makeLink(target: string, path: FilePath): void;
  readLink(path: FilePath): string;
}

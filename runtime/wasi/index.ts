// `bytelift/wasi`

export type { FilePath, FileStatus, FileSystem, FileTimes, OpenFile, OpenMode } from '../files/file-system.ts';
export { createMemoryFileSystem, type MemoryFileSystem } from '../files/memory-file-system.ts';
export { captureOutput, type InputStream, inputFrom, type OutputStream } from '../system/streams.ts';
export type { Clock, GuestSystem } from '../system/system.ts';
export { createWasi, type Wasi } from './wasi.ts';

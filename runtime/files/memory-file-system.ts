import { failWithCode } from '../system/errors.ts';
import { wallClockTime } from '../system/system.ts';
import { encodeUtf8 } from '../utf8.ts';
import type { FilePath, FileStatus, FileSystem, FileTimes, OpenFile, OpenMode } from './file-system.ts';
import { resolvePath } from './paths.ts';

export interface MemoryFileSystem extends FileSystem {
  readFile(path: string): Uint8Array;
  /** Makes the directories on the way, too. */
  writeFile(path: string, content: Uint8Array | string): void;
}

/** `bytes` may be longer than `size`, and is zero beyond it. */
type FileContent = { kind: 'file'; bytes: Uint8Array; size: number };
type DirectoryContent = { kind: 'directory'; entries: Map<string, Inode> };
type Content = FileContent | DirectoryContent | { kind: 'link'; target: string };

interface Metadata {
  inode: bigint;
  links: number;
  accessed: bigint;
  modified: bigint;
  changed: bigint;
}

type Inode = Content & Metadata;

/** A name in a directory, and what it stands for at present. */
interface Slot {
  directory: DirectoryContent & Metadata;
  name: string;
  node: Inode | undefined;
}

const MAX_FILE_SIZE = 2 ** 31 - 1;

let inodeCount = 0;

function createInode<Kind extends Content>(content: Kind): Kind & Metadata {
  const now = wallClockTime();
  return Object.assign(content, { inode: BigInt(++inodeCount), links: 0, accessed: now, modified: now, changed: now });
}

function markModified(node: Metadata): void {
  node.modified = wallClockTime();
  node.changed = node.modified;
}

function setInodeTimes(node: Metadata, { accessed, modified }: FileTimes): void {
  Object.assign(node, { accessed, modified, changed: wallClockTime() });
}

function inodeStatus(node: Inode): FileStatus {
  const { kind, inode, links, accessed, modified, changed } = node;
  let size = 0;
  if (node.kind === 'file') size = node.size;
  if (node.kind === 'link') size = encodeUtf8(node.target).length;
  return { kind, device: BigInt(0), inode, links, size, accessed, modified, changed };
}

function resizeFile(file: FileContent & Metadata, size: number): void {
  if (size > MAX_FILE_SIZE) failWithCode('EFBIG');
  if (size > file.bytes.length) {
    const bytes = new Uint8Array(Math.min(Math.max(size, 2 * file.bytes.length), MAX_FILE_SIZE));
    bytes.set(file.bytes);
    file.bytes = bytes;
  }
  file.bytes.fill(0, size, file.size);
  file.size = size;
  markModified(file);
}

function openInode(file: FileContent & Metadata, mode: OpenMode): OpenFile {
  if (mode.truncate) resizeFile(file, 0);
  return {
    read(buffer: Uint8Array, position: number): number {
      const part = file.bytes.subarray(position, Math.min(position + buffer.length, file.size));
      buffer.set(part);
      return part.length;
    },
    write(bytes: Uint8Array, position: number): number {
      if (!mode.write) failWithCode('EBADF');
      if (bytes.length === 0) return 0;
      resizeFile(file, Math.max(file.size, position + bytes.length));
      file.bytes.set(bytes, position);
      return bytes.length;
    },
    status: () => inodeStatus(file),
    resize: (size) => (mode.write ? resizeFile(file, size) : failWithCode('EINVAL')),
    setTimes: (times) => setInodeTimes(file, times),
    sync(): void {},
    close(): void {},
  };
}

function fillSlot(slot: Slot, node: Inode): void {
  if (slot.node) failWithCode('EEXIST');
  slot.directory.entries.set(slot.name, node);
  slot.node = node;
  node.links++;
  markModified(slot.directory);
}

function emptySlot(slot: Slot, expectsDirectory: boolean): void {
  const node = slot.node || failWithCode('ENOENT');
  if ((node.kind === 'directory') !== expectsDirectory) failWithCode(expectsDirectory ? 'ENOTDIR' : 'EISDIR');
  if (node.kind === 'directory' && node.entries.size > 0) failWithCode('ENOTEMPTY');
  slot.directory.entries.delete(slot.name);
  slot.node = undefined;
  node.links--;
  markModified(slot.directory);
}

class InodeTree implements MemoryFileSystem {
  private readonly root: Inode = Object.assign(createInode({ kind: 'directory', entries: new Map() }), { links: 1 });

  private find(path: FilePath): Inode | undefined {
    let node: Inode | undefined = this.root;
    for (const name of path) node = node?.kind === 'directory' ? node.entries.get(name) : undefined;
    return node;
  }

  private existing(path: FilePath): Inode {
    return this.find(path) || failWithCode('ENOENT');
  }

  private slotAt(path: FilePath): Slot {
    if (path.length === 0) failWithCode('EBUSY');
    const directory = this.existing(path.slice(0, -1));
    if (directory.kind !== 'directory') failWithCode('ENOTDIR');
    const name = path[path.length - 1];
    return { directory, name, node: directory.entries.get(name) };
  }

  private add(path: FilePath, node: Inode): void {
    if (path.length === 0) failWithCode('EEXIST');
    fillSlot(this.slotAt(path), node);
  }

  private resolve(path: string): FilePath {
    return resolvePath({ files: this, path: [] }, `./${path}`, true).path;
  }

  status(path: FilePath): FileStatus | undefined {
    const node = this.find(path);
    return node && inodeStatus(node);
  }

  open(path: FilePath, mode: OpenMode): OpenFile {
    if (mode.create && (mode.exclusive || !this.find(path))) {
      this.add(path, createInode({ kind: 'file', bytes: new Uint8Array(0), size: 0 }));
    }
    const node = this.existing(path);
    if (node.kind !== 'file') failWithCode(node.kind === 'link' ? 'ELOOP' : 'EISDIR');
    return openInode(node, mode);
  }

  list(path: FilePath): string[] {
    const node = this.existing(path);
    return node.kind === 'directory' ? Array.from(node.entries.keys()) : failWithCode('ENOTDIR');
  }

  setTimes(path: FilePath, times: FileTimes): void {
    setInodeTimes(this.existing(path), times);
  }

  makeDirectory(path: FilePath): void {
    this.add(path, createInode({ kind: 'directory', entries: new Map() }));
  }

  removeDirectory(path: FilePath): void {
    emptySlot(this.slotAt(path), true);
  }

  remove(path: FilePath): void {
    emptySlot(this.slotAt(path), false);
  }

  rename(from: FilePath, to: FilePath): void {
    const source = this.slotAt(from);
    const target = this.slotAt(to);
    const node = source.node || failWithCode('ENOENT');
    if (node === target.node) return;
    if (from.every((name, index) => name === to[index])) failWithCode('EINVAL');
    if (target.node) emptySlot(target, node.kind === 'directory');
    fillSlot(target, node);
    source.directory.entries.delete(source.name);
    node.links--;
    markModified(source.directory);
  }

  makeHardLink(existing: FilePath, path: FilePath): void {
    const node = this.existing(existing);
    if (node.kind === 'directory') failWithCode('EPERM');
    this.add(path, node);
  }

  makeLink(target: string, path: FilePath): void {
    this.add(path, createInode({ kind: 'link', target }));
  }

  readLink(path: FilePath): string {
    const node = this.existing(path);
    return node.kind === 'link' ? node.target : failWithCode('EINVAL');
  }

  readFile(path: string): Uint8Array {
    const node = this.existing(this.resolve(path));
    return node.kind === 'file' ? node.bytes.slice(0, node.size) : failWithCode('EISDIR');
  }

  writeFile(path: string, content: Uint8Array | string): void {
    for (let slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
      const directory = this.resolve(path.slice(0, slash));
      if (!this.find(directory)) this.makeDirectory(directory);
    }
    const file = this.open(this.resolve(path), { write: true, create: true, truncate: true });
    file.write(typeof content === 'string' ? encodeUtf8(content) : content, 0);
  }
}

/** A file system in memory, which starts with the given files. */
export function createMemoryFileSystem(files: Readonly<Record<string, Uint8Array | string>> = {}): MemoryFileSystem {
  const tree = new InodeTree();
  for (const [path, content] of Object.entries(files)) tree.writeFile(path, content);
  return tree;
}

// The functions of `$Sys` that work on files.

import { encodeUtf8 } from '../../utf8.ts';
import { createOpening, type Opening } from '../files/descriptors.ts';
import { describeDisFailure, failDisCall } from '../files/failures.ts';
import { DIS_DIRECTORY_BIT, DIS_USER, type Entry, failAsForbidden, type OpenRequest } from '../files/file.ts';
import { lookUpDisPath } from '../files/name-space.ts';
import { createDisPipe } from '../files/pipes.ts';
import type { DisMachine } from '../machine.ts';
import { DIS_FRAME, DIS_NIL, DIS_TYPE } from '../memory/layout.ts';
import { type Builtin, type BuiltinCall, defineBuiltin, loadDisBig, storeDisBig, type Waiting } from './builtin.ts';
import { formatDisText } from './print.ts';

const OPEN = { access: 3, write: 1, readWrite: 2, truncate: 16, removeOnClose: 64, exclusive: 0x1000 };

/** The offsets in a `Sys->Dir`. */
const DIR = {
  name: 0,
  users: [4, 8, 12],
  identity: 16,
  version: 24,
  kind: 28,
  mode: 32,
  accessed: 36,
  modified: 40,
  length: 48,
  device: 56,
  instance: 60,
};

const DIR_TYPE = { size: 64, pointers: [DIR.name, ...DIR.users] };

const dirTypes = new WeakMap<DisMachine, number>();

const ENTRIES_PER_READ = 64;

/** Reading the host's input stops every thread, so the others first get this many turns, if they want them. */
const TURNS_BEFORE_INPUT = 200;

/** Stands for the descriptor's own position. */
const CURRENT = undefined;

function openingOf({ heap, thread }: DisMachine, fd: number): Opening {
  return thread.environment.descriptors.get(fd === DIS_NIL ? -1 : heap.word(fd));
}

/** An `FD` object, which closes its descriptor when it is dropped. */
function createFd({ heap, thread }: DisMachine, opening: Opening): number {
  const { descriptors } = thread.environment;
  const number = descriptors.add(opening);
  descriptors.users++;
  const finalise = (): void => {
    descriptors.close(number);
    descriptors.leave();
  };
  return heap.createHandle(DIS_TYPE.handle, number, { finalise });
}

function open(machine: DisMachine, pathString: number, mode: number, create?: OpenRequest['create']): number {
  const path = machine.strings.textOf(pathString);
  const access = mode & OPEN.access;
  const write = access === OPEN.write || access === OPEN.readWrite;
  const request = { read: access !== OPEN.write, write, truncate: (mode & OPEN.truncate) !== 0, create };
  const named = lookUpDisPath(machine, path);
  const file = named.open(request);
  const closeAndRemove = (): void => {
    file.close?.();
    try {
      named.remove?.();
    } catch (error) {
      // There is nobody to tell.
      describeDisFailure(error);
    }
  };
  const opened = mode & OPEN.removeOnClose ? { ...file, close: closeAndRemove } : file;
  return createFd(machine, createOpening(opened, machine.thread.environment.absolute(path), request));
}

/** `bytes` is asked anew after each wait, because memory may have moved. */
function* transfer(
  machine: DisMachine,
  opening: Opening,
  way: 'read' | 'write',
  bytes: () => Uint8Array,
  at: number | undefined,
): Waiting {
  const { file, access } = opening;
  if (!access[way]) failDisCall('inappropriate use of fd');
  if (at !== CURRENT && at < 0) failDisCall('negative i/o offset');
  const move = file[way] ?? (file.list ? failDisCall('file is a directory') : failAsForbidden());
  if (way === 'read' && file.readBlocksHost) {
    for (let turn = 0; turn < TURNS_BEFORE_INPUT && machine.scheduler.hasReadyThreads; turn++) yield 0;
  }
  for (;;) {
    const outcome = move(bytes(), at ?? opening.position);
    if (typeof outcome === 'number') {
      if (at === CURRENT) opening.position += outcome;
      return outcome;
    }
    yield outcome;
  }
}

function transferArray(
  way: 'read' | 'write',
  { machine }: BuiltinCall,
  fd: number,
  array: number,
  count: number,
  at?: number,
): Waiting | number {
  if (array === DIS_NIL || count < 0) return 0;
  return transfer(machine, openingOf(machine, fd), way, () => machine.arrays.bytesOf(array).subarray(0, count), at);
}

/** Reads until the buffer is full or the file ends. */
function* readFully(machine: DisMachine, opening: Opening, buffer: () => Uint8Array): Waiting {
  let total = 0;
  while (total < buffer().length) {
    const count = yield* transfer(machine, opening, 'read', () => buffer().subarray(total), CURRENT);
    if (count === 0) break;
    total += count;
  }
  return total;
}

function* stream({ machine }: BuiltinCall, source: number, target: number, bufferSize: number): Waiting {
  if (bufferSize <= 0) failDisCall('bad arg in system call');
  const buffer = new Uint8Array(bufferSize);
  for (let total = 0; ; ) {
    const count = yield* readFully(machine, openingOf(machine, source), () => buffer);
    if (count > 0)
      total += yield* transfer(machine, openingOf(machine, target), 'write', () => buffer.subarray(0, count), CURRENT);
    if (count < bufferSize) return total;
  }
}

function print(call: BuiltinCall, opening: Opening, format: number, offset: number): Waiting {
  const bytes = encodeUtf8(formatDisText(call, format, offset));
  return transfer(call.machine, opening, 'write', () => bytes, CURRENT);
}

function seek({ machine }: BuiltinCall, fd: number, offset: number, whence: number): number {
  const opening = openingOf(machine, fd);
  if (opening.file.isStream) failDisCall('seek on a stream');
  if (whence < 0 || whence > 2) failDisCall('bad arg in system call');
  const position = offset + (whence === 2 ? opening.file.entry().length : whence * opening.position);
  if (position < 0) failDisCall('negative i/o offset');
  opening.position = position;
  opening.unread = undefined;
  return position;
}

function storeEntry({ heap, strings }: DisMachine, address: number, entry: Entry): number {
  heap.replace(address + DIR.name, strings.fromText(entry.name));
  for (const offset of DIR.users) heap.replace(address + offset, strings.fromText(DIS_USER));
  storeDisBig(heap.view, address + DIR.identity, entry.identity);
  storeDisBig(heap.view, address + DIR.length, entry.length);
  heap.setWord(address + DIR.version, 0);
  heap.setWord(address + DIR.kind, entry.mode >>> 24);
  heap.setWord(address + DIR.mode, entry.mode);
  heap.setWord(address + DIR.accessed, entry.accessed);
  heap.setWord(address + DIR.modified, entry.modified);
  heap.setWord(address + DIR.device, entry.device.charCodeAt(0));
  heap.setWord(address + DIR.instance, 0);
  return 0;
}

/** A field that is nil or -1 stays as it is. Owners and permissions are not kept, so changing them does nothing. */
function changeEntry(machine: DisMachine, path: string, address: number): number {
  const { heap, strings } = machine;
  const named = lookUpDisPath(machine, path);
  const length = loadDisBig(heap.view, address + DIR.length);
  const modified = heap.word(address + DIR.modified);
  if (!named.change) failAsForbidden();
  named.change?.({
    name: strings.textOf(heap.word(address + DIR.name)) || undefined,
    length: length < 0 || length === named.entry().length ? undefined : length,
    modified: modified === -1 ? undefined : modified >>> 0,
  });
  return 0;
}

/** `wstat` and `fwstat` take a `Dir` by value, after a pointer. */
function takingEntry(signature: number, pathOf: (machine: DisMachine, first: number) => string): Builtin {
  const offset = DIS_FRAME.arguments + 8;
  const builtin = defineBuiltin(signature, 'p:w', ({ machine, frame }, first) =>
    changeEntry(machine, pathOf(machine, first), frame + offset),
  );
  const pointers = [DIS_FRAME.arguments, ...DIR_TYPE.pointers.map((pointer) => offset + pointer)];
  return { ...builtin, frame: { size: offset + DIR_TYPE.size, pointers } };
}

function readDirectory({ machine, result }: BuiltinCall, fd: number): number {
  const { heap, arrays } = machine;
  heap.replace(result + 4, DIS_NIL);
  const opening = openingOf(machine, fd);
  opening.unread ??= opening.file.list?.() ?? failDisCall('not a directory');
  const entries = opening.unread.splice(0, ENTRIES_PER_READ);
  if (entries.length === 0) return 0;
  if (!dirTypes.has(machine)) dirTypes.set(machine, heap.addTypes([DIR_TYPE]));
  const array = arrays.create(entries.length, dirTypes.get(machine) as number);
  for (const [index, entry] of entries.entries()) storeEntry(machine, arrays.addressOf(array, index), entry);
  heap.replace(result + 4, array);
  return entries.length;
}

function pipe({ machine }: BuiltinCall, array: number): number {
  if (machine.arrays.lengthOf(array) < 2) failDisCall('bad arg in system call');
  for (const [end, file] of createDisPipe().entries()) {
    const fd = createFd(machine, createOpening(file, `#|/${file.entry().name}`, { read: true, write: true }));
    machine.heap.replace(machine.arrays.addressOf(array, end), fd);
  }
  return 0;
}

function changeDirectory({ machine }: BuiltinCall, pathString: number): number {
  const { environment } = machine.thread;
  const path = machine.strings.textOf(pathString);
  if (!(lookUpDisPath(machine, path).entry().mode & DIS_DIRECTORY_BIT)) failDisCall('not a directory');
  environment.nameSpace.directory = environment.absolute(path);
  return 0;
}

function remove({ machine }: BuiltinCall, path: number): number {
  const named = lookUpDisPath(machine, machine.strings.textOf(path));
  if (!named.remove) failAsForbidden();
  named.remove?.();
  return 0;
}

const numbered = ({ thread }: DisMachine, number: number): Opening => thread.environment.descriptors.get(number);

export const DIS_FILE_FUNCTIONS: Readonly<Record<string, Builtin>> = {
  chdir: defineBuiltin(0xc6935858, 'p:w', changeDirectory),
  create: defineBuiltin(0x54db77d9, 'pww:p', ({ machine }, path, mode, permissions) => {
    if (permissions & DIS_DIRECTORY_BIT) return open(machine, path, mode, 'directory');
    return open(machine, path, mode, mode & OPEN.exclusive ? 'new file' : 'file');
  }),
  dirread: defineBuiltin(0x72210d71, 'p:w', readDirectory),
  dup: defineBuiltin(0x6584767b, 'ww:w', ({ machine }, old, wanted) =>
    machine.thread.environment.descriptors.add(numbered(machine, old), wanted),
  ),
  fd2path: defineBuiltin(0x749c6042, 'p:p', ({ machine }, fd) => machine.strings.fromText(openingOf(machine, fd).path)),
  fildes: defineBuiltin(0x1478f993, 'w:p', ({ machine }, number) => createFd(machine, numbered(machine, number))),
  fprint: defineBuiltin(0xf46486c8, 'pp:w', (call, fd, format) =>
    print(call, openingOf(call.machine, fd), format, DIS_FRAME.arguments + 8),
  ),
  fstat: defineBuiltin(0xda4499c2, 'p:w', ({ machine, result }, fd) =>
    storeEntry(machine, result + 8, openingOf(machine, fd).file.entry()),
  ),
  fwstat: takingEntry(0x50a6c7e0, (machine, fd) => openingOf(machine, fd).path),
  iounit: defineBuiltin(0x5583b730, 'p:w', ({ machine }, fd) => (openingOf(machine, fd).file.isStream ? 0 : 8192)),
  open: defineBuiltin(0x8f477f99, 'pw:p', ({ machine }, path, mode) => open(machine, path, mode)),
  pipe: defineBuiltin(0x1f2c52ea, 'p:w', pipe),
  pread: defineBuiltin(0x09d8aac6, 'ppwl:w', (call, fd, array, count, at) =>
    transferArray('read', call, fd, array, count, at),
  ),
  print: defineBuiltin(0xac849033, 'p:w', (call, format) =>
    print(call, numbered(call.machine, 1), format, DIS_FRAME.arguments + 4),
  ),
  pwrite: defineBuiltin(0x09d8aac6, 'ppwl:w', (call, fd, array, count, at) =>
    transferArray('write', call, fd, array, count, at),
  ),
  read: defineBuiltin(0x7cfef557, 'ppw:w', (call, fd, array, count) => transferArray('read', call, fd, array, count)),
  readn: defineBuiltin(0x7cfef557, 'ppw:w', ({ machine }, fd, array, count) =>
    readFully(machine, openingOf(machine, fd), () => machine.arrays.bytesOf(array).subarray(0, Math.max(count, 0))),
  ),
  remove: defineBuiltin(0xc6935858, 'p:w', remove),
  seek: defineBuiltin(0xaeccaddb, 'plw:l', seek),
  stat: defineBuiltin(0x319328dd, 'p:w', ({ machine, result }, path) =>
    storeEntry(machine, result + 8, lookUpDisPath(machine, machine.strings.textOf(path)).entry()),
  ),
  stream: defineBuiltin(0xb9e8f9ea, 'ppw:w', stream),
  write: defineBuiltin(0x7cfef557, 'ppw:w', (call, fd, array, count) => transferArray('write', call, fd, array, count)),
  wstat: takingEntry(0x56b02096, (machine, path) => machine.strings.textOf(path)),
};

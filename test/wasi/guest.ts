// Makes WASI calls as a guest would, from a memory of the test's own.

import { createWasi, type GuestSystem } from '../../runtime/wasi/index.ts';

export const Errno = {
  ok: 0,
  badf: 8,
  busy: 10,
  exist: 20,
  fault: 21,
  ilseq: 25,
  inval: 28,
  isdir: 31,
  loop: 32,
  noent: 44,
  notdir: 54,
  notempty: 55,
  notsock: 57,
  spipe: 70,
  xdev: 75,
  notcapable: 76,
};

export const Open = { create: 1, directory: 2, exclusive: 4, truncate: 8 };
export const READ_WRITE = -1n;
export const READ_ONLY = ~(1n << 6n);
export const ROOT = 3;
export const RESULT = 0;

export function createGuest(system: Partial<GuestSystem>) {
  const wasi = createWasi(system);
  const buffer = new ArrayBuffer(65536);
  wasi.initialize({ exports: { memory: { buffer } } });
  const bytes = Buffer.from(buffer);

  /** A string stands for its address and its length. */
  function call(name: string, ...args: (number | bigint | string)[]) {
    let free = 32768;
    const lowered = args.flatMap((arg) => {
      if (typeof arg !== 'string') return [arg];
      const length = bytes.write(arg, free);
      free += length;
      return [free - length, length];
    });
    return wasi.imports.wasi_snapshot_preview1[name](...lowered);
  }

  function vector(length: number) {
    bytes.writeUInt32LE(1024, 512);
    bytes.writeUInt32LE(length, 516);
    return [512, 1];
  }

  function tryOpen(path: string, flags = 0, rights = READ_ONLY, directory = ROOT, fdFlags = 0) {
    return call('path_open', directory, 1, path, flags, rights, -1n, fdFlags, RESULT);
  }

  function result(errno: number) {
    if (errno !== 0) throw new Error(`errno ${errno}`);
    return bytes.readUInt32LE(RESULT);
  }

  return {
    bytes,
    call,
    tryOpen,
    result,
    open: (...args: Parameters<typeof tryOpen>) => result(tryOpen(...args)),
    write: (fd: number, text: string) => call('fd_write', fd, ...vector(bytes.write(text, 1024)), RESULT),
    read: (fd: number) => bytes.toString('utf8', 1024, 1024 + result(call('fd_read', fd, ...vector(100), RESULT))),
  };
}

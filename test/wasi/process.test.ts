import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import {
  captureOutput,
  createMemoryFileSystem,
  createWasi,
  type GuestSystem,
  inputFrom,
} from '../../runtime/wasi/index.ts';
import { WASI_PARAMETERS } from '../../runtime/wasi/signatures.ts';
import { createGuest, Errno, RESULT, ROOT } from './guest.ts';

function runFixture(name: string, system: Partial<GuestSystem>) {
  const wasi = createWasi(system);
  const module = new WebAssembly.Module(readFileSync(`fixtures/wasm/c/${name}.wasm`));
  return wasi.start(new WebAssembly.Instance(module, wasi.imports));
}

test('all 46 calls of preview 1 are there', () => {
  const names = Object.keys(createWasi().imports.wasi_snapshot_preview1);
  expect(names.sort()).toEqual(Object.keys(WASI_PARAMETERS));
  expect(names).toHaveLength(46);
});

test('a C program gets its arguments, environment, input and files', () => {
  const stdout = captureOutput();
  runFixture('words', { args: ['words'], env: { TOP: '1' }, stdin: inputFrom('to be or not to'), stdout });
  const folders = { '/data': createMemoryFileSystem({ 'é.txt': 'x y x' }) };
  runFixture('words', { args: ['words', '/data/é.txt'], folders, stdout });
  expect(stdout.text()).toBe('to 2 40.0%\nx 2 66.7%\ny 1 33.3%\n');
});

test('the exit status is returned, and output goes to the console by default', () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const stderr = captureOutput();
  expect(runFixture('pi', { args: ['pi', '10'] })).toBe(0);
  expect(runFixture('pi', { args: ['pi', 'many'], stderr })).toBe(64);
  expect(log.mock.calls).toEqual([['3.1415926535']]);
  expect(stderr.text()).toMatch(/^usage: pi/);
  log.mockRestore();
});

test('an error of the host that is no system error passes through', () => {
  const error = new Error('full');
  const write = () => {
    throw error;
  };
  expect(() => runFixture('pi', { args: ['pi'], stdout: { write } })).toThrow(error);
});

test('bad addresses, descriptors and names are errors for the guest', () => {
  const { call, bytes } = createGuest({ folders: { '/': createMemoryFileSystem() } });
  expect(call('random_get', 65535, 2)).toBe(Errno.fault);
  expect(call('fd_write', 1, 0, -1, RESULT)).toBe(Errno.fault);
  expect(call('poll_oneoff', 0, 0, -1, RESULT)).toBe(Errno.fault);
  expect(call('fd_close', 99)).toBe(Errno.badf);
  expect(call('fd_seek', 1, 0n, 0, RESULT)).toBe(Errno.spipe);
  expect(call('sock_shutdown', 1, 0)).toBe(Errno.notsock);
  bytes[100] = 0xff;
  expect(call('path_create_directory', ROOT, 100, 1)).toBe(Errno.ilseq);
});

test('only a terminal is a character device', () => {
  const { call, bytes } = createGuest({ stdout: { write() {}, isTerminal: true } });
  const fileType = (fd: number) => [call('fd_fdstat_get', fd, RESULT), bytes[RESULT]];
  expect(fileType(1)).toEqual([Errno.ok, 2]);
  expect(fileType(2)).toEqual([Errno.ok, 0]);
});

test('polling sleeps on the given clock until the soonest deadline', () => {
  const sleep = vi.fn();
  const { call, bytes, result } = createGuest({ clock: { now: () => 1000n, monotonic: () => 0n, sleep } });
  bytes.writeBigUInt64LE(500n, 64 + 24);
  bytes.writeBigUInt64LE(7n, 112);
  bytes.writeBigUInt64LE(1200n, 112 + 24);
  bytes.writeUInt16LE(1, 112 + 40);
  expect(result(call('poll_oneoff', 64, 256, 2, RESULT))).toBe(1);
  expect([sleep.mock.calls, bytes.readBigUInt64LE(256)]).toEqual([[[200n]], 7n]);
});

test('random bytes fill the whole buffer', () => {
  const { call, bytes } = createGuest({});
  expect(call('random_get', 0, 65536)).toBe(Errno.ok);
  expect(new Set(bytes.subarray(-8192)).size).toBe(256);
});

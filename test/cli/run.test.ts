import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { bytelift, CLI, LOCKED_DOWN, node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

const PI = resolve('fixtures/wasm/c/pi.wasm');
const WORDS = resolve('fixtures/wasm/c/words.wasm');

/** Copies its input to its output, and then writes for ever if `forever` is invoked. */
const ECHO = `(module
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\\20\\00\\00\\00\\40\\00\\00\\00" "\\20\\00\\00\\00\\40\\00\\00\\00")
  (func $print (drop (call $write (i32.const 1) (i32.const 8) (i32.const 1) (i32.const 16))))
  (func (export "_start")
    (loop
      (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 12)))
      (call $print)
      (br_if 0 (i32.load (i32.const 12)))))
  (func (export "forever") (loop (call $print) (br 0))))`;

test('a C program runs where there is neither WebAssembly nor eval', () => {
  expect(node([...LOCKED_DOWN, CLI, 'run', PI, '--', '20'])).toMatchObject({
    status: 0,
    stdout: '3.14159265358979323846\n',
  });
});

test("the status and the standard error are the guest's", () => {
  const { status, stdout, stderr } = bytelift(['run', PI, '--engine', 'interpreter', '--', '--help']);
  expect([status, stdout, stderr]).toEqual([64, '', 'usage: pi [DECIMALS], from 1 to 1000000\n']);
});

test('an exit passes the handlers of the guest, even in its start function', () => {
  const input = `(module (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
    (func $start (block (try_table (catch_all 0) (call $exit (i32.const 3))))) (start $start))`;
  expect(bytelift(['run', '-'], { input })).toEqual({ status: 3, stdout: '', stderr: '' });
});

test('the guest gets only the folders and variables that it is given', () => {
  const cwd = scratchFolder({ 'texts/in.txt': 'b a b', 'out.txt': 'private' });
  const run = (...args: string[]) =>
    bytelift(['run', WORDS, '--engine=interpreter', ...args], { cwd, env: { TOP: '1' } });
  expect(run('--dir', 'texts::/', '--env', 'TOP', '--', 'in.txt').stdout).toBe('b 2 66.7%\n');
  expect(run('--dir', 'texts', '--', 'texts/in.txt').stdout).toBe('b 2 66.7%\na 1 33.3%\n');
  expect(run('--dir', 'texts::/', '--', '../out.txt')).toMatchObject({ status: 1, stdout: '' });
});

test('--invoke reads arguments and prints results by their types', () => {
  const input = `(module (func (export "f") (param i32 i64 f32 f64) (result i32 i64 f32 f64)
    local.get 0 local.get 1 local.get 2 local.get 3))`;
  const { stdout } = bytelift(['run', '-', '--invoke', 'f', '--', '0xffffffff', '-9223372036854775807', '.1', '-0'], {
    input,
  });
  expect(stdout).toBe('-1\n-9223372036854775807\n0.1\n-0\n');
});

test('a read waits for input, and gives what has come', async () => {
  const child = spawn(process.execPath, [CLI, 'run', 'echo.wat'], { cwd: scratchFolder({ 'echo.wat': ECHO }) });
  for (const line of ['one\n', 'two\n']) {
    child.stdin.write(line);
    expect(String(await once(child.stdout, 'data'))).toBe(line);
  }
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('a closed pipe ends the guest quietly', async () => {
  const cwd = scratchFolder({ 'echo.wat': ECHO });
  const child = spawn(process.execPath, [CLI, 'run', 'echo.wat', '--invoke', 'forever'], { cwd });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  const [errors, exit] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect([errors, exit]).toEqual([[], [0, null]]);
});

test.each([
  [
    'a truncated file',
    readFileSync(PI).subarray(0, 1000),
    /^in.wasm: at byte 0x\w+: (unexpected end|length out of bounds)/,
  ],
  ['a wrong magic number', '\0ASM\x01\0\0\0', /^in.wasm: at byte 0x0: magic header not detected/],
  [
    'an invalid function',
    '(module\n  (func $f (result i32) i64.const 1))',
    /^in.wasm:2:\d+: type mismatch.* function 0/,
  ],
  [
    'a missing import',
    '(module\n(import "env" "log\\n" (func)))',
    /^in.wasm:2:1: missing import: function "env" "log\\n"/,
  ],
  [
    'a mistyped import',
    '(module (import "wasi_snapshot_preview1" "fd_close" (func)))',
    /is \[i32\] -> \[i32\], not \[\] -> \[\]/,
  ],
  ['a memory that is not exported', ECHO.replace('(export "memory")', ''), /^in.wasm: trap: WASI has no memory/],
  ['a trap', '(module (func (export "_start") unreachable))', /^in.wasm: trap: unreachable/],
  ['endless recursion', '(module (func (export "_start") call 0))', /^in.wasm: trap: call stack exhausted/],
])('%s gets one line', (_, content, message) => {
  const { status, stdout, stderr } = bytelift(['run', 'in.wasm'], { cwd: scratchFolder({ 'in.wasm': content }) });
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^bytelift: .*\n$/);
  expect(stderr.slice('bytelift: '.length)).toMatch(message);
});

test.each([
  [['run', PI, '--engin', 'js'], "unknown option '--engin' (Did you mean --engine?)"],
  [['run', PI, '--invoke', 'main'], 'the module has no function "main"; it exports "_start"'],
])('%j is a usage error', (args, message) => {
  expect(bytelift(args)).toEqual({ status: 2, stdout: '', stderr: `bytelift: ${message}\n` });
});

test('bench times every engine', () => {
  const { stdout } = bytelift(['bench', '-', '--invoke', 'f', '--time', '0.01'], {
    input: '(module (func (export "f") (result i32) i32.const 1))',
  });
  expect(stdout).toMatch(/^engine .*\njs .*\nwasm .*\ninterpreter .*\nnative .*\nThe engines agree/);
});

test('bench fails if the runs differ', () => {
  const input = `(module (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
    (memory (export "memory") 1)
    (func (export "f") (result i64) (drop (call $random (i32.const 0) (i32.const 8))) (i64.load (i32.const 0))))`;
  const { status, stderr } = bytelift(['bench', '-', '--invoke', 'f'], { input });
  expect([status, stderr]).toEqual([1, 'bytelift: the engines disagree: js and wasm print different output\n']);
});

// Mix-ups and limits. Those of one format are among its own tests.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { compile } from 'bytelift';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { FORMATS } from '../../dist/src/formats/registry.js';
import { bytelift, CLI } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

/** Long enough that its first two bytes could be the length of a Cm image. */
const padded = (start: string) => Buffer.from(start.padEnd(32_000, ' '), 'latin1');

test.each([
  ['the file is empty', new Uint8Array(0)],
  ['compressed with gzip', gzipSync('anything')],
  ['Git LFS pointer', 'version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n'],
  ['HTML', padded('<!DOCTYPE html><title>404</title>')],
  ['failed download', '404: Not Found'],
  ['ELF file for AArch64', padded(`\x7fELF\x02\x01\x01${'\0'.repeat(9)}\x02\0\xb7\0`)],
  ['Java .class file', padded('\xca\xfe\xba\xbe\0\0\0\x34')],
  ['Windows executable', padded('MZ\x90\0This program cannot be run in DOS mode')],
])('a mix-up is named in every format, even one that accepts any bytes: %s', (cause, content) => {
  for (const { name, extensions, text } of FORMATS) {
    expect(() => compile(content, { format: name }), name).toThrow(cause);
    for (const extension of [...extensions, ...(text?.extensions ?? [])]) {
      expect(() => compile(content, { fileName: `x${extension}` }), extension).toThrow(cause);
    }
  }
});

test("a file of another format is called by that format's name", () => {
  expect(() => compile('\0asm\x01\0\0\0', { format: 'stack' })).toThrow('the signature of wasm, not of stack');
});

test('a text may start with megabytes of blanks', () => {
  expect(compile(`${' '.repeat(12e6)}(module)`, { fileName: 'x.wat' }).code).toBe(compile('(module)').code);
});

test('a JAR of class files asks for d8', () => {
  expect(() => compile(zipSync({ 'A.class': Uint8Array.of(1) }), { fileName: 'x.jar' })).toThrow('with d8');
});

test.each([
  [1000, 'malformed', 'the archive is damaged'],
  [2_000_000, 'limit', 'over the limit of 1 GiB'],
])('a dex file of %i packed bytes that claims to unpack to 1.5 GiB is refused as %s', (length, kind, reason) => {
  const apk = Buffer.from(zipSync({ 'classes.dex': new Uint8Array(length) }, { level: 0 }));
  const entry = apk.indexOf('PK\x01\x02');
  const deflated = 8;
  apk.writeUInt16LE(deflated, entry + 10);
  apk.writeUInt32LE(1.5 * 2 ** 30, entry + 24);
  expect(() => compile(apk)).toThrow(expect.objectContaining({ kind, reason: expect.stringContaining(reason) }));
});

test('a file over the limit is refused unread', () => {
  const cwd = scratchFolder({ 'x.wasm': '' });
  truncateSync(join(cwd, 'x.wasm'), 2 ** 32);
  const stderr = 'bytelift: x.wasm: the file is over the limit of 1 GiB\n';
  expect(bytelift(['compile', 'x.wasm'], { cwd })).toEqual({ status: 1, stdout: '', stderr });
});

test('a closed pipe ends a command quietly, with no file half written', async () => {
  const cwd = scratchFolder({ 'x.cmasm': ' halt' });
  const child = spawn(process.execPath, [CLI, 'asm', 'x.cmasm', '-o', '-', '--listing', 'x.lst'], { cwd });
  child.stdout.destroy();
  expect(await Promise.all([child.stderr.toArray(), once(child, 'exit')])).toEqual([[], [0, null]]);
  expect(readdirSync(cwd)).toEqual(['x.cmasm']);
});

import { readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveInFolders } from '../../runtime/files/paths.ts';
import { createMemoryFileSystem } from '../../runtime/wasi/index.ts';
import { createNodeFileSystem } from '../../runtime/wasi/node-index.ts';
import { scratchFolder } from '../scratch.ts';
import { createGuest, Errno, Open, READ_ONLY, READ_WRITE, RESULT, ROOT } from './guest.ts';

const FILES = { 'a.txt': 'alpha', 'sub/b.txt': 'beta' };

describe.each([
  ['in memory', () => createMemoryFileSystem(FILES)],
  ['on the host', () => createNodeFileSystem(scratchFolder(FILES))],
])('files %s', (_, createFiles) => {
  const start = () => createGuest({ folders: { '/': createFiles(), '/other': createFiles() } });

  test('are written, sought and read', () => {
    const { open, write, read, call } = start();
    const fd = open('sub/né.txt', Open.create, READ_WRITE);
    write(fd, 'one');
    call('fd_seek', fd, 2n, 2, RESULT);
    write(fd, 'two');
    expect(read(open('sub/../sub/./né.txt'))).toBe('one\0\0two');
    call('fd_filestat_set_size', fd, 2n);
    call('fd_allocate', fd, 0n, 4n);
    expect(read(open('sub/né.txt'))).toBe('on\0\0');
    expect(call('fd_seek', fd, -1n, 0, RESULT)).toBe(Errno.inval);
  });

  test('are appended to, truncated, or kept from writing', () => {
    const { open, write, read } = start();
    write(open('a.txt', 0, READ_WRITE, ROOT, 1), '!');
    expect(write(open('a.txt'), '?')).toBe(Errno.badf);
    expect(read(open('a.txt'))).toBe('alpha!');
    expect(read(open('a.txt', Open.truncate, READ_WRITE))).toBe('');
  });

  test('outlive their names', () => {
    const { open, read, call, tryOpen } = start();
    const fd = open('a.txt');
    expect(call('path_link', ROOT, 0, 'a.txt', ROOT, 'sub/c.txt')).toBe(Errno.ok);
    expect(call('path_unlink_file', ROOT, 'a.txt')).toBe(Errno.ok);
    expect(call('path_rename', ROOT, 'sub', ROOT, 'moved')).toBe(Errno.ok);
    expect([tryOpen('a.txt'), read(fd), read(open('moved/c.txt'))]).toEqual([Errno.noent, 'alpha', 'alpha']);
  });

  test('give the errors of POSIX', () => {
    const { call, tryOpen } = start();
    expect(tryOpen('a.txt', Open.create | Open.exclusive)).toBe(Errno.exist);
    expect(tryOpen('a.txt/')).toBe(Errno.notdir);
    expect(tryOpen('a.txt/../a.txt')).toBe(Errno.notdir);
    expect(tryOpen('missing/../a.txt')).toBe(Errno.noent);
    expect(tryOpen('sub', 0, READ_WRITE)).toBe(Errno.isdir);
    expect(tryOpen('a.txt\0')).toBe(Errno.inval);
    expect(call('path_create_directory', ROOT, 'sub')).toBe(Errno.exist);
    expect(call('path_remove_directory', ROOT, 'sub')).toBe(Errno.notempty);
    expect(call('path_remove_directory', ROOT, 'a.txt')).toBe(Errno.notdir);
    expect(call('path_rename', ROOT, 'sub', ROOT, 'sub/inner')).toBe(Errno.inval);
    expect(call('path_rename', ROOT, 'a.txt', ROOT, 'sub')).toBe(Errno.isdir);
    expect(call('path_rename', ROOT, 'a.txt', ROOT + 1, 'c.txt')).toBe(Errno.xdev);
  });

  test('keep times to the nanosecond', () => {
    const { call, bytes } = start();
    expect(call('path_filestat_set_times', ROOT, 0, 'a.txt', 0n, 1_700_000_000_123_456_789n, 4)).toBe(Errno.ok);
    call('path_filestat_get', ROOT, 0, 'a.txt', RESULT);
    expect(bytes.readBigUInt64LE(48)).toBe(1_700_000_000_123_456_789n);
  });

  test('are listed an entry at a time, even while they are removed', () => {
    const { call, bytes, result } = start();
    const names = [];
    for (let cookie = 0n; result(call('fd_readdir', ROOT, 64, 32, cookie, RESULT)) > 0; ) {
      cookie = bytes.readBigUInt64LE(64);
      names.push(bytes.toString('utf8', 88, 88 + bytes.readUInt32LE(80)));
      if (names.at(-1) === 'a.txt') call('path_unlink_file', ROOT, 'a.txt');
    }
    expect(names.sort()).toEqual(['.', '..', 'a.txt', 'sub']);
  });

  test('are reached through links, but not through endless ones', () => {
    const { call, open, read, tryOpen } = start();
    call('path_symlink', '../a.txt', ROOT, 'sub/up');
    call('path_symlink', 'self', ROOT, 'self');
    expect(read(open('sub/up'))).toBe('alpha');
    expect(tryOpen('self')).toBe(Errno.loop);
    expect(call('path_open', ROOT, 0, 'sub/up', 0, READ_ONLY, 0n, 0, RESULT)).toBe(Errno.loop);
    expect(tryOpen('up', 0, READ_ONLY, open('sub'))).toBe(Errno.notcapable);
  });
});

describe('a guest stays in its folder', () => {
  function start() {
    const outer = scratchFolder({ 'outside.txt': 'private', 'box/sub/in.txt': 'public' });
    symlinkSync('..', join(outer, 'box/parent'));
    symlinkSync(outer, join(outer, 'box/absolute'));
    symlinkSync('../outside.txt', join(outer, 'box/file'));
    symlinkSync('../new.txt', join(outer, 'box/dangling'));
    const { mtimeMs } = statSync(join(outer, 'outside.txt'));
    const expectUntouched = () => {
      expect(readdirSync(outer).sort()).toEqual(['box', 'outside.txt']);
      expect(readFileSync(join(outer, 'outside.txt'), 'utf8')).toBe('private');
      expect(statSync(join(outer, 'outside.txt'))).toMatchObject({ mtimeMs, nlink: 1 });
    };
    return { outer, expectUntouched, ...createGuest({ folders: { '/': createNodeFileSystem(join(outer, 'box')) } }) };
  }

  test.each(['../', 'sub/../../', 'parent/', 'absolute/', 'OUTER/'])('whatever call names %s', (prefix) => {
    const { outer, call, tryOpen, expectUntouched } = start();
    const [existing, fresh] = ['outside.txt', 'new.txt'].map((name) => prefix.replace('OUTER', outer) + name);
    const results = [
      tryOpen(existing),
      tryOpen(fresh, Open.create, READ_WRITE),
      call('path_filestat_get', ROOT, 1, existing, RESULT),
      call('path_filestat_set_times', ROOT, 1, existing, 0n, 0n, 5),
      call('path_create_directory', ROOT, fresh),
      call('path_remove_directory', ROOT, existing),
      call('path_unlink_file', ROOT, existing),
      call('path_readlink', ROOT, existing, 64, 64, RESULT),
      call('path_rename', ROOT, existing, ROOT, 'taken'),
      call('path_rename', ROOT, 'sub/in.txt', ROOT, fresh),
      call('path_link', ROOT, 1, existing, ROOT, 'taken'),
      call('path_link', ROOT, 1, 'sub/in.txt', ROOT, fresh),
      call('path_symlink', 'anything', ROOT, fresh),
    ];
    expect(new Set(results)).toEqual(new Set([Errno.notcapable]));
    expectUntouched();
  });

  test('when the last name is a link', () => {
    const { call, tryOpen, expectUntouched } = start();
    expect(tryOpen('file', Open.truncate, READ_WRITE)).toBe(Errno.notcapable);
    expect(tryOpen('dangling', Open.create, READ_WRITE)).toBe(Errno.notcapable);
    expect(call('path_link', ROOT, 1, 'file', ROOT, 'taken')).toBe(Errno.notcapable);
    expect(call('path_filestat_get', ROOT, 0, 'parent/', RESULT)).toBe(Errno.notcapable);
    expect(call('path_filestat_set_times', ROOT, 0, 'file', 0n, 0n, 5)).toBe(Errno.ok);
    expectUntouched();
  });

  test('when a link takes the place of an open directory', () => {
    const { call, open, tryOpen } = start();
    const directory = open('sub');
    call('path_rename', ROOT, 'sub', ROOT, 'moved');
    expect(call('path_symlink', '..', ROOT, 'sub')).toBe(Errno.ok);
    expect(tryOpen('outside.txt', 0, READ_ONLY, directory)).toBe(Errno.noent);
    expect(call('fd_readdir', directory, 64, 256, 0n, RESULT)).toBe(Errno.noent);
    expect(call('fd_filestat_set_times', directory, 0n, 0n, 5)).toBe(Errno.noent);
  });

  test('and cannot move the folder itself', () => {
    const { call, expectUntouched } = start();
    expect(call('path_rename', ROOT, 'sub/..', ROOT, 'moved')).toBe(Errno.busy);
    expect(call('path_remove_directory', ROOT, '.')).toBe(Errno.inval);
    expectUntouched();
  });
});

test('a whole path is resolved in the folder with the longest matching name', () => {
  const [root, data] = [createMemoryFileSystem({ database: '' }), createMemoryFileSystem({ x: '' })];
  const folders = { '/data': data, '.': root };
  expect(resolveInFolders(folders, './data//x').files).toBe(data);
  expect(resolveInFolders(folders, '/database').files).toBe(root);
  expect(resolveInFolders(folders, '/data/x')).toMatchObject({ path: ['x'], status: { kind: 'file' } });
  expect(() => resolveInFolders(folders, '/data/../../x')).toThrow('ENOTCAPABLE');
  expect(() => resolveInFolders({ '/data': data }, '/elsewhere')).toThrow('ENOTCAPABLE');
});

test('the host reads what a guest wrote in memory', () => {
  const files = createMemoryFileSystem();
  const { open, write } = createGuest({ folders: { '/': files } });
  write(open('out.txt', Open.create, READ_WRITE), 'done');
  expect(Buffer.from(files.readFile('/out.txt')).toString()).toBe('done');
});

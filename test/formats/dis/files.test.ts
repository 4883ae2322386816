import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createMemoryFileSystem } from '../../../dist/runtime/files/memory-file-system.js';
import { createNodeFileSystem } from '../../../dist/runtime/files/node-file-system.js';
import { scratchFolder } from '../../scratch.ts';
import { ENGINES, fixture, load, run } from './support.ts';

const VERBS = ['read', 'list', 'stat', 'write', 'mkdir', 'truncate', 'chdir', 'load', 'rename'];

/** A shared folder with links that lead out of it, beside things that the guest must not reach. */
function folderWithNeighbours() {
  const top = scratchFolder({ 'shared/inside': 'in', secret: 'secret', 'private/files.dis': fixture('files') });
  symlinkSync('..', join(top, 'shared/up'));
  symlinkSync('../secret', join(top, 'shared/relative'));
  symlinkSync(join(top, 'secret'), join(top, 'shared/absolute'));
  symlinkSync('../made', join(top, 'shared/dangling'));
  return top;
}

function expectNeighboursIntact(top: string) {
  expect(readdirSync(top).sort()).toEqual(['private', 'secret', 'shared']);
  expect(readdirSync(join(top, 'private'))).toEqual(['files.dis']);
  expect(readFileSync(join(top, 'secret'), 'utf8')).toBe('secret');
}

describe.each(ENGINES)('$engine', ({ build }) => {
  const program = build(load('files'));
  const perform = (folders: object, calls: string[][]) =>
    run(program, calls.flat(), { folders }).stdout.split('\n').slice(0, -1);

  test('files are made, read, listed, renamed and removed', () => {
    const files = createMemoryFileSystem({ inside: 'text', 'files.dis': fixture('files'), 'bad.dis': 'no module' });
    const calls = [
      ['mkdir', 'a', 'ok'],
      ['chdir', 'a', 'ok'],
      ['write', 'b', 'ok'],
      ['stat', '/a/b', '7'],
      ['list', '.', 'b;'],
      ['rename', 'moved', 'ok'],
      ['read', '../moved', 'text'],
      ['truncate', '/moved', 'ok'],
      ['remove', 'b', 'ok'],
      ['read', 'b', "refused: 'b' file does not exist"],
      ['load', '/files.dis', 'ok'],
      ['load', '/bad.dis', expect.stringMatching(/^refused: (bad magic|.* was not compiled into this program)/)],
      ['write', '/env/name', 'ok'],
      ['read', '#e/name', 'written'],
    ];
    const outcomes = perform(
      { '/': files },
      calls.map((call) => call.slice(0, 2)),
    );
    expect(outcomes).toEqual(calls.map((call) => call[2]));
    expect(files.readFile('moved')).toHaveLength(0);
  });

  test.each([0, 55, 56, 64, 999])('digests of %i bytes', (length) => {
    const data = Uint8Array.from({ length }, (_, index) => index * 7);
    const expected = ['md5', 'sha1'].map((name) => createHash(name).update(data).digest('hex')).join('');
    expect(perform({ '/': createMemoryFileSystem({ data }) }, [['digest', 'data']])).toEqual([expected]);
  });

  test('no link, device name or host path leads out of a folder', () => {
    const top = folderWithNeighbours();
    const paths = [
      ...['secret', 'made', 'private', 'private/files.dis'].flatMap((name) => [
        `up/${name}`,
        join(top, name),
        `#U/../${name}`,
        `#U*${top}/${name}`,
      ]),
      'inside\0/../../secret/x',
    ];
    const throughLinks = ['relative', 'absolute', 'dangling', 'up'].flatMap((link) =>
      VERBS.map((verb) => [verb, link]),
    );
    const calls = [...paths.flatMap((path) => [...VERBS, 'remove'].map((verb) => [verb, path])), ...throughLinks];
    const outcomes = perform({ '/': createNodeFileSystem(join(top, 'shared')) }, calls);
    expect(outcomes).toHaveLength(calls.length);
    expect(calls.filter((_, index) => !outcomes[index].startsWith('refused: '))).toEqual([]);
    expectNeighboursIntact(top);
  });

  test('the parent of the root is the root, and nothing is above a folder that is placed lower', () => {
    const top = folderWithNeighbours();
    const files = createNodeFileSystem(join(top, 'shared'));
    const calls = [
      ['read', '../secret'],
      ['rename', '../secret'],
      ['write', '../../made'],
      ['read', '/made'],
    ];
    expect(perform({ '/': files }, calls)).toEqual([
      "refused: '../secret' file does not exist",
      'refused: file name syntax',
      'ok',
      'written',
    ]);
    expect(perform({ '/data': files }, [['read', '/data/../secret']])).toEqual([expect.stringMatching(/^refused/)]);
    expect(perform({}, [['read', join(top, 'secret')]])).toEqual([expect.stringMatching(/^refused/)]);
    expectNeighboursIntact(top);
  });
});

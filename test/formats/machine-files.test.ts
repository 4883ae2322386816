// A guest of a machine that has files reaches those under --dir, and no others.

import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createNodeFileSystem } from '../../runtime/files/node-file-system.ts';
import { completeSystem } from '../../runtime/system/system.ts';
import { bytelift } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';
import { toolsFor } from './machine-tools.ts';

const string = (path: string) => JSON.stringify(path).replace(/"$/, '\\0"');
const packedNames = (first: string, second: string) =>
  `\nfirst: .ascii ${string(first)}\nsecond: .ascii ${string(second)}`;

/** For each machine, the code of each operation, and a program around it whose status is 0 if that succeeded. */
const GUESTS = {
  beetle: {
    read: '(LITERAL) first (LITERAL) r CELL LIB',
    create: '(LITERAL) first (LITERAL) w CELL LIB',
    rename: '(LITERAL) first (LITERAL) second (LITERAL)I 11 LIB',
    remove: '(LITERAL) first (LITERAL)I 12 LIB',
    program: (code, first, second) => `${code} NEGATE HALT r: .word 0x72 w: .word 0x77${packedNames(first, second)}`,
  },
  smite: {
    read: 'FIRST (LITERAL) 0 OPEN-FILE',
    create: 'FIRST (LITERAL) 5 OPEN-FILE',
    rename: 'FIRST SECOND RENAME-FILE',
    remove: 'FIRST DELETE-FILE',
    program(code, first, second) {
      const operands = code
        .replace('FIRST', `(LITERAL) first (LITERAL) ${Buffer.byteLength(first)}`)
        .replace('SECOND', `(LITERAL) second (LITERAL) ${Buffer.byteLength(second)}`);
      return `${operands} NEGATE HALT${packedNames(first, second)}`;
    },
  },
  mit: {
    read: 'LIT first LIT_0 LIT 13 EXTRA 2',
    create: 'LIT first LIT 0x241 LIT 13 EXTRA 2',
    rename: 'LIT first LIT second LIT 22 EXTRA 2',
    remove: 'LIT first LIT 23 EXTRA 2',
    program: (code, first, second) => `${code} LIT_0 LT LIT_2 EXTRA 2${packedNames(first, second)}`,
  },
  ckpm: {
    read: 'ldc_i_0',
    create: 'push_s 0x241',
    program: (flags, first) =>
      `main: push_i first|${flags}|ldc_i_0|fopen|push_b 31|shr_i|neg_i|halt|.data|first: .string ${string(first)}`.replaceAll(
        '|',
        '\n',
      ),
  },
};

function createSandbox() {
  const root = scratchFolder({ 'box/inside': 'open', 'outside/secret': 'closed' });
  symlinkSync('../outside', join(root, 'box/up'));
  symlinkSync(join(root, 'outside'), join(root, 'box/absolute'));
  symlinkSync('../outside/secret', join(root, 'box/link'));
  symlinkSync('../outside/new', join(root, 'box/dangling'));
  return root;
}

describe.each(Object.entries(GUESTS))('%s', (format, { program, ...operations }) => {
  const { load } = toolsFor(format);

  test('neither .., an absolute path nor a link leads out of a folder', () => {
    const root = createSandbox();
    const statusOf = (code: string, first: string, second = '') => {
      const loaded = load(program(code, first, second), { memory: '16384' });
      const system = completeSystem({ folders: { '/': createNodeFileSystem(join(root, 'box')) } });
      return loaded.prepare({ system })(loaded.interpret())();
    };
    const { read, create, rename, remove } = operations;
    const folders = ['../outside', './../box/../outside', '/../outside', join(root, 'outside'), 'up', 'absolute'];
    for (const path of folders.flatMap((folder) => [`${folder}/secret`, `${folder}/new`])) {
      for (const code of Object.values(operations)) expect(statusOf(code, path, 'taken'), `${code}: ${path}`).toBe(1);
      if (rename) expect(statusOf(rename, 'inside', path), path).toBe(1);
    }
    expect([statusOf(read, 'link'), statusOf(create, 'link'), statusOf(create, 'dangling')]).toEqual([1, 1, 1]);

    expect([statusOf(read, 'inside'), statusOf(create, 'made')]).toEqual([0, 0]);
    if (rename) {
      expect([statusOf(rename, 'made', 'moved'), statusOf(remove, 'moved'), statusOf(remove, 'link')]).toEqual([
        0, 0, 0,
      ]);
    }
    expect(readdirSync(join(root, 'outside'))).toEqual(['secret']);
    expect(readFileSync(join(root, 'outside/secret'), 'utf8')).toBe('closed');
  });

  test('the command gives no folder but those of --dir', () => {
    const options = { cwd: createSandbox(), input: program(operations.read, 'box/inside', '') };
    const runWith = (folder: string) => bytelift(['run', '--format', format, '--dir', folder, '-'], options);
    expect([runWith('box'), runWith('outside')]).toEqual([0, 1].map((status) => ({ status, stdout: '', stderr: '' })));
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { bytelift, node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

const FUZZ = ['fuzz', '--format', 'wasm'];

test('a run ends with its totals', () => {
  const { status, stdout } = bytelift([...FUZZ, '--count', '3', '--engine', 'O0', '--option', 'splitThreshold=100']);
  expect(stdout).toMatch(/^interpreter: 3 programs.*\nO0: 3 programs.*\n3 agreed, 0 discarded .*, 0 mismatched\n$/);
  expect(status).toBe(0);
});

test('a mismatch is saved with the command that replays it', () => {
  const url = (path: string) => JSON.stringify(pathToFileURL(resolve(path)));
  const cwd = scratchFolder();
  // The real command is a bundle, whose table of ops is out of reach.
  writeFileSync(
    join(cwd, 'sabotaged.mjs'),
    `import { Command } from ${url('node_modules/commander/esm.mjs')};
    import { addFuzzCommand } from ${url('dist/src/cli/fuzz.js')};
    import { opNamed } from ${url('dist/src/ir/ops/index.js')};
    opNamed('i32.add').fold = (a, b) => a - b;
    const program = new Command();
    addFuzzCommand(program);
    await program.parseAsync();`,
  );
  const sabotaged = (args: string[]) => node(['sabotaged.mjs', ...args], { cwd });
  const found = sabotaged([...FUZZ, '--engine', 'optimised', '-o', 'saved']);
  expect(found.status).toBe(1);
  const replay = /^replay with: bytelift (.*)$/m.exec(found.stdout)?.[1].split(' ') ?? [];
  expect(readFileSync(join(cwd, replay[replay.length - 1]), 'utf8')).toMatch(/^\(module/);
  expect(sabotaged(replay)).toMatchObject({ status: 1, stdout: expect.stringContaining('1 mismatched') });
  expect(bytelift(replay, { cwd })).toMatchObject({ status: 0, stdout: expect.stringContaining('1 agreed') });
});

test.each([
  [['--count', 'many'], 'Give a whole number'],
  [['--option', 'fast'], 'unknown compiler option "fast"'],
  [['--option', 'splitThreshold'], 'takes a number'],
])('%s is a usage error', (args, message) => {
  expect(bytelift([...FUZZ, ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('a run that compares nothing does not pass', () => {
  const { status, stderr } = bytelift(['fuzz', '--format', 'dex', '--count', '1', '--engine', 'wasm']);
  expect(stderr).toContain('nothing was compared');
  expect(status).toBe(2);
});

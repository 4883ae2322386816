import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bytelift, LOCKED_DOWN, node } from '../../processes.ts';
import { scratchFolder } from '../../scratch.ts';
import { fixture, pathOf } from './support.ts';

test('run compiles the modules that the program loads from --dir', () => {
  const tree = scratchFolder({ 'lib/counter.dis': fixture('counter') });
  const { status, stdout } = bytelift(['run', pathOf('modules'), '--dir', `${tree}::/`]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^own data: 7 10\ncallback: 49\n/)]);
});

test('an uncaught exception gives a message and a failing status', () => {
  const stderr = `[Command] Broken: "fail:'/lib/counter.dis' file does not exist"\n`;
  expect(bytelift(['run', pathOf('modules'), '--engine', 'interpreter'])).toEqual({ status: 1, stdout: '', stderr });
});

test('several modules compile to one file that needs no compiler', () => {
  const folder = scratchFolder();
  expect(bytelift(['compile', pathOf('modules'), pathOf('counter'), '-o', join(folder, 'out.mjs')]).status).toBe(0);
  writeFileSync(join(folder, 'main.mjs'), "import { instantiate } from './out.mjs'; instantiate().exports.run();");
  expect(node([...LOCKED_DOWN, join(folder, 'main.mjs')]).stdout).toMatch(/^own data: 7 10\ncallback: 49\n/);
});

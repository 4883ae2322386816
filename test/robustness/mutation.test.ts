import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { FORMATS, formatNamed } from '../../dist/src/formats/registry.js';
import { examine } from '../../dist/src/fuzz/mutation/examine.js';
import { Mutants } from '../../dist/src/fuzz/mutation/mutants.js';
import { bytelift, CLI, node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

async function expectNoFault(format, paths: string[]) {
  const fuzzer = await format.fuzzer?.();
  const files = paths.map((name) => ({ name, bytes: new Uint8Array(readFileSync(name)) }));
  const mutants = new Mutants(format, fuzzer, files);
  const outcomes = new Set();
  for (let seed = 0; seed < 500; seed += 8) {
    const examination = examine(mutants.at(seed), { format, fuzzer, compiles: true });
    expect(examination.fault, `seed ${seed}`).toBeUndefined();
    outcomes.add(examination.outcomes[0]);
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(['compiled', 'refused as malformed']));
}

test.each(FORMATS.filter(({ fuzzer }) => fuzzer))('damaged $name programs are compiled or refused', (format) =>
  expectNoFault(format, []),
);

test.each([
  ['bpf', 'fixtures/bpf/firewall.o'],
  ['dis', 'fixtures/dis/counter.dis'],
])('damaged copies of the %s file %s are too', (name, path) => expectNoFault(formatNamed(name), [path]));

const MUTATE = ['fuzz', '--format', 'cm', '--mutate'];

/** Runs the command with a Cm disassembler that has `statement` for a fault. */
function withFault(statement: string, args: string[]) {
  const registry = JSON.stringify(pathToFileURL(resolve('dist/src/formats/registry.js')));
  const sabotage = `import { formatNamed } from ${registry}; formatNamed('cm').disassemble = () => { ${statement} };`;
  // Unlike `--import`, this reaches the worker on every version of Node.
  const cwd = scratchFolder({ 'sabotage.mjs': sabotage, 'preload.cjs': "import('./sabotage.mjs');" });
  return { cwd, ...node(['--require', './preload.cjs', CLI, ...MUTATE, ...args], { cwd }) };
}

test('a crash is saved with the command that replays it', () => {
  const { cwd, status, stdout } = withFault('null.name;', ['-o', 'saved']);
  expect(stdout).toMatch(/^seed \d+: failure\n {2}TypeError.*\n1 crashed\n.*1 failed\n$/s);
  expect([status, readdirSync(join(cwd, 'saved')).length]).toEqual([1, 1]);
  const replay = /^replay with: bytelift (.*)$/m.exec(stdout)[1].split(' ');
  expect(bytelift(replay, { cwd })).toMatchObject({ status: 0, stdout: expect.stringMatching(/^1 .*\n0 failed\n$/) });
});

test('a hang is stopped and named', () => {
  const { status, stdout } = withFault('for (;;);', []);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/^seed \d+: failure\n {2}it took over 2 seconds\n/)]);
});

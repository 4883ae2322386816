import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FORMATS } from '../../dist/src/formats/registry.js';
import { Choices } from '../../dist/src/fuzz/choices.js';
import { node } from '../processes.ts';
import { ENDLESS } from './endless.ts';

const FIXTURES = {
  bpf: 'fixtures/bpf/firewall.o',
  dis: 'fixtures/dis/counter.dis',
};

/** Compiles each job that the standard input lists, and prints a digest of all that it gives. */
const COMPILE_ALL = `
  import { createHash } from 'node:crypto';
  import { readFileSync } from 'node:fs';
  import { compile } from 'bytelift';
  for (const { content, options } of JSON.parse(readFileSync(0, 'utf8'))) {
    const output = JSON.stringify(compile(Buffer.from(content, 'hex'), options));
    console.log(options.format, createHash('sha256').update(output).digest('hex'));
  }`;

async function jobsFor(format) {
  const fuzzer = await format.fuzzer?.();
  const fixture = FIXTURES[format.name];
  const programs = [ENDLESS[format.name], fuzzer?.generate(new Choices(1, 2)), fixture && readFileSync(fixture)];
  return programs.filter(Boolean).map((program) => ({
    content: Buffer.from(program).toString('hex'),
    options: { format: format.name, settings: fuzzer?.settings, sourceMap: true },
  }));
}

test('in every format, output depends on neither the process nor what was compiled before', async () => {
  const jobs = (await Promise.all(FORMATS.map(jobsFor))).flat();
  const digests = (list, env) => {
    const options = { input: JSON.stringify(list), env: { ...process.env, ...env } };
    const { stdout, stderr } = node(['--input-type=module', '--eval', COMPILE_ALL], options);
    expect(stderr).toBe('');
    return stdout.trim().split('\n');
  };
  const forward = digests(jobs, { LC_ALL: 'C', TZ: 'UTC' });
  const backward = digests([...jobs].reverse(), { LC_ALL: 'tr_TR.UTF-8', TZ: 'Asia/Tokyo' });
  expect(new Set(forward.map((line) => line.split(' ')[0])).size).toBe(FORMATS.length);
  expect(backward.reverse()).toEqual(forward);
});

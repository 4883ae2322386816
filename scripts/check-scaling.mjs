// Compiles each of large-modules.mjs at a tenth of its size and at full size, each time in a new process. Ten times the
// input may take twelve times the processor time and memory. The large output must load on Node and Bun, and give
// what the interpreter gives.
//
//   node scripts/check-scaling.mjs [NAME...]

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { interpret } from 'bytelift';
import { assemble } from '../dist/src/formats/wasm/text/assemble.js';
import { LARGE_MODULES } from './large-modules.mjs';
import { runChecks } from './run-checks.mjs';
import { installTools } from './tools.mjs';

const ALLOWED_EXCESS = 1.2;
const INPUTS = [0, 5, 101];

/** Loading the compiler does not count, in time or in memory. */
const COMPILE = `
import { readFileSync, writeFileSync } from 'node:fs';
import { compile } from ${JSON.stringify(import.meta.resolve('bytelift'))};
const before = process.resourceUsage();
const { code } = compile(readFileSync('large.wasm'));
const after = process.resourceUsage();
const growth = (key) => after[key] - before[key];
writeFileSync('large.mjs', code);
const seconds = (growth('userCPUTime') + growth('systemCPUTime')) / 1e6;
console.log(JSON.stringify({ seconds, memory: growth('maxRSS') / 1e3, output: code.length / 1e6 }));`;

/** On Linux a process starts with its parent's peak of memory, so the compiler's parent must be a small one. */
const LAUNCH = `
import { execFileSync } from 'node:child_process';
execFileSync(process.execPath, ['compile.mjs'], { stdio: 'inherit' });`;

const RUN = `
import { instantiate } from './large.mjs';
const { run } = instantiate().exports;
console.log(JSON.stringify([${INPUTS}].map((input) => run(input))));`;

const bun = join(installTools('scaling', ['bun@1']).folder, 'node_modules/.bin/bun');
const folder = mkdtempSync(join(tmpdir(), 'bytelift-scaling-'));
writeFileSync(join(folder, 'compile.mjs'), COMPILE);
writeFileSync(join(folder, 'launch.mjs'), LAUNCH);
writeFileSync(join(folder, 'run.mjs'), RUN);

function runScript(host, script) {
  return JSON.parse(execFileSync(host, [script], { cwd: folder, encoding: 'utf8', stdio: 'pipe' }));
}

function measure(text) {
  const bytes = assemble(text);
  writeFileSync(join(folder, 'large.wasm'), bytes);
  return { bytes, ...runScript(process.execPath, 'launch.mjs') };
}

function check(name) {
  assert(name in LARGE_MODULES, `choose from ${Object.keys(LARGE_MODULES).join(', ')}`);
  const [size, textOf] = LARGE_MODULES[name];
  const [small, large] = [size / 10, size].map((count) => measure(textOf(count)));
  const inputGrowth = large.bytes.length / small.bytes.length;
  const growthOf = (cost) => large[cost] / small[cost];
  const report = (cost, unit) => `${large[cost].toFixed(1)} ${unit} (x${growthOf(cost).toFixed(1)})`;
  console.log(
    `${name}: ${(large.bytes.length / 1e6).toFixed(1)} MB (x${inputGrowth.toFixed(1)}) takes ` +
      `${report('seconds', 's')} and ${report('memory', 'MB')}, and gives ${report('output', 'MB')}`,
  );

  const { run } = interpret(large.bytes).instantiate().exports;
  const expected = INPUTS.map((input) => run(input));
  for (const host of [process.execPath, bun]) assert.deepEqual(runScript(host, 'run.mjs'), expected, host);
  for (const cost of ['seconds', 'memory']) {
    assert(growthOf(cost) <= ALLOWED_EXCESS * inputGrowth, `${cost}: more than linear`);
  }
}

try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(LARGE_MODULES);
  await runChecks(Object.fromEntries(names.map((name) => [name, () => check(name)])));
} finally {
  rmSync(folder, { recursive: true });
}

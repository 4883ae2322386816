// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses every entry point.
// Both are made from the last commit.
//
//   node scripts/check-install.mjs

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runChecks } from './run-checks.mjs';

const PI = '3.1415926535\n';

const LIBRARY_USE = `
import { readFileSync } from 'node:fs';
import { compile, interpret } from 'bytelift';
import { WebAssembly as Polyfill } from 'bytelift/polyfill';
import bytelift from 'bytelift/unplugin';
import { createWasi } from 'bytelift/wasi';
import { nodeStreams } from 'bytelift/wasi/node';
import * as compiled from './pi.mjs';

const bytes = readFileSync('pi.wasm');
const polyfilled = { instantiate: (imports) => new Polyfill.Instance(new Polyfill.Module(bytes), imports) };
for (const { instantiate } of [compiled, interpret(bytes), polyfilled]) {
  const wasi = createWasi({ args: ['pi', '10'], ...nodeStreams() });
  wasi.start(instantiate(wasi.imports));
}
console.log(compile(bytes).code === readFileSync('pi.mjs', 'utf8'), WebAssembly === Polyfill, bytelift.rollup().name);
`;

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'bytelift-install-'));

function run(cwd, program, ...args) {
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
}

function installAndUse(name, specifier) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  writeFileSync(join(folder, 'main.mjs'), LIBRARY_USE);
  copyFileSync(join(root, 'fixtures/wasm/c/pi.wasm'), join(folder, 'pi.wasm'));
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', specifier);
  const bytelift = (...args) => run(folder, join(folder, 'node_modules/.bin/bytelift'), ...args);
  assert.equal(bytelift('run', 'pi.wasm', '--', '10'), PI);
  bytelift('compile', 'pi.wasm', '-o', 'pi.mjs');
  const printed = run(folder, process.execPath, '--jitless', '--import', 'bytelift/register', 'main.mjs');
  assert.equal(printed, `${PI.repeat(3)}true true bytelift\n`);
}

function pack() {
  const clone = join(scratch, 'clone');
  run(scratch, 'git', 'clone', '--quiet', root, clone);
  run(clone, 'npm', 'ci', '--no-audit', '--no-fund', '--ignore-scripts');
  run(clone, 'npm', 'pack');
  return join(
    clone,
    readdirSync(clone).find((name) => name.endsWith('.tgz')),
  );
}

try {
  await runChecks({
    'from npm pack': () => installAndUse('packed', pack()),
    'from a git URL': () => installAndUse('git', `git+${pathToFileURL(root)}`),
  });
} finally {
  rmSync(scratch, { recursive: true });
}

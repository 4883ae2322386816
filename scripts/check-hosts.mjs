// Runs compiled real programs on Node, Node 24, Bun, Hermes and QuickJS: two C programs on `bytelift/wasi`, and the
// unmodified package hash-wasm through the plugin.
//
//   node scripts/check-hosts.mjs

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile } from 'bytelift';
import bytelift from 'bytelift/unplugin';
import { build } from 'esbuild';
import { runChecks } from './run-checks.mjs';
import { installTools } from './tools.mjs';

const FAULTY = `(module (memory 1)
  (func (export "load") (param i32) (result i64) (i64.load (local.get 0)))
  (func (export "grow") (result i32) (memory.grow (i32.const 1)))
  (func $recurse (export "recurse") (result i32) (i32.add (call $recurse) (i32.const 1))))`;

const APPLICATION = `
import { sha512 } from 'hash-wasm';
import { createMemoryFileSystem, createWasi } from ${JSON.stringify(fileURLToPath(import.meta.resolve('bytelift/wasi')))};
import * as faulty from './faulty.js';
import * as pi from './pi.js';
import * as words from './words.js';

function run(program, options) {
  const wasi = createWasi(options);
  wasi.start(program.instantiate(wasi.imports));
}

function attempt(action) {
  try {
    return action();
  } catch (error) {
    return /stack/i.test(error.message) ? 'stack exhausted' : String(error);
  }
}

run(pi, { args: ['pi', '40'] });
run(words, { args: ['words', 'text'], env: { TOP: '1' }, folders: { '/': createMemoryFileSystem({ text: 'b a b' }) } });
const { load, grow, recurse } = faulty.instantiate().exports;
for (const action of [() => load(65530), () => load(-1), recurse, grow, () => load(65530)]) console.log(String(attempt(action)));
sha512(Uint8Array.of(1, 2, 3)).then(console.log, (error) => console.log(String(error)));
`;

const EXPECTED = `3.1415926535897932384626433832795028841971
b 2 66.7%
RuntimeError: out of bounds memory access
RuntimeError: out of bounds memory access
stack exhausted
1
0
${createHash('sha512')
  .update(Uint8Array.of(1, 2, 3))
  .digest('hex')}
`;

const tools = installTools('hosts', [
  'node@24',
  'bun@1',
  'hermes-engine-cli@0.12.0',
  'quickjs-emscripten@0',
  '@babel/core@7',
  '@babel/plugin-transform-classes@7',
  'hash-wasm@4.13.0',
]);
const folder = mkdtempSync(join(tools.folder, 'application-'));
const bundle = join(folder, 'bundle.js');

async function buildBundle() {
  for (const name of ['pi', 'words']) {
    const bytes = readFileSync(new URL(`../fixtures/wasm/c/${name}.wasm`, import.meta.url));
    writeFileSync(join(folder, `${name}.js`), compile(bytes).code);
  }
  writeFileSync(join(folder, 'faulty.js'), compile(FAULTY).code);
  writeFileSync(join(folder, 'main.js'), APPLICATION);
  const entryPoints = [join(folder, 'main.js')];
  await build({ entryPoints, outfile: bundle, bundle: true, target: 'es2017', plugins: [bytelift.esbuild()] });
}

function runProgram(program, ...args) {
  return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' });
}

function installed(path) {
  return join(tools.folder, 'node_modules', path);
}

/** Hermes 0.12 has no `class`, which React Native's builds remove with Babel too, and it prints with `print`. */
function runOnHermes() {
  const plugins = [tools.require('@babel/plugin-transform-classes')];
  const { code } = tools.require('@babel/core').transformFileSync(bundle, { plugins, compact: true });
  const script = join(folder, 'hermes.js');
  writeFileSync(script, `var console = { log: print };\n${code}`);
  const platform = process.platform === 'darwin' ? 'osx' : 'linux64';
  return runProgram(installed(`hermes-engine-cli/${platform}-bin/hermes`), '-w', script);
}

async function runOnQuickJs() {
  const context = (await tools.require('quickjs-emscripten').getQuickJS()).newContext();
  context.runtime.setMaxStackSize(100_000);
  const evaluate = (code) => context.unwrapResult(context.evalCode(code));
  evaluate('var printed = "", console = { log(line) { printed += line + "\\n"; } };');
  evaluate(readFileSync(bundle, 'utf8'));
  context.runtime.executePendingJobs();
  return context.getString(evaluate('printed'));
}

const LOCKED_DOWN = ['--jitless', '--disallow-code-generation-from-strings'];

const HOSTS = {
  [`Node ${process.versions.node}`]: () => runProgram(process.execPath, bundle),
  [`Node ${process.versions.node}, without a JIT`]: () => runProgram(process.execPath, ...LOCKED_DOWN, bundle),
  'Node 24': () => runProgram(installed('node/bin/node'), bundle),
  Bun: () => runProgram(installed('.bin/bun'), bundle),
  Hermes: runOnHermes,
  QuickJS: runOnQuickJs,
};

try {
  await buildBundle();
  const checks = Object.entries(HOSTS).map(([name, run]) => [name, async () => assert.equal(await run(), EXPECTED)]);
  await runChecks(Object.fromEntries(checks));
} finally {
  rmSync(folder, { recursive: true });
}

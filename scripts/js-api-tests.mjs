// Runs the JS API tests of WebAssembly/spec against the polyfill, each file in a process of its own.
//
//   node scripts/js-api-tests.mjs CHECKOUT [--limits] [FILE...]
//
// limits.any.js builds modules of up to a gigabyte and takes minutes, so it runs only with --limits.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { runInThisContext } from 'node:vm';

/** The tests that cannot pass, as `[file, pattern for the name, reason]`. docs/api.md lists the same. */
const EXCEPTIONS = [
  [
    'memory/grow.any.js',
    /^Growing shared memory/,
    'in JavaScript, two buffers of different lengths cannot share their bytes',
  ],
];

const RESULTS_DESCRIPTOR = 3;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { limits: { type: 'boolean' }, child: { type: 'boolean' } },
});
const [checkout = '', ...chosen] = positionals;
const suite = join(checkout, 'test/js-api');

async function runInThisProcess(file) {
  delete globalThis.WebAssembly;
  await import('bytelift/register');
  globalThis.self = globalThis;
  // table/grow-memory64.any.js uses this helper of table/grow.any.js without loading it.
  globalThis.nulls = (count) => new Array(count).fill(null);
  const load = (path) => runInThisContext(readFileSync(path, 'utf8'), { filename: path });
  load(join(checkout, 'test/harness/testharness.js'));
  globalThis.add_completion_callback((tests, harness) => {
    const results = tests.map(({ name, status, message }) => ({ name, passed: status === 0, message }));
    if (harness.status !== 0) results.push({ name: 'the harness', passed: false, message: harness.message });
    writeFileSync(RESULTS_DESCRIPTOR, JSON.stringify(results));
  });
  const path = join(suite, file);
  for (const [, script] of readFileSync(path, 'utf8').matchAll(/^\/\/ META: script=(.*)/gm)) {
    load(script.startsWith('/') ? join(suite, script.replace('/wasm/jsapi/', '')) : join(dirname(path), script));
  }
  load(path);
}

function runInChild(file) {
  const args = [...process.execArgv, fileURLToPath(import.meta.url), '--child', checkout, file];
  const { output } = spawnSync(process.execPath, args, {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const results = output[RESULTS_DESCRIPTOR];
  return results ? JSON.parse(results) : [{ name: 'the file', passed: false, message: output[2] }];
}

function runSuite() {
  const all = readdirSync(suite, { recursive: true }).filter((file) => file.endsWith('.any.js'));
  const files = chosen.length > 0 ? chosen : all.sort().filter((file) => options.limits || file !== 'limits.any.js');
  const counts = { passed: 0, failed: 0, excepted: 0 };
  for (const file of files) {
    for (const { name, passed, message } of runInChild(file)) {
      const exception = EXCEPTIONS.find(([where, pattern]) => where === file && pattern.test(name));
      if (passed) {
        counts.passed++;
        continue;
      }
      counts[exception ? 'excepted' : 'failed']++;
      console.log(`${exception ? 'known' : 'FAILED'}: ${file}: ${name}: ${exception?.[2] ?? message}`);
    }
  }
  console.log(`${counts.excepted} known exceptions\n${counts.passed} passed, ${counts.failed} failed`);
  process.exitCode = counts.failed === 0 && counts.passed > 0 ? 0 : 1;
}

if (checkout === '' || !existsSync(suite)) {
  console.error('usage: js-api-tests.mjs CHECKOUT [--limits] [FILE...]\nCHECKOUT is a copy of WebAssembly/spec.');
  process.exit(2);
}
if (options.child) await runInThisProcess(chosen[0]);
else runSuite();

// Checks that a program which allocates and drops 2 GiB of lists, strings and cycles stays under 300 MB.
//
//   node scripts/dis/memory.mjs [interpreter]
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { captureOutput } from '../../dist/runtime/system/streams.js';
import { compile, interpret } from '../../dist/src/index.js';

const MEBIBYTES = 2048;
const LIMIT = 300e6;

const bytes = readFileSync(new URL('../../fixtures/dis/churn.dis', import.meta.url));
const { instantiate } =
  process.argv[2] === 'interpreter'
    ? interpret(bytes)
    : await import(`data:text/javascript,${encodeURIComponent(compile(bytes).code)}`);
const stdout = captureOutput();
assert.equal(instantiate({ args: ['churn', String(MEBIBYTES)], stdout }).exports.run(), 0);
const peak = 1024 * process.resourceUsage().maxRSS;
console.log(`${stdout.text().trim()}; the process peaked at ${Math.round(peak / 1e6)} MB`);
assert.ok(Number.parseInt(stdout.text(), 10) >= MEBIBYTES && peak < LIMIT);

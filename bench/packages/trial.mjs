// node trial.mjs WORKLOAD ENGINE SECONDS: one pairing, in a process of its own. Its last line of output is the result.
import { createHash } from 'node:crypto';
import { bestTime } from '../support/best-time.mjs';
import { ENGINES } from './engines.mjs';
import { WORKLOADS } from './workloads.mjs';

const [workload, engine, seconds] = process.argv.slice(2);

// Glue that looks at these makes Node load an HTTP parser, which is Wasm too.
for (const name of ['fetch', 'Request', 'Response']) delete globalThis[name];
globalThis.WebAssembly = await ENGINES[engine]();

const startedAt = performance.now();
const step = await WORKLOADS[workload].start();
const readyAt = performance.now();
const firstOutput = await step();
const firstResult = performance.now() - startedAt;

let lastOutput = firstOutput;
const repeat = async () => {
  lastOutput = await step();
};
// With no time to repeat in, the first step is the only one.
const best = Number(seconds) > 0 ? await bestTime(repeat, Number(seconds)) : performance.now() - readyAt;

const digest = createHash('sha256').update(firstOutput).update(lastOutput).digest('hex');
process.stdout.write(`\n${JSON.stringify({ firstResult, best, digest })}\n`, () => process.exit());

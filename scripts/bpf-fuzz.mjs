// A faster `bytelift fuzz --format bpf`, for long runs: optimised code only, and one copy of the runtime for all
// programs. `bytelift fuzz --format bpf --seed N --count 1` reduces a mismatch that it finds.
//
//   node scripts/bpf-fuzz.mjs FIRST_SEED COUNT
import { loadBpf } from '../dist/runtime/bpf/instance.js';
import { compileOnDemand } from '../dist/src/compiler.js';
import { bpf } from '../dist/src/formats/bpf/index.js';
import { Driver } from '../dist/src/fuzz/driver.js';
import { findDominators } from '../dist/src/ir/analysis/dominators.js';
import { findLoops } from '../dist/src/ir/analysis/loops.js';

const REPORT_INTERVAL = 1000;

const [first, count] = process.argv.slice(2).map(Number);
if (!(first >= 0 && count > 0)) throw new Error('usage: bpf-fuzz.mjs FIRST_SEED COUNT');

const irreducible = new Set();
let seed = first;

function notingIrreducible(build) {
  return () => {
    const fn = build();
    if (!findLoops(fn.blocks, findDominators(fn.blocks)).reducible) irreducible.add(seed);
    return fn;
  };
}

function build(program) {
  const module = program.lift();
  const functions = module.functions.map((fn) => ({ ...fn, build: fn.build && notingIrreducible(fn.build) }));
  const link = compileOnDemand({ ...module, functions });
  return { instantiate: (host) => loadBpf(link, host, module.loader.description) };
}

const driver = new Driver({ format: bpf, fuzzer: await bpf.fuzzer(), engines: [{ name: 'compiled', build }] });
let agreed = 0;
for (let done = 1; done <= count; done++, seed++) {
  const verdict = driver.checkSeed(seed);
  if (verdict.kind === 'agreed') agreed++;
  else console.log(`seed ${seed}: ${verdict.description ?? verdict.kind}`);
  if (done % REPORT_INTERVAL === 0 || done === count) {
    console.log(`${agreed} of ${done} programs agreed; ${irreducible.size} had irreducible loops`);
  }
}
process.exitCode = agreed === count ? 0 : 1;

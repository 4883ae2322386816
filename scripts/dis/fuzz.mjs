// A faster `bytelift fuzz --format dis`, for long runs: optimised code only, functions compiled as they are reached,
// and one copy of the runtime. `bytelift fuzz --format dis --seed N --count 1` reduces a mismatch that it finds.
// It sets no deadline, so a loop that was compiled wrongly shows as a run that stops reporting.
//
//   node scripts/dis/fuzz.mjs FIRST_SEED COUNT
import { loadDis } from '../../dist/runtime/dis/index.js';
import { compileOnDemand } from '../../dist/src/compiler.js';
import { dis } from '../../dist/src/formats/dis/index.js';
import { Driver } from '../../dist/src/fuzz/driver.js';

const REPORT_INTERVAL = 2000;

const [first, count] = process.argv.slice(2).map(Number);
if (!(first >= 0 && count > 0)) throw new Error('usage: fuzz.mjs FIRST_SEED COUNT');

function build(program) {
  const module = program.lift();
  const link = compileOnDemand(module);
  return { instantiate: (host) => loadDis(link, host, module.loader.description) };
}

const driver = new Driver({ format: dis, fuzzer: await dis.fuzzer(), engines: [{ name: 'compiled', build }] });
let agreed = 0;
for (let done = 1; done <= count; done++) {
  const seed = first + done - 1;
  const verdict = driver.checkSeed(seed);
  if (verdict.kind === 'agreed') agreed++;
  else console.log(`seed ${seed}: ${verdict.description ?? verdict.kind}`);
  if (done % REPORT_INTERVAL === 0 || done === count) console.log(`${agreed} of ${done} modules agreed`);
}
process.exitCode = agreed === count ? 0 : 1;

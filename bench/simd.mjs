// Compares C built with and without -msimd128, both compiled by Bytelift. The kernels are in fixtures/wasm/simd.
//
//   node bench/simd.mjs [KERNEL...]
//
// A time is the least CPU time of several alternating runs. It exits with 1 if any checksum differs from native's.
import { readFileSync } from 'node:fs';
import { compile } from '../dist/src/index.js';

const SAMPLE_MILLISECONDS = 20;
const SAMPLES = 12;

const read = (name) => readFileSync(new URL(`../fixtures/wasm/simd/${name}.wasm`, import.meta.url));

async function compiled(name) {
  const { code } = compile(read(name));
  const { instantiate } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  return instantiate({}).exports;
}

function cpuMilliseconds(action) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Doubles the work until a sample is long enough, which also warms both builds up. */
function chooseRounds(builds) {
  for (let rounds = 256; ; rounds *= 2) {
    const times = builds.map((run) => Math.min(...[1, 2, 3].map(() => cpuMilliseconds(() => run(rounds)))));
    if (Math.max(...times) >= SAMPLE_MILLISECONDS) return rounds;
  }
}

const [scalar, simd] = [await compiled('scalar'), await compiled('simd')];
const native = new WebAssembly.Instance(new WebAssembly.Module(read('scalar'))).exports;
const allKernels = Object.keys(native).filter((name) => typeof native[name] === 'function');
const kernels = process.argv.length > 2 ? process.argv.slice(2) : allKernels;
const row = (...cells) =>
  console.log(
    cells[0].padEnd(16) +
      cells
        .slice(1)
        .map((cell) => cell.padStart(12))
        .join(''),
  );

row('kernel', 'scalar, us', 'SIMD, us', 'ratio');
const ratios = kernels.map((name) => {
  if (!allKernels.includes(name)) throw new Error(`the kernels are ${allKernels.join(', ')}`);
  const builds = [scalar[name], simd[name]];
  const rounds = chooseRounds(builds);
  if (builds.some((run) => run(rounds) !== native[name](rounds))) throw new Error(`${name} gives a wrong checksum`);
  const best = [Infinity, Infinity];
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (const [index, run] of builds.entries())
      best[index] = Math.min(
        best[index],
        cpuMilliseconds(() => run(rounds)),
      );
  }
  row(name, ...best.map((time) => ((1000 * time) / rounds).toFixed(1)), (best[1] / best[0]).toFixed(2));
  return best[1] / best[0];
});
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
row('geometric mean', '', '', mean.toFixed(2));
row('worst', '', '', Math.max(...ratios).toFixed(2));

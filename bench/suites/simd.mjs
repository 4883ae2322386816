// The C kernels of fixtures/wasm/simd, built with and without -msimd128, and both compiled by Bytelift.
import { readFileSync } from 'node:fs';
import { loadCompiled, timeEngines } from '../support/measure.mjs';

const ROUNDS = 256;

const read = (name) => readFileSync(new URL(`../../fixtures/wasm/simd/${name}.wasm`, import.meta.url));
const compiledExports = async (name) => (await loadCompiled(read(name))).instantiate({}).exports;

export async function* measure(isWanted) {
  const [scalar, simd] = [await compiledExports('scalar'), await compiledExports('simd')];
  const native = new WebAssembly.Instance(new WebAssembly.Module(read('scalar'))).exports;
  for (const name of Object.keys(native)) {
    if (typeof native[name] !== 'function' || !isWanted(name)) continue;
    const steps = { 'without SIMD': () => scalar[name](ROUNDS), 'with SIMD': () => simd[name](ROUNDS) };
    yield await timeEngines(name, steps, { expected: native[name](ROUNDS) });
  }
}

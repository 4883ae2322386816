// The ways of loading a program through the public interface, for the checks, the tests and the benchmarks.
import { compile, interpret } from '../dist/src/index.js';

/** Takes the arguments of `compile`, and gives what the module exports. */
export function loadCompiled(content, options) {
  const exports = {};
  new Function('exports', compile(content, { ...options, module: 'cjs' }).code)(exports);
  return exports;
}

export const ENGINES = {
  interpreter: interpret,
  '-O0': (content, options) => loadCompiled(content, { ...options, optimise: false }),
  compiled: loadCompiled,
  wasm: (content, options) => loadCompiled(content, { ...options, emit: 'wasm' }),
};

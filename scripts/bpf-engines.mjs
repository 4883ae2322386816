// The ways of loading an eBPF program. Each takes the arguments of `compile`, and gives `{ instantiate }`.
import { compile, interpret } from '../dist/src/index.js';

function compiler(choices) {
  return (content, options) => {
    const exports = {};
    new Function('exports', compile(content, { ...options, ...choices, module: 'cjs' }).code)(exports);
    return exports;
  };
}

export const ENGINES = {
  interpreter: interpret,
  '-O0': compiler({ optimise: false }),
  compiled: compiler({}),
  wasm: compiler({ emit: 'wasm' }),
};

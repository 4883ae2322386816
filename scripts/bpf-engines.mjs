// The ways of loading an eBPF program. Each takes the arguments of `compile`, and gives `{ instantiate }`.
import { compile, interpret } from '../dist/src/index.js';

function compiler(optimise) {
  return (content, options) => {
    const exports = {};
    new Function('exports', compile(content, { ...options, optimise, module: 'cjs' }).code)(exports);
    return exports;
  };
}

export const ENGINES = { interpreter: interpret, '-O0': compiler(false), compiled: compiler(true) };

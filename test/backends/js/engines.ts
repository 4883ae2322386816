// The ways in which the tests of the back end run WebAssembly text.

import { type CompilerOptions, loadOnDemand } from '../../../src/compiler.ts';
import { wasm } from '../../../src/formats/wasm/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { codeOf } from '../../ir/functions.ts';

export function programOf(source: string | Uint8Array) {
  return wasm.load([{ name: undefined, bytes: typeof source === 'string' ? assemble(source) : source }], {});
}

export function compiledWith(options: CompilerOptions) {
  return (program) => new Function(codeOf(program.lift(), options))();
}

/** Each makes an `Executable` of a program. */
export const COMPILERS = {
  O0: compiledWith({ optimise: false }),
  optimised: compiledWith({}),
  'no-jit': compiledWith({ jit: false }),
  'on-demand': (program) => loadOnDemand(program.lift(), { verify: true }),
};

export const ENGINES = { interpreter: (program) => program.interpret(), ...COMPILERS };

/** A result, or `trap` for a `RuntimeError` of any implementation. */
export function outcomeOf(action: () => unknown) {
  try {
    return action();
  } catch (error) {
    if (error.name === 'RuntimeError') return 'trap';
    throw error;
  }
}

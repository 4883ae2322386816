// The ways of running a program that are compared with its interpreter.

import { type CompilerOptions, compileModule, loadAsWasm, loadOnDemand } from '../compiler.ts';
import type { Executable, Program, RunRequest } from '../formats/format.ts';
import type { IrModule } from '../ir/module.ts';
import { InputError } from '../support/errors.ts';

export interface Engine extends Pick<RunRequest, 'translate'> {
  readonly name: string;
  /** Whether it is the host's implementation, not ours. */
  readonly isNative?: boolean;
  /** Whether it is our code on the host's WebAssembly, which has its own words for a trap. */
  readonly isWasm?: boolean;
  /** Gives `undefined` if the engine lacks something that the program uses. */
  build(program: Program): Executable | undefined;
}

export const INTERPRETER: Engine = { name: 'interpreter', build: (program) => program.interpret() };

function aheadOfTime(name: string, options: CompilerOptions): Engine {
  const translate = (module: IrModule): Executable =>
    new Function(compileModule(module, { ...options, module: 'function-body' }).code)();
  return { name, translate, build: (program) => translate(program.lift()) };
}

/**
 * The polyfill's way, and the quickest, since all programs share one copy of the runtime. Of the modules that have a
 * loader, it applies to those that `run` compiles so, and to those that keep their state in a memory.
 */
function onDemand(name: string, options: CompilerOptions): Engine {
  const translate = (module: IrModule): Executable => loadOnDemand(module, options);
  const build = (program: Program): Executable | undefined => {
    const module = program.lift();
    const applies = module.loader === undefined || module.isMostlyCold || module.memories.length > 0;
    return applies ? translate(module) : undefined;
  };
  return { name, translate, build };
}

/** The host may refuse the output only if it refuses the input too. */
function asWasm(name: string, options: CompilerOptions): Engine {
  const translate = (module: IrModule): Executable => loadAsWasm(module, options);
  const build = (program: Program): Executable | undefined => {
    try {
      return translate(program.lift());
    } catch (error) {
      if (error instanceof InputError && program.native && program.native() === undefined) return undefined;
      throw error;
    }
  };
  return { name, isWasm: true, translate, build };
}

/** `extra` is given to every engine that compiles. */
export function createEngines(extra: CompilerOptions = {}): Engine[] {
  return [
    aheadOfTime('O0', { ...extra, optimise: false }),
    aheadOfTime('optimised', extra),
    aheadOfTime('exact-nan', { ...extra, exactNan: true }),
    aheadOfTime('no-jit', { ...extra, jit: false }),
    onDemand('on-demand', extra),
    asWasm('wasm', extra),
    asWasm('wasm-O0', { ...extra, optimise: false }),
    { name: 'native', isNative: true, build: (program) => program.native?.() },
  ];
}

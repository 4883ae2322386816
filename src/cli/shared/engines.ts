// The engines that `--engine` chooses among.

import { compileFunction } from 'node:vm';
import { Option } from 'commander';
import { compileModule, compileToWasm, loadAsWasm, loadOnDemand } from '../../compiler.ts';
import type { Executable, Program, RunRequest } from '../../formats/format.ts';
import { explained, type Input, refuseWasmOutput } from '../../formats/input.ts';
import type { IrModule } from '../../ir/module.ts';
import { withFuel, withImportedFuel } from '../../passes/fuel.ts';
import { requireWebAssembly } from '../../support/host-wasm.ts';
import { type CodeFlags, codeOptionsOf } from './code-options.ts';
import { withProgressBar } from './progress.ts';

export const ENGINE_NAMES = ['js', 'wasm', 'interpreter'] as const;

export type EngineName = (typeof ENGINE_NAMES)[number];

export interface GuestEngine extends Pick<RunRequest, 'translate'> {
  build(): Executable;
}

export function engineOption(): Option {
  const option = new Option('--engine <name>', 'JavaScript, WebAssembly, or the reference interpreter');
  return option.choices(ENGINE_NAMES).default('js');
}

function canEvaluate(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

export function engineFor(
  { input, program }: { readonly input: Input; readonly program: Program },
  name: EngineName,
  flags: CodeFlags & Pick<RunRequest, 'invoke'>,
): GuestEngine {
  const { fuel } = flags;
  if (name === 'interpreter') return { build: () => explained(input, () => program.interpret(fuel)) };
  if (name === 'wasm') {
    refuseWasmOutput(input);
    requireWebAssembly();
  }
  const load = (module: IrModule, onProgress?: (done: number, total: number) => void): Executable => {
    const options = { ...codeOptionsOf(flags), module: 'function-body', onProgress } as const;
    if (name === 'wasm' && (module.loader === undefined || canEvaluate())) return loadAsWasm(module, options);
    if (module.isMostlyCold && canEvaluate()) return loadOnDemand(module, options);
    const { code } = name === 'wasm' ? compileToWasm(module, options) : compileModule(module, options);
    // Unlike `new Function`, this works where Node was told to make no code from strings.
    return compileFunction(code)();
  };
  return {
    translate: (module) => load(fuel === undefined ? module : withImportedFuel(module)),
    build: () =>
      explained(input, () =>
        withProgressBar('compiling', (onProgress) => load(withFuel(program.lift(flags), fuel), onProgress)),
      ),
  };
}

import type { Instance } from '../../runtime/instance.ts';
import { compileOnDemand } from '../compiler.ts';
import { liftModule } from '../formats/wasm/lift/index.ts';
import type { WasmModule } from '../formats/wasm/module.ts';

/** A host that has no WebAssembly has nearly always turned off its JIT too. Read before the polyfill is installed. */
const jit = (globalThis as { WebAssembly?: unknown }).WebAssembly !== undefined;

/** Makes instances of a validated module. Nothing is compiled before the first, and no function before its first call. */
export function createInstantiator(module: WasmModule): (imports?: object) => Instance {
  let instantiate: ((imports: unknown) => Instance) | undefined;
  return (imports) => {
    instantiate ??= compileOnDemand(liftModule(module), { jit });
    return instantiate(imports);
  };
}

import type { Instance } from '../../runtime/instance.ts';
import { compileOnDemand } from '../compiler.ts';
import { liftModule } from '../formats/wasm/lift/index.ts';
import type { WasmModule } from '../formats/wasm/module.ts';

/** Makes instances of a validated module. Nothing is compiled before the first, and no function before its first call. */
export function createInstantiator(module: WasmModule): (imports?: object) => Instance {
  let instantiate: ((imports: unknown) => Instance) | undefined;
  return (imports) => {
    instantiate ??= compileOnDemand(liftModule(module));
    return instantiate(imports);
  };
}

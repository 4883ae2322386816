// `bytelift/polyfill`: the standard JS API, compiling at run time.

import { CompileError, type EngineModule } from '../../runtime/js-api/engine.ts';
import { createNamespace, type WebAssemblyNamespace } from '../../runtime/js-api/namespace.ts';
import { decodeModule } from '../formats/wasm/decode/index.ts';
import { shapeOfModule } from '../formats/wasm/shape.ts';
import { validateModule } from '../formats/wasm/validate/index.ts';
import { InputError } from '../support/errors.ts';
import { createInstantiator } from './instantiator.ts';

function compile(bytes: Uint8Array): EngineModule {
  try {
    const module = decodeModule(bytes);
    validateModule(module);
    return { ...shapeOfModule(module), instantiate: createInstantiator(module) };
  } catch (error) {
    throw error instanceof InputError ? new CompileError(error.message) : error;
  }
}

export const WebAssembly: WebAssemblyNamespace = createNamespace({ compile });

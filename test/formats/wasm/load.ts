import { decodeModule } from '../../../src/formats/wasm/decode/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { validateModule } from '../../../src/formats/wasm/validate/index.ts';
import { InputError } from '../../../src/support/errors.ts';

export function load(source: string | Uint8Array) {
  const module = decodeModule(typeof source === 'string' ? assemble(source) : source);
  validateModule(module);
  return module;
}

/** Why a module is refused, as `kind: reason`. */
export function faultIn(source: string | Uint8Array) {
  try {
    load(source);
    return 'none';
  } catch (error) {
    if (error instanceof InputError) return `${error.kind}: ${error.reason}`;
    throw error;
  }
}

// Runs a binary on the host's own WebAssembly.

import type { Instance } from '../../../runtime/instance.ts';
import { withNamedTraps } from '../../../runtime/named-traps.ts';
import { InputError } from '../../support/errors.ts';
import { isHostError, requireWebAssembly } from '../../support/host-wasm.ts';
import type { Binary } from './module.ts';

/** Gives the function that makes instances in the standard way. */
export function linkOnHost({ bytes, traps }: Binary): (imports?: object) => Instance {
  const host = requireWebAssembly();
  try {
    const module = new host.Module(bytes);
    const link = (imports?: object): Instance => new host.Instance(module, imports);
    return traps === undefined ? link : withNamedTraps(link, traps);
  } catch (error) {
    if (!isHostError(error, 'CompileError')) throw error;
    const reason = error.message.replace(/^WebAssembly\.Module\(\): /, '');
    throw new InputError('unsupported', `this host's WebAssembly refuses the compiled module: ${reason}`);
  }
}

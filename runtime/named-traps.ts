// WebAssembly has no way to trap with a message. A binary calls one function for each message, which does nothing but
// trap, and its loader finds that function at the top of the stack trace.

import { createInstance, type Instance } from './instance.ts';
import { trap } from './traps.ts';

/** Messages, by the index of the function that stands for each. */
export type NamedTraps = Readonly<Record<number, string>>;

function namingTraps<Args extends unknown[], Result>(
  action: (...args: Args) => Result,
  traps: NamedTraps,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return action(...args);
    } catch (error) {
      const isHostTrap = error instanceof Error && error.name === 'RuntimeError' && /unreachable/i.test(error.message);
      const frame = isHostTrap ? /wasm-function\[(\d+)\]/.exec(error.stack ?? '') : null;
      if (frame !== null && frame[1] in traps) trap(traps[Number(frame[1])]);
      throw error;
    }
  };
}

export function withNamedTraps(link: (imports?: object) => Instance, traps: NamedTraps): typeof link {
  const wrap = (value: unknown): unknown =>
    typeof value === 'function' ? namingTraps(value as (...args: unknown[]) => unknown, traps) : value;
  return (imports) => {
    const { exports } = namingTraps(link, traps)(imports);
    return createInstance(Object.entries(exports).map(([name, value]) => [name, wrap(value)]));
  };
}

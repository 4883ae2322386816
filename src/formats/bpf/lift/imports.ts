// What compiled code imports. `loadBpf` in the runtime supplies it.

import { ANYTHING, type Effects, READS_MEMORY, TRAPS } from '../../../ir/effects.ts';
import type { Emitter } from '../../../ir/emitter.ts';
import type { Value } from '../../../ir/function.ts';

export interface Service {
  /** How many i32 it takes, the last of which is the place of the instruction. */
  readonly arity: number;
  readonly hasResult: boolean;
  readonly effects: Effects;
}

export const SERVICES = {
  /** base low, base high, access, frame. Faults unless the access is permitted. */
  check: { arity: 5, hasResult: false, effects: TRAPS | READS_MEMORY },
  /** helper, frame. Gives 1 if the caller must return, after a tail call. */
  call: { arity: 3, hasResult: true, effects: ANYTHING },
  /** number low, number high, frame. Gives the same. */
  callNumbered: { arity: 4, hasResult: true, effects: ANYTHING },
  /** extern */
  externAddress: { arity: 2, hasResult: true, effects: TRAPS },
  tooDeep: { arity: 1, hasResult: false, effects: TRAPS },
} as const satisfies Record<string, Service>;

/** The module's functions are the services, then those of the program. */
export const FIRST_FUNCTION = Object.keys(SERVICES).length;

/** The only global: whether the host has its own `map_lookup_elem`. */
export const LOOKUP_IS_REPLACED = 0;

export function callService(out: Emitter, name: keyof typeof SERVICES, ...args: Value[]): Value {
  const { hasResult, effects } = SERVICES[name];
  const index = Object.keys(SERVICES).indexOf(name);
  return out.emitWithEffects(effects, 'call', hasResult ? 'i32' : 'void', [...args, out.i32(out.place)], index);
}

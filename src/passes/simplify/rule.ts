import type { Emitter } from '../../ir/emitter.ts';
import type { Value } from '../../ir/function.ts';

/**
 * Gives a simpler value for an instruction, or `undefined` to keep it. `a` and `b` are its first operands. They are
 * already simplified, are not all constants, and have any constant on the right if the op is commutative.
 */
export type Rule = (out: Emitter, a: Value, b: Value, value: Value) => Value | undefined;

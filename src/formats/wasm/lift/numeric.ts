import { joinBigInt } from '../../../../runtime/values.ts';
import { isOpName, type OpName, opNamed } from '../../../ir/ops/index.ts';
import type { Constant } from '../../../ir/ops/op.ts';
import type { ValueType } from '../../../ir/types.ts';
import type { Instruction } from '../../../wasm-binary/instructions/index.ts';
import type { InstructionCursor } from '../decode/cursor.ts';
import type { Lifter, Lifters, LiftState } from './state.ts';

export function signedBits({ low, high }: InstructionCursor): bigint {
  return high === low >> 31 ? BigInt(low) : joinBigInt(low, high);
}

/** A float constant is its bits reinterpreted, which folds to a number unless it is an unusual NaN. */
function floatConstant(state: LiftState, type: 'f32' | 'f64', op: OpName, bits: Constant): void {
  const { out } = state;
  const value = (opNamed(op).fold as (bits: Constant) => number | undefined)(bits);
  if (value !== undefined) state.push(out.fn.constant(type, value));
  else state.push(out.op(op, out.fn.constant(type === 'f32' ? 'i32' : 'i64', bits)));
}

/** The lifter of an instruction that has no immediates and is the op of the same name, if it is one. */
export function sameNamedOp({ name, signature, immediates }: Instruction): Lifter | undefined {
  if (signature === undefined || immediates !== 'none' || !isOpName(name)) return undefined;
  const result: ValueType = signature.results[0];
  return (state) => state.apply(name, signature.params.length, result);
}

const isZero: Lifter = (state) => state.push(state.out.isZero(state.pop()));

export const NUMERIC_LIFTERS: Lifters = {
  'i32.const': (state) => state.push(state.out.i32(state.cursor.low)),
  'i64.const': (state) => state.push(state.out.fn.constant('i64', signedBits(state.cursor))),
  'f32.const': (state) => floatConstant(state, 'f32', 'f32.reinterpret_i32', state.cursor.low),
  'f64.const': (state) => floatConstant(state, 'f64', 'f64.reinterpret_i64', signedBits(state.cursor)),
  'i32.eqz': isZero,
  'i64.eqz': isZero,
};

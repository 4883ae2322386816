import { type Effects, PURE } from '../effects.ts';
import type { ValueType } from '../types.ts';

/** An i32 is a signed number, an i64 a signed BigInt, a v128 an unsigned one. A NaN is the positive canonical NaN. */
export type Constant = number | bigint;

/** Computes an op on constants, or gives `undefined` where it traps or where the result is not a `Constant`. */
export type Fold = (...operands: never[]) => Constant | undefined;

/** One row of the op table. */
export interface Op {
  /** Absent where the instruction's immediates decide. */
  readonly operands: readonly ValueType[] | undefined;
  readonly result: ValueType | 'void' | undefined;
  readonly effects: Effects;
  readonly fold: Fold | undefined;
  readonly commutative: boolean;
  /** A floating value belongs to no block and is available everywhere; a terminator ends its block. */
  readonly role: 'instruction' | 'floating' | 'parameter' | 'terminator';
}

export function defineOp(row: Partial<Op>): Op {
  const { operands, result, effects = PURE, fold, commutative = false, role = 'instruction' } = row;
  return { operands, result, effects, fold, commutative, role };
}

export function pureOp(operands: readonly ValueType[], result: ValueType, fold?: Fold): Op {
  return defineOp({ operands, result, fold });
}

export function commutative(op: Op): Op {
  return defineOp({ ...op, commutative: true });
}

export function withEffects(effects: Effects, op: Op): Op {
  return defineOp({ ...op, effects });
}

/** Names each row `prefix.name`. */
export function withPrefix<Prefix extends string, Name extends string, Row>(
  prefix: Prefix,
  rows: Record<Name, Row>,
): Record<`${Prefix}.${Name}`, Row> {
  const entries = Object.entries<Row>(rows).map(([name, row]) => [`${prefix}.${name}`, row]);
  return Object.fromEntries(entries);
}

// The pieces from which the instruction tables of the packed machines are made.

import { numberOf, type Value } from '../../ir/function.ts';
import type { OpName } from '../../ir/ops/index.ts';
import { MIN_I32 } from '../../ir/ops/integer.ts';
import type { Lifter, Operand } from '../lifter.ts';
import type { Flow } from '../machine.ts';
import type { Lift, Step } from './instruction-set.ts';

/** The most items that a ROLL moves in compiled code. */
const MAX_ROLL = 8;

export const byInterpreter: Lift = ({ interpret }) => interpret();

export const literal: Lift = ({ data, operand }) => data.push(operand);

/** Replaces the top items, which `compute` gets with the top one last, by its results. */
export function effect(arity: number, compute: (lifter: Lifter, ...items: Value[]) => Operand | Operand[]): Lift {
  return ({ lifter, data }) => {
    const results = compute(lifter, ...data.take(arity));
    for (const result of Array.isArray(results) ? results : [results]) {
      data.push(typeof result === 'number' ? lifter.i32(result) : result);
    }
  };
}

/** Rearranges the top items: the digits name them from the deepest, which is 0. */
export function shuffle(arity: number, order: string): Lift {
  return effect(arity, (_, ...items) => [...order].map((digit) => items[Number(digit)]));
}

export const copy =
  (depth: number): Lift =>
  ({ data }) =>
    data.push(data.peek(depth));
export const constant = (value: number): Lift => effect(0, () => value);
export const binary = (name: OpName): Lift => effect(2, (lifter, a, b) => lifter.op(name, a, b));
export const withConstant = (name: OpName, b: number): Lift => effect(1, (lifter, a) => lifter.op(name, a, b));

/** Forth's flags are 0 and -1. */
export function comparison(name: OpName, b?: number): Lift {
  return effect(b === undefined ? 2 : 1, (lifter, first, second) =>
    lifter.select(lifter.op(name, first, b ?? second), -1, 0),
  );
}

/** A count of 32 or more gives zero. */
export function shift(name: OpName): Lift {
  return effect(2, (lifter, a, count) => lifter.select(lifter.op('i32.lt_u', count, 32), lifter.op(name, a, count), 0));
}

/** Rounds towards zero. Leaves division by zero, and the one quotient that overflows, to the interpreter. */
export function divide(lifter: Lifter, a: Value, b: Value, sign: 's' | 'u'): [quotient: Value, remainder: Value] {
  lifter.guard(lifter.op('i32.ne', b, 0));
  if (sign === 's') lifter.guard(lifter.select(lifter.op('i32.eq', b, -1), lifter.op('i32.ne', a, MIN_I32), 1));
  const quotient = lifter.op(`i32.div_${sign}`, a, b);
  return [quotient, lifter.op('i32.sub', a, lifter.op('i32.mul', quotient, b))];
}

export const fetch = (bytes: 1 | 4): Lift => effect(1, (lifter, address) => lifter.load(address, bytes));

export function store(bytes: 1 | 4): Lift {
  return ({ lifter, data }) => lifter.store(data.pop(), bytes, data.pop());
}

export function roll({ data, interpret }: Step): Flow | undefined {
  const count = numberOf(data.pop());
  if (count === undefined || count >>> 0 >= MAX_ROLL) return interpret();
  const [deepest, ...others] = data.take(count + 1);
  data.push(...others, deepest);
  return undefined;
}

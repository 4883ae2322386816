// Algebra on comparisons, and on what consumes a condition.

import type { Emitter } from '../../ir/emitter.ts';
import { numberOf, type Value } from '../../ir/function.ts';
import type { ByOp, OpName } from '../../ir/ops/index.ts';
import { MIN_I32 } from '../../ir/ops/integer.ts';
import { isBoolean, isNonNegative } from './known-bits.ts';
import type { Rule } from './rule.ts';

function symmetric(pairs: [OpName, OpName][]): Map<OpName, OpName> {
  return new Map([...pairs, ...pairs.map(([first, second]): [OpName, OpName] => [second, first])]);
}

/** Orderings of floats have no inverse, because both are false for a NaN. */
const INVERSES = symmetric([
  ['i32.eq', 'i32.ne'],
  ['i32.lt_s', 'i32.ge_s'],
  ['i32.gt_s', 'i32.le_s'],
  ['i32.lt_u', 'i32.ge_u'],
  ['i32.gt_u', 'i32.le_u'],
  ['f32.eq', 'f32.ne'],
  ['f64.eq', 'f64.ne'],
]);

const MIRRORS = symmetric([
  ['i32.lt_s', 'i32.gt_s'],
  ['i32.le_s', 'i32.ge_s'],
  ['i32.lt_u', 'i32.gt_u'],
  ['i32.le_u', 'i32.ge_u'],
]);

export function invertComparison(out: Emitter, value: Value): Value | undefined {
  const inverse = INVERSES.get(value.op);
  return inverse && out.op(inverse, value.args[0], value.args[1]);
}

/** If a condition only compares a value with zero, that value and whether the test is for zero. */
export function zeroTestOf(condition: Value): { tested: Value; negated: boolean } | undefined {
  if ((condition.op !== 'i32.eq' && condition.op !== 'i32.ne') || numberOf(condition.args[1]) !== 0) return undefined;
  return { tested: condition.args[0], negated: condition.op === 'i32.eq' };
}

const equality: Rule = (out, a, b, { op }) => {
  const ifEqual = op === 'i32.eq' ? 1 : 0;
  if (a === b) return out.i32(ifEqual);
  const constant = numberOf(b);
  if (constant === undefined) return undefined;
  if ((constant & ~a.possibleBits) !== 0) return out.i32(1 - ifEqual);
  if (isBoolean(a)) return constant === ifEqual ? a : invertComparison(out, a);
  if (constant === 0 && (a.op === 'i32.sub' || a.op === 'i32.xor')) return out.op(op, a.args[0], a.args[1]);
  return undefined;
};

/** The result of `a op bound`, if it is the same for the least and the greatest value that `a` may have. */
function decideByRange(value: Value, a: Value, bound: number): number | undefined {
  const test = value.row.fold as (a: number, b: number) => number;
  const isSigned = value.op.endsWith('_s') && !isNonNegative(a);
  const forLeast = test(isSigned ? MIN_I32 : 0, bound);
  const forGreatest = test(isSigned ? a.possibleBits & ~MIN_I32 : a.possibleBits, bound);
  return forLeast === forGreatest ? forLeast : undefined;
}

const signedOrdering: Rule = (out, a, b, value) => {
  if (a === b) return out.op(value.op, out.i32(0), out.i32(0));
  if (a.op === 'const') return out.op(MIRRORS.get(value.op) as OpName, b, a);
  const bound = numberOf(b);
  const decided = bound === undefined ? undefined : decideByRange(value, a, bound);
  return decided === undefined ? undefined : out.i32(decided);
};

/** `zeroTest` is what the ordering amounts to against `nearZero`. */
function unsignedOrdering(signed: OpName, nearZero: number, zeroTest: OpName): Rule {
  return (out, a, b, value) => {
    if (numberOf(b) === nearZero) return out.op(zeroTest, a, out.i32(0));
    return isNonNegative(a) && isNonNegative(b) ? out.op(signed, a, b) : signedOrdering(out, a, b, value);
  };
}

const select: Rule = (out, condition, ifTrue, { args, type }) => {
  const ifFalse = args[2];
  if (condition.op === 'const') return condition.data === 0 ? ifFalse : ifTrue;
  if (ifTrue === ifFalse) return ifTrue;
  const test = zeroTestOf(condition);
  if (test?.negated) return out.select(test.tested, ifFalse, ifTrue, type);
  if (test) return out.select(test.tested, ifTrue, ifFalse, type);
  if (type !== 'i32') return undefined;
  if (ifTrue.op === 'i32.reinterpret_f32' && ifFalse.op === ifTrue.op) {
    return out.op(ifTrue.op, out.select(condition, ifTrue.args[0], ifFalse.args[0]));
  }
  if (numberOf(ifTrue) === 1 && numberOf(ifFalse) === 0) return out.op('i32.ne', condition, ifFalse);
  return numberOf(ifTrue) === 0 && numberOf(ifFalse) === 1 ? out.isZero(condition) : undefined;
};

export const COMPARISON_RULES: ByOp<Rule> = {
  'i32.eq': equality,
  'i32.ne': equality,
  'i32.lt_s': signedOrdering,
  'i32.le_s': signedOrdering,
  'i32.gt_s': signedOrdering,
  'i32.ge_s': signedOrdering,
  'i32.lt_u': unsignedOrdering('i32.lt_s', 1, 'i32.eq'),
  'i32.le_u': unsignedOrdering('i32.le_s', 0, 'i32.eq'),
  'i32.gt_u': unsignedOrdering('i32.gt_s', 0, 'i32.ne'),
  'i32.ge_u': unsignedOrdering('i32.ge_s', 1, 'i32.ne'),
  select,
  // Nothing uses the result of `trap_if`, so any value can stand for one that never traps.
  trap_if: (_, condition) => (numberOf(condition) === 0 ? condition : undefined),
  'call.runtime_if': (_, condition) => (numberOf(condition) === 0 ? condition : undefined),
  'ref.is_null': (out, reference) => (reference.op === 'ref.null' ? out.i32(1) : undefined),
};

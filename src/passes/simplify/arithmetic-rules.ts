// Algebra on integers, and on conversions that undo one another. Most i64 rules would be redundant: the JavaScript
// back end splits an i64 into halves, and the i32 rules then apply to each.

import type { Emitter } from '../../ir/emitter.ts';
import { numberOf, type Value } from '../../ir/function.ts';
import type { ByOp, OpName } from '../../ir/ops/index.ts';
import { invertComparison } from './comparison-rules.ts';
import { isNonNegative } from './known-bits.ts';
import type { Rule } from './rule.ts';

function exactLog2(constant: number | undefined): number | undefined {
  if (constant === undefined || constant === 0 || (constant & (constant - 1)) !== 0) return undefined;
  return 31 - Math.clz32(constant);
}

/** `(x op c) op d` is `x op (c op d)`, for an associative op. */
function joinConstants(out: Emitter, op: OpName, a: Value, b: Value): Value | undefined {
  if (a.op !== op || b.op !== 'const' || a.args[1].op !== 'const') return undefined;
  return out.op(op, a.args[0], out.op(op, a.args[1], b));
}

/** The value that `masked` was made from by changing only bits outside `wanted`. */
function withoutMask(masked: Value, wanted: number): Value | undefined {
  if (masked.op === 'i32.and' && ((numberOf(masked.args[1]) ?? 0) & wanted) === wanted) return masked.args[0];
  if (masked.op === 'i32.extend8_s' && (wanted & ~0xff) === 0) return masked.args[0];
  if (masked.op === 'i32.extend16_s' && (wanted & ~0xffff) === 0) return masked.args[0];
  return undefined;
}

const shift: Rule = (out, a, b, { op }) => {
  const count = numberOf(b);
  if (count === undefined) {
    const unmasked = withoutMask(b, 31);
    return unmasked && out.op(op, a, unmasked);
  }
  if (count === 0) return a;
  if (count !== (count & 31)) return out.op(op, a, out.i32(count & 31));
  const earlier = a.op === op ? numberOf(a.args[1]) : undefined;
  if (earlier === undefined) return undefined;
  if (earlier + count < 32) return out.op(op, a.args[0], out.i32(earlier + count));
  return op === 'i32.shr_s' ? out.op(op, a.args[0], out.i32(31)) : undefined;
};

/** A signed op is the cheaper one in JavaScript, and the same where no operand is negative. */
function signedIfPossible(out: Emitter, op: OpName, a: Value, b: Value): Value | undefined {
  return isNonNegative(a) && (numberOf(b) ?? 0) > 0 ? out.op(op, a, b) : undefined;
}

/** `x & (c ? -1 : 0)` is `c ? x : 0`. Code written for vectors chooses in this way. */
function choiceByMask(out: Emitter, masked: Value, { op, args }: Value): Value | undefined {
  const isMask = op === 'select' && numberOf(args[1]) === -1 && numberOf(args[2]) === 0;
  return isMask ? out.select(args[0], masked, args[2]) : undefined;
}

/** `(c ? x ^ y : 0) ^ y` is `c ? x : y`. */
function choiceByDifference(out: Emitter, { op, args }: Value, y: Value): Value | undefined {
  if (op !== 'select' || numberOf(args[2]) !== 0 || args[1].op !== 'i32.xor') return undefined;
  const [first, second] = args[1].args;
  if (first === y) return out.select(args[0], second, y);
  return second === y ? out.select(args[0], first, y) : undefined;
}

const undoes =
  (inverse: OpName): Rule =>
  (_, a) =>
    a.op === inverse ? a.args[0] : undefined;

const identity64 =
  (neutral: bigint): Rule =>
  (out, a, b, { op, row }) => {
    if (b.op === 'const' && b.data === neutral) return a;
    return row.commutative ? joinConstants(out, op, a, b) : undefined;
  };

const narrowStore: Rule = (out, _view, _address, value) => {
  const wanted = { Int8: 0xff, Int16: 0xffff }[value.data as string];
  const unmasked = wanted === undefined ? undefined : withoutMask(value.args[2], wanted);
  return (
    unmasked && out.emit('view.set', 'void', [...value.args.slice(0, 2), unmasked], value.imm, value.imm2, value.data)
  );
};

export const ARITHMETIC_RULES: ByOp<Rule> = {
  'i32.add': (out, a, b) => (numberOf(b) === 0 ? a : joinConstants(out, 'i32.add', a, b)),
  'i32.sub': (out, a, b) => {
    const constant = numberOf(b);
    if (constant !== undefined) return out.op('i32.add', a, out.i32(-constant));
    return a === b ? out.i32(0) : undefined;
  },
  'i32.mul': (out, a, b) => {
    if (numberOf(b) === -1) return out.op('i32.sub', out.i32(0), a);
    const log = exactLog2(numberOf(b));
    return log === undefined ? joinConstants(out, 'i32.mul', a, b) : out.op('i32.shl', a, out.i32(log));
  },
  'i32.div_s': (_, a, b) => (numberOf(b) === 1 ? a : undefined),
  'i32.div_u': (out, a, b) => {
    const log = exactLog2(numberOf(b));
    return log === undefined ? signedIfPossible(out, 'i32.div_s', a, b) : out.op('i32.shr_u', a, out.i32(log));
  },
  'i32.rem_u': (out, a, b) => {
    const log = exactLog2(numberOf(b));
    return log === undefined ? signedIfPossible(out, 'i32.rem_s', a, b) : out.op('i32.and', a, out.i32(2 ** log - 1));
  },
  'i32.and': (out, a, b) => {
    const mask = numberOf(b);
    if (a === b) return a;
    if (mask === undefined) return choiceByMask(out, a, b) ?? choiceByMask(out, b, a);
    if ((a.possibleBits & ~mask) === 0) return a;
    const unmasked = withoutMask(a, mask);
    return unmasked ? out.op('i32.and', unmasked, b) : joinConstants(out, 'i32.and', a, b);
  },
  'i32.or': (out, a, b) => {
    const mask = numberOf(b);
    if (a === b || mask === 0) return a;
    return mask !== undefined && (a.possibleBits & ~mask) === 0 ? b : joinConstants(out, 'i32.or', a, b);
  },
  'i32.xor': (out, a, b) => {
    if (a === b) return out.i32(0);
    if (b.op !== 'const') return choiceByDifference(out, a, b) ?? choiceByDifference(out, b, a);
    if (numberOf(b) === 0) return a;
    return (numberOf(b) === 1 ? invertComparison(out, a) : undefined) ?? joinConstants(out, 'i32.xor', a, b);
  },
  'i32.shl': shift,
  'i32.shr_s': shift,
  'i32.shr_u': (out, a, b, value) => (isNonNegative(a) ? out.op('i32.shr_s', a, b) : shift(out, a, b, value)),
  'i32.extend8_s': (out, a) => {
    if ((a.possibleBits & ~0x7f) === 0 || a.op === 'i32.extend8_s') return a;
    const unmasked = withoutMask(a, 0xff);
    return unmasked && out.op('i32.extend8_s', unmasked);
  },
  'i32.extend16_s': (out, a) => {
    if ((a.possibleBits & ~0x7fff) === 0 || a.op === 'i32.extend8_s') return a;
    const unmasked = withoutMask(a, 0xffff);
    return unmasked && out.op('i32.extend16_s', unmasked);
  },
  'view.set': narrowStore,

  'i64.add': identity64(0n),
  'i64.sub': identity64(0n),
  'i64.mul': identity64(1n),
  'i64.and': identity64(-1n),
  'i64.or': identity64(0n),
  'i64.xor': identity64(0n),
  'i64.shl': identity64(0n),
  'i64.shr_s': identity64(0n),
  'i64.shr_u': identity64(0n),
  'i32.wrap_i64': (_, a) => (a.op === 'i64.extend_i32_s' || a.op === 'i64.extend_i32_u' ? a.args[0] : undefined),

  'i32.reinterpret_f32': undoes('f32.reinterpret_i32'),
  'f32.reinterpret_i32': undoes('i32.reinterpret_f32'),
  'i64.reinterpret_f64': undoes('f64.reinterpret_i64'),
  'f64.reinterpret_i64': undoes('i64.reinterpret_f64'),
  'f64.low_bits': undoes('f64.from_halves'),
  'f64.high_bits': (_, a) => (a.op === 'f64.from_halves' ? a.args[1] : undefined),
  'f64.from_halves': (_, low, high) => {
    const rejoins = low.op === 'f64.low_bits' && high.op === 'f64.high_bits' && low.args[0] === high.args[0];
    return rejoins ? low.args[0] : undefined;
  },
};

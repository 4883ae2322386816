// Each i64 op in terms of i32 ops on halves. The expansions are general; folding then removes whatever a constant, or
// a half known to be zero, makes needless.

import { TRAPS, WRITES_RESULTS } from '../../../ir/effects.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp, OpName } from '../../../ir/ops/index.ts';
import { type Halves, isSignExtended } from './halves.ts';
import type { Expansion, Lowering } from './lowering.ts';
import { extendSum, multiply } from './products.ts';

function unary(expand: (out: Lowering, a: Halves) => Value): Expansion {
  return (out, { args }) => expand(out, out.halves(args[0]));
}

function binary(expand: (out: Lowering, a: Halves, b: Halves) => Value): Expansion {
  return (out, { args }) => expand(out, out.halves(args[0]), out.halves(args[1]));
}

const isZero = (value: Value): boolean => numberOf(value) === 0;

function zeroExtend(out: Lowering, low: Value): Value {
  return out.pair(low, out.i32(0));
}

function signExtend(out: Lowering, low: Value): Value {
  return out.pair(low, out.op('i32.shr_s', low, out.i32(31)));
}

function add(out: Lowering, [aLow, aHigh]: Halves, [bLow, bHigh]: Halves): Value {
  const low = out.op('i32.add', aLow, bLow);
  const mayCarry = (aLow.possibleBits >>> 0) + (bLow.possibleBits >>> 0) > 0xffffffff;
  const carry = mayCarry ? out.op('i32.lt_u', low, aLow.op === 'const' ? aLow : bLow) : out.i32(0);
  return out.pair(low, out.op('i32.add', out.op('i32.add', aHigh, bHigh), carry));
}

function subtract(out: Lowering, [aLow, aHigh]: Halves, [bLow, bHigh]: Halves): Value {
  const high = out.op('i32.sub', out.op('i32.sub', aHigh, bHigh), out.op('i32.lt_u', aLow, bLow));
  return out.pair(out.op('i32.sub', aLow, bLow), high);
}

const product: Expansion = (out, value) => {
  const [a, b] = value.args.map((operand) => out.halves(operand));
  const factor = isZero(b[1]) ? (numberOf(b[0]) ?? 0) : 0;
  const isPowerOfTwo = factor > 0 && (factor & (factor - 1)) === 0;
  return isPowerOfTwo ? shiftLeft(out, a, [out.i32(31 - Math.clz32(factor)), b[1]]) : multiply(out, value, a, b);
};

function sum(operator: 'add' | 'sub', withCarry: Expansion): Expansion {
  return (out, value) => extendSum(out, value, operator) ?? withCarry(out, value);
}

function division(name: string, narrowOp: OpName): Expansion {
  return binary((out, a, b) => {
    if (isZero(a[1]) && isZero(b[1])) return zeroExtend(out, out.op(narrowOp, a[0], b[0]));
    return out.runtime(name, TRAPS | WRITES_RESULTS, 'i64', ...a, ...b);
  });
}

function bitwise(op: OpName): Expansion {
  return binary((out, a, b) => out.pair(out.op(op, a[0], b[0]), out.op(op, a[1], b[1])));
}

/** Shifts `main` by a count modulo 32, filling with the bits that leave `neighbour`. */
function funnel(out: Lowering, towards: OpName, main: Value, neighbour: Value, count: Value): Value {
  const away = towards === 'i32.shl' ? 'i32.shr_u' : 'i32.shl';
  const constant = numberOf(count);
  if (constant !== undefined && (constant & 31) === 0) return main;
  // An unknown count takes two steps, because a shift by 32 would shift nothing.
  const spilled =
    constant === undefined
      ? out.op(away, out.op(away, neighbour, out.i32(1)), out.op('i32.xor', count, out.i32(31)))
      : out.op(away, neighbour, out.i32(-constant & 31));
  return out.op('i32.or', out.op(towards, main, count), spilled);
}

/** Whether a count moves bits by a whole half. */
const crossesHalves = (out: Lowering, count: Value): Value => out.op('i32.and', count, out.i32(32));

function shiftLeft(out: Lowering, [low, high]: Halves, [count]: Halves): Value {
  const far = crossesHalves(out, count);
  const shifted = out.op('i32.shl', low, count);
  return out.pair(
    out.select(far, out.i32(0), shifted),
    out.select(far, shifted, funnel(out, 'i32.shl', high, low, count)),
  );
}

function shiftRight(op: OpName): Expansion {
  return binary((out, [low, high], [count]) => {
    const far = crossesHalves(out, count);
    const shifted = out.op(op, high, count);
    const fill = op === 'i32.shr_s' ? out.op(op, high, out.i32(31)) : out.i32(0);
    return out.pair(
      out.select(far, shifted, funnel(out, 'i32.shr_u', low, high, count)),
      out.select(far, fill, shifted),
    );
  });
}

function rotate(towards: OpName): Expansion {
  return binary((out, a, [count]) => {
    const far = crossesHalves(out, count);
    const low = out.select(far, a[1], a[0]);
    const high = out.select(far, a[0], a[1]);
    return out.pair(funnel(out, towards, low, high, count), funnel(out, towards, high, low, count));
  });
}

/** Counts zeros in `first`, and goes on into `second` if it is all zeros. */
function countZeros(out: Lowering, op: OpName, first: Value, second: Value): Value {
  return zeroExtend(out, out.select(first, out.op(op, first), out.op('i32.add', out.op(op, second), out.i32(32))));
}

function equality(op: OpName, join: OpName): Expansion {
  return binary((out, a, b) => {
    if (isSignExtended(a) && isSignExtended(b)) return out.op(op, a[0], b[0]);
    if (isZero(b[0]) && isZero(b[1])) return out.op(op, out.op('i32.or', a[0], a[1]), b[0]);
    return out.op(join, out.op(op, a[0], b[0]), out.op(op, a[1], b[1]));
  });
}

type Ordering = 'lt' | 'le' | 'gt' | 'ge';

function ordering(test: Ordering, sign: 's' | 'u'): Expansion {
  const strict = test[0] === 'l' ? 'lt' : 'gt';
  const orEqual = test[0] === 'l' ? 'le' : 'ge';
  return binary((out, a, b) => {
    if (isSignExtended(a) && isSignExtended(b)) return out.op(`i32.${test}_${sign}`, a[0], b[0]);
    const byLow = out.op(`i32.${test}_u`, a[0], b[0]);
    const byHigh = out.op(`i32.${numberOf(byLow) === 1 ? orEqual : strict}_${sign}`, a[1], b[1]);
    return byLow.op === 'const' ? byHigh : out.select(out.op('i32.eq', a[1], b[1]), byLow, byHigh);
  });
}

export const I64_EXPANSIONS: ByOp<Expansion> = {
  'i64.add': sum('add', binary(add)),
  'i64.sub': sum('sub', binary(subtract)),
  'i64.mul': product,
  'i64.div_s': division('divideI64', 'i32.div_u'),
  'i64.div_u': division('divideU64', 'i32.div_u'),
  'i64.rem_s': division('remainderI64', 'i32.rem_u'),
  'i64.rem_u': division('remainderU64', 'i32.rem_u'),
  'i64.and': bitwise('i32.and'),
  'i64.or': bitwise('i32.or'),
  'i64.xor': bitwise('i32.xor'),
  'i64.shl': binary(shiftLeft),
  'i64.shr_s': shiftRight('i32.shr_s'),
  'i64.shr_u': shiftRight('i32.shr_u'),
  'i64.rotl': rotate('i32.shl'),
  'i64.rotr': rotate('i32.shr_u'),
  'i64.clz': unary((out, [low, high]) => countZeros(out, 'i32.clz', high, low)),
  'i64.ctz': unary((out, [low, high]) => countZeros(out, 'i32.ctz', low, high)),
  'i64.popcnt': unary((out, [low, high]) =>
    zeroExtend(out, out.op('i32.add', out.op('i32.popcnt', low), out.op('i32.popcnt', high))),
  ),
  'i64.extend8_s': unary((out, [low]) => signExtend(out, out.op('i32.extend8_s', low))),
  'i64.extend16_s': unary((out, [low]) => signExtend(out, out.op('i32.extend16_s', low))),
  'i64.extend32_s': unary((out, [low]) => signExtend(out, low)),
  'i64.eq': equality('i32.eq', 'i32.and'),
  'i64.ne': equality('i32.ne', 'i32.or'),
  'i64.lt_s': ordering('lt', 's'),
  'i64.le_s': ordering('le', 's'),
  'i64.gt_s': ordering('gt', 's'),
  'i64.ge_s': ordering('ge', 's'),
  'i64.lt_u': ordering('lt', 'u'),
  'i64.le_u': ordering('le', 'u'),
  'i64.gt_u': ordering('gt', 'u'),
  'i64.ge_u': ordering('ge', 'u'),
  'i32.wrap_i64': unary((_, [low]) => low),
  'i64.extend_i32_s': (out, { args }) => signExtend(out, args[0]),
  'i64.extend_i32_u': (out, { args }) => zeroExtend(out, args[0]),
};

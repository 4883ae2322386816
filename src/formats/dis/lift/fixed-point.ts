// Fixed-point arithmetic: words, with 64 bits in between. The forms that end in 0 also scale by a factor, and those
// that end in 1 round as the low two bits of their shift say.

import type { Value } from '../../../ir/function.ts';
import { FIXED_FACTOR_SLOT, FIXED_SHIFT_SLOT } from '../opcodes.ts';
import type { Context } from './context.ts';
import type { DisBuilder } from './emitter.ts';
import { computing, divide, type Lifts } from './scalars.ts';

const widen = (b: DisBuilder, word: Value): Value => b.op('i64.extend_i32_s', word);

const multiply = (b: DisBuilder, x: Value, y: Value): Value => b.op('i64.mul', widen(b, x), widen(b, y));

const negate = (b: DisBuilder, word: Value): Value => b.op('i32.sub', b.i32(0), word);

const isNegative = (b: DisBuilder, word: Value): Value => b.op('i32.lt_s', word, b.i32(0));

const hasBit = (b: DisBuilder, word: Value, bit: number): Value =>
  b.op('i32.ne', b.op('i32.and', word, b.i32(bit)), b.i32(0));

const shiftIn = (context: Context): Value => context.word({ in: 'slot', offset: FIXED_SHIFT_SLOT });

const factorIn = (context: Context): Value => context.word({ in: 'slot', offset: FIXED_FACTOR_SLOT });

/** Left, or right for a negative count. */
function shifted(b: DisBuilder, value: Value, count: Value): Value {
  const right = b.op('i64.shr_s', value, widen(b, negate(b, count)));
  return b.select(isNegative(b, count), right, b.op('i64.shl', value, widen(b, count)));
}

/** Shifts by the upper bits of `control`, and if `roundsUp`, first sets the bits that a right shift drops. */
function shiftedRounding(b: DisBuilder, value: Value, control: Value, roundsUp: Value): Value {
  const count = b.op('i32.shr_s', control, b.i32(2));
  const dropped = b.op('i64.sub', b.op('i64.shl', b.i64(1n), widen(b, negate(b, count))), b.i64(1n));
  const bias = b.select(b.op('i32.and', hasBit(b, control, 1), roundsUp), dropped, b.i64(0n));
  return shifted(b, b.op('i64.add', value, bias), count);
}

function over(context: Context, dividend: Value, divisor: Value): Value {
  return context.b.op('i32.wrap_i64', divide(context, 'div_s', dividend, widen(context.b, divisor)));
}

/** Zero stays zero, even over a divisor of zero. */
function unlessZero({ b }: Context, value: Value, compute: () => Value): Value {
  return b.choose(b.isZero(value), () => b.i32(0), compute);
}

function scale(context: Context, value: Value, count: Value): Value {
  return unlessZero(context, value, () => over(context, shifted(context.b, value, count), factorIn(context)));
}

function scaleRounding(context: Context, value: Value, control: Value): Value {
  const { b } = context;
  return unlessZero(context, value, () => {
    const factor = factorIn(context);
    const isPositive = b.op('i64.gt_s', value, b.i64(0n));
    const roundsDivision = hasBit(b, control, 2);
    const bias = b.select(isPositive, b.add(factor, -1), negate(b, b.add(factor, -1)));
    const moved = shiftedRounding(b, value, control, b.op('i32.eq', isPositive, roundsDivision));
    return over(context, b.op('i64.add', moved, widen(b, b.select(roundsDivision, bias, b.i32(0)))), factor);
  });
}

function divideRounding(context: Context, s: Value, m: Value): Value {
  const { b } = context;
  const control = shiftIn(context);
  const quotient = over(context, shiftedRounding(b, multiply(b, factorIn(context), m), control, isNegative(b, m)), s);
  const away = b.select(isNegative(b, b.op('i32.xor', m, s)), b.i32(-1), b.i32(1));
  return b.op('i32.add', quotient, b.select(hasBit(b, control, 2), away, b.i32(0)));
}

export const FIXED_POINT_LIFTS: Lifts = {
  mulx: computing((context, s, m) =>
    context.b.op('i32.wrap_i64', shifted(context.b, multiply(context.b, m, s), shiftIn(context))),
  ),
  divx: computing((context, s, m) => over(context, shifted(context.b, widen(context.b, m), shiftIn(context)), s)),
  cvtxx: computing(({ b }, s, m) => b.op('i32.wrap_i64', shifted(b, widen(b, s), m))),
  mulx0: computing((context, s, m) => scale(context, multiply(context.b, m, s), shiftIn(context))),
  divx0: computing((context, s, m) =>
    unlessZero(context, m, () =>
      over(context, shifted(context.b, multiply(context.b, factorIn(context), m), shiftIn(context)), s),
    ),
  ),
  cvtxx0: computing((context, s, m) => scale(context, widen(context.b, s), m)),
  mulx1: computing((context, s, m) => scaleRounding(context, multiply(context.b, m, s), shiftIn(context))),
  divx1: computing((context, s, m) => unlessZero(context, m, () => divideRounding(context, s, m))),
  cvtxx1: computing((context, s, m) => scaleRounding(context, widen(context.b, s), m)),
};

// Multiplication of i64s, and sums of products, which is what big-number arithmetic consists of.
//
// The low half of such a sum is exact in int32 arithmetic. The whole sum in doubles is off by far less than 2^31, so
// less its low half it rounds to the right multiple of 2^32. That needs no carries, and no high half of any one term.

import { countUses } from '../../../ir/analysis/uses.ts';
import type { IrFunction, Value } from '../../../ir/function.ts';
import { type Halves, isSignExtended } from './halves.ts';
import type { Lowering } from './lowering.ts';

/** Keeps a sum below 2^71, and its error below 2^26. */
const MAX_TERMS = 128;
/** Makes a quotient positive, so that truncating it rounds, and changes none of its low 32 bits. */
const ROUNDING_BIAS = 2 ** 40 + 0.5;

/** An i64 as `whole + upper * 2^32`, where `whole` is an integer that has these `low` bits and is near `estimate`. */
interface Sum {
  readonly low: Value;
  readonly estimate: Value;
  readonly upper: Value;
  readonly terms: number;
}

/** Remembers how each product or sum was made, if it has one user, which may then extend it. */
export class OpenSums {
  private readonly sums = new Map<Value, Sum>();
  private readonly uses: Int32Array | undefined;

  constructor(fn: IrFunction, optimise: boolean) {
    const multiplies = optimise && fn.blocks.some(({ body }) => body.some(({ op }) => op === 'i64.mul'));
    this.uses = multiplies ? countUses(fn) : undefined;
  }

  keepOpen(original: Value, lowered: Value, sum: Sum): Value {
    if (this.uses?.[original.id] === 1 && sum.terms <= MAX_TERMS / 2) this.sums.set(lowered, sum);
    return lowered;
  }

  of(lowered: Value): Sum | undefined {
    return this.uses === undefined ? undefined : this.sums.get(lowered);
  }
}

function highHalfOf(out: Lowering, { low, estimate, upper }: Sum): Value {
  const rest = out.op('f64.sub', estimate, out.op('f64.convert_i32_u', low));
  const quotient = out.op('f64.add', out.op('f64.div', rest, out.f64(2 ** 32)), out.f64(ROUNDING_BIAS));
  return out.op('i32.add', out.op('i32.wrap_float', quotient), upper);
}

function termOf(out: Lowering, value: Value): Sum {
  const [low, high] = out.halves(value);
  return isSignExtended([low, high])
    ? { low, estimate: out.op('f64.convert_i32_s', low), upper: out.i32(0), terms: 1 }
    : { low, estimate: out.op('f64.convert_i32_u', low), upper: high, terms: 1 };
}

export function multiply(out: Lowering, original: Value, a: Halves, b: Halves): Value {
  const [[aLow, aHigh], [bLow, bHigh]] = [a, b];
  const low = out.op('i32.mul', aLow, bLow);
  const isSigned = isSignExtended(a) && isSignExtended(b) && (aLow.possibleBits | bLow.possibleBits) < 0;
  const convert = isSigned ? 'f64.convert_i32_s' : 'f64.convert_i32_u';
  const estimate = out.op('f64.mul', out.op(convert, aLow), out.op(convert, bLow));
  const upper = isSigned
    ? out.i32(0)
    : out.op('i32.add', out.op('i32.mul', aLow, bHigh), out.op('i32.mul', aHigh, bLow));
  const sum = { low, estimate, upper, terms: 1 };
  if (isSigned) return out.openSums.keepOpen(original, out.pair(low, highHalfOf(out, sum)), sum);
  // As one op, this is known to be small or zero when its operands are small.
  const carried = out.op('i32.mul_high_u', aLow, bLow, low);
  const product = out.pair(low, out.op('i32.add', carried, upper));
  return carried.op === 'const' ? product : out.openSums.keepOpen(original, product, sum);
}

/** Adds or subtracts, if either operand is an open sum. */
export function extendSum(out: Lowering, original: Value, operator: 'add' | 'sub'): Value | undefined {
  const { openSums } = out;
  const [first, second] = original.args;
  if (openSums.of(first) === undefined && openSums.of(second) === undefined) return undefined;
  const [a, b] = original.args.map((operand) => openSums.of(operand) ?? termOf(out, operand));
  const sum = {
    low: out.op(`i32.${operator}`, a.low, b.low),
    estimate: out.op(`f64.${operator}`, a.estimate, b.estimate),
    upper: out.op(`i32.${operator}`, a.upper, b.upper),
    terms: a.terms + b.terms,
  };
  return openSums.keepOpen(original, out.pair(sum.low, highHalfOf(out, sum)), sum);
}

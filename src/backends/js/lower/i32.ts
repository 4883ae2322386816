import { PURE } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import type { ByOp, OpName } from '../../../ir/ops/index.ts';
import { MIN_I32 } from '../../../ir/ops/integer.ts';
import type { Expansion, Lowering } from './lowering.ts';

/** The checks become instructions of their own, which fold away for a constant divisor. */
const division: Expansion = (out, value) => {
  const [a, b] = value.args;
  if (value.effects === PURE) return out.keep(value);
  out.trapIf(out.isZero(b), 'integer divide by zero');
  if (value.op === 'i32.div_s') {
    const overflows = out.op('i32.and', out.op('i32.eq', b, out.i32(-1)), out.op('i32.eq', a, out.i32(MIN_I32)));
    out.trapIf(overflows, 'integer overflow');
  }
  value.effects = PURE;
  return out.keep(value);
};

function rotate(towards: OpName, away: OpName): Expansion {
  return (out, { args: [a, count] }) =>
    out.op('i32.or', out.op(towards, a, count), out.op(away, a, out.op('i32.sub', out.i32(32), count)));
}

function trailingZeros(out: Lowering, a: Value): Value {
  const belowLowestOne = out.op('i32.and', out.op('i32.xor', a, out.i32(-1)), out.op('i32.add', a, out.i32(-1)));
  return out.op('i32.sub', out.i32(32), out.op('i32.clz', belowLowestOne));
}

export const I32_EXPANSIONS: ByOp<Expansion> = {
  'i32.div_s': division,
  'i32.div_u': division,
  'i32.rem_s': division,
  'i32.rem_u': division,
  'i32.rotl': rotate('i32.shl', 'i32.shr_u'),
  'i32.rotr': rotate('i32.shr_u', 'i32.shl'),
  'i32.ctz': (out, { args }) => trailingZeros(out, args[0]),
};

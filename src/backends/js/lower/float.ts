import { PURE, TRAPS, WRITES_RESULTS } from '../../../ir/effects.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp, OpName } from '../../../ir/ops/index.ts';
import { MIN_I32 } from '../../../ir/ops/integer.ts';
import type { Expansion, Lowering } from './lowering.ts';

const TWO_31 = 2 ** 31;
const TWO_32 = 2 ** 32;

const asF64 = (out: Lowering, a: Value): Value => (a.type === 'f32' ? out.op('f64.promote_f32', a) : a);

/** LLVM guards a signed truncation with `abs(a) < 2^31`, so that it cannot trap. */
function isGuarded({ args: [a], block }: Value): boolean {
  const [edge, another] = block?.incoming ?? [];
  if (edge === undefined || another !== undefined) return false;
  const { exit, edges } = edge.source;
  if (exit.op !== 'branch' || edge !== edges[0] || exit.args[0].op !== `${a.type}.lt`) return false;
  const [size, bound] = exit.args[0].args;
  return size.op === `${a.type}.abs` && size.args[0] === a && numberOf(bound) === TWO_31;
}

/** The bounds are the nearest floats that do not fit. */
function truncateToI32(below: number, above: number): Expansion {
  return (out, value) => {
    const a = asF64(out, value.args[0]);
    if (below < -TWO_31 && isGuarded(value)) return out.op('i32.wrap_float', a);
    const fits = out.op('i32.and', out.op('f64.gt', a, out.f64(below)), out.op('f64.lt', a, out.f64(above)));
    out.emit('trap_unless_fits', 'void', [fits, a]);
    return out.op('i32.wrap_float', a);
  };
}

/** A NaN fails both tests, and wraps to zero. */
function saturateToI32(lowest: number, highest: number): Expansion {
  return (out, { args }) => {
    const a = asF64(out, args[0]);
    const unlessHigh = out.select(out.op('f64.lt', a, out.f64(lowest)), out.i32(lowest), out.op('i32.wrap_float', a));
    return out.select(out.op('f64.gt', a, out.f64(highest)), out.i32(highest | 0), unlessHigh);
  };
}

function truncateToI64(name: string, traps: boolean): Expansion {
  return (out, { args }) => out.runtime(name, WRITES_RESULTS | (traps ? TRAPS : PURE), 'i64', args[0]);
}

function convertFromI64(convertHigh: OpName): Expansion {
  return (out, { args, type }) => {
    const [low, high] = out.halves(args[0]);
    const lowPart = out.op('f64.convert_i32_u', low);
    if (numberOf(high) === 0) return type === 'f32' ? out.op('f32.demote_f64', lowPart) : lowPart;
    const highPart = out.op(convertHigh, high);
    if (type === 'f32') return out.runtime('wideToF32', PURE, 'f32', low, highPart);
    return out.op('f64.add', out.op('f64.mul', highPart, out.f64(TWO_32)), lowPart);
  };
}

/** The word of a float that has its sign. */
function signWord(out: Lowering, a: Value): Value {
  return out.op(a.type === 'f32' ? 'i32.reinterpret_f32' : 'f64.high_bits', a);
}

/** These ops change only the sign, even of a NaN, so for exact NaNs they work on the bits. */
function onSignWord(change: (out: Lowering, word: Value, value: Value) => Value): Expansion {
  return (out, value) => {
    if (!out.exactNan) return out.keep(value);
    const [a] = value.args;
    const word = change(out, signWord(out, a), value);
    if (a.type === 'f32') return out.op('f32.reinterpret_i32', word);
    return out.op('f64.from_halves', out.op('f64.low_bits', a), word);
  };
}

const withoutSign = (out: Lowering, word: Value): Value => out.op('i32.and', word, out.i32(~MIN_I32));

const negate = onSignWord((out, word) => out.op('i32.xor', word, out.i32(MIN_I32)));
const absolute = onSignWord(withoutSign);
const copySign = onSignWord((out, word, { args }) =>
  out.op('i32.or', withoutSign(out, word), out.op('i32.and', signWord(out, args[1]), out.i32(MIN_I32))),
);

export const FLOAT_EXPANSIONS: ByOp<Expansion> = {
  'i32.trunc_f32_s': truncateToI32(-TWO_31 - 1, TWO_31),
  'i32.trunc_f64_s': truncateToI32(-TWO_31 - 1, TWO_31),
  'i32.trunc_f32_u': truncateToI32(-1, TWO_32),
  'i32.trunc_f64_u': truncateToI32(-1, TWO_32),
  'i32.trunc_sat_f32_s': saturateToI32(-TWO_31, TWO_31 - 1),
  'i32.trunc_sat_f64_s': saturateToI32(-TWO_31, TWO_31 - 1),
  'i32.trunc_sat_f32_u': saturateToI32(0, TWO_32 - 1),
  'i32.trunc_sat_f64_u': saturateToI32(0, TWO_32 - 1),
  'i64.trunc_f32_s': truncateToI64('truncateToI64', true),
  'i64.trunc_f64_s': truncateToI64('truncateToI64', true),
  'i64.trunc_f32_u': truncateToI64('truncateToU64', true),
  'i64.trunc_f64_u': truncateToI64('truncateToU64', true),
  'i64.trunc_sat_f32_s': truncateToI64('saturateToI64', false),
  'i64.trunc_sat_f64_s': truncateToI64('saturateToI64', false),
  'i64.trunc_sat_f32_u': truncateToI64('saturateToU64', false),
  'i64.trunc_sat_f64_u': truncateToI64('saturateToU64', false),
  'f32.convert_i64_s': convertFromI64('f64.convert_i32_s'),
  'f64.convert_i64_s': convertFromI64('f64.convert_i32_s'),
  'f32.convert_i64_u': convertFromI64('f64.convert_i32_u'),
  'f64.convert_i64_u': convertFromI64('f64.convert_i32_u'),
  'i64.reinterpret_f64': (out, { args }) => out.pair(out.op('f64.low_bits', args[0]), out.op('f64.high_bits', args[0])),
  'f64.reinterpret_i64': (out, { args }) => out.op('f64.from_halves', ...out.halves(args[0])),
  'f32.neg': negate,
  'f64.neg': negate,
  'f32.abs': absolute,
  'f64.abs': absolute,
  'f32.copysign': copySign,
  'f64.copysign': copySign,
};

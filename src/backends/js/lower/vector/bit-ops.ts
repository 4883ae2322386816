// Ops that have no shape of their own. They work in whichever their operands come in.

import type { Value } from '../../../../ir/function.ts';
import type { Expansion, Expansions } from './expansion.ts';
import { Permutation } from './permutation.ts';
import type { Scalars } from './scalars.ts';
import {
  ConstantVector,
  type FloatForm,
  type FloatShape,
  floatAt,
  integerShape,
  LANE_BYTES,
  Lanes,
  laneStarts,
  type Vector,
} from './vector.ts';

type Combine = (out: Scalars, ...lanes: Value[]) => Value;

function bitwise(out: Scalars, vectors: readonly Vector[], combine: Combine, floats?: FloatForm): Vector {
  const shape = integerShape(Math.min(...vectors.map(({ grain }) => grain)));
  const compute = (start: number): Value => combine(out, ...vectors.map((vector) => vector.lane(shape, start)));
  const result = new Lanes(out, shape, compute, floats);
  result.maskBytes = Math.min(...vectors.map(({ maskBytes }) => maskBytes));
  return result;
}

/** Chooses between floats as floats, wherever `conditionAt` can decide for a whole lane. */
function floatChoice(
  out: Scalars,
  a: Vector,
  b: Vector,
  wholeBytes: number,
  conditionAt: (start: number) => Value,
): FloatForm {
  const isExact = (vector: Vector, shape: FloatShape, start: number): boolean =>
    vector instanceof ConstantVector ? !Number.isNaN(floatAt(vector.bits, shape, start)) : vector.holds(shape, start);
  // Asking both operands again for every use would take time exponential in the length of a chain of choices.
  const held = (['f32', 'f64'] as const).flatMap((shape) =>
    laneStarts(shape)
      .filter((start) => LANE_BYTES[shape] <= wholeBytes && (a.holds(shape, start) || b.holds(shape, start)))
      .filter((start) => isExact(a, shape, start) && isExact(b, shape, start))
      .map((start) => `${shape} ${start}`),
  );
  return {
    holds: (shape, start) => held.includes(`${shape} ${start}`),
    read: (shape, start) =>
      LANE_BYTES[shape] <= wholeBytes
        ? out.select(conditionAt(start), a.lane(shape, start), b.lane(shape, start))
        : undefined,
  };
}

function maskedChoice(out: Scalars, a: Vector, b: Vector, mask: Vector): FloatForm {
  return floatChoice(out, a, b, mask.maskBytes, (start) => out.conditionOf(mask.word(start)));
}

export function bitselect(out: Scalars, a: Vector, b: Vector, mask: Vector): Vector {
  return bitwise(out, [a, b, mask], (_, x, y, bits) => out.blend(x, y, bits), maskedChoice(out, a, b, mask));
}

/** The scalar `select`, with vectors to choose between. */
export const selectVector: Expansion = (out, [a, b], { args: [condition] }) => {
  const choose: Combine = (_, x, y) => out.bounded(out.select(condition, x, y), out.eitherRange(x, y));
  return bitwise(
    out,
    [a, b],
    choose,
    floatChoice(out, a, b, LANE_BYTES.f64, () => condition),
  );
};

function and(out: Scalars, a: Vector, b: Vector): Vector {
  if (a instanceof ConstantVector && !(b instanceof ConstantVector)) return and(out, b, a);
  if (!(b instanceof ConstantVector)) {
    const [mask, other] = a.maskBytes > b.maskBytes ? [a, b] : [b, a];
    const floats = maskedChoice(out, other, new ConstantVector(out, 0n), mask);
    return bitwise(out, [a, b], (_, x, y) => out.and(x, y), floats);
  }
  // Bytes that the constant clears are never computed.
  const kept = new Permutation(out, (byte) => (b.bytes[byte] === 0 ? undefined : [a, byte]));
  if (b.bytes.every((byte) => byte === 0 || byte === 0xff)) return kept;
  const floats = maskedChoice(out, b, new ConstantVector(out, 0n), a);
  return bitwise(out, [a instanceof Permutation ? kept : a, b], (_, x, y) => out.and(x, y), floats);
}

function not(out: Scalars, a: Vector): Vector {
  return bitwise(out, [a], (_, x) => out.not(x));
}

export const BIT_OPS: Expansions = {
  not: (out, [a]) => not(out, a),
  and: (out, [a, b]) => and(out, a, b),
  andnot: (out, [a, b]) => and(out, a, not(out, b)),
  or: (out, vectors) => bitwise(out, vectors, (_, x, y) => out.or(x, y)),
  xor: (out, vectors) => bitwise(out, vectors, (_, x, y) => out.xor(x, y)),
  bitselect: (out, [a, b, mask]) => bitselect(out, a, b, mask),
  any_true: (out, [a]) => {
    const shape = integerShape(a.grain);
    const lanes = laneStarts(shape).map((start) => out.conditionOf(a.lane(shape, start, a.maskBytes > 0 ? 's' : 'u')));
    return out.op(
      'i32.ne',
      lanes.reduce((all, lane) => out.or(all, lane)),
      out.i32(0),
    );
  },
};

// Ways to make a vector operator out of a scalar one.

import { buildVector, type Cell, laneOf, lanesOf, S8, withLane } from './cells.ts';

export type Unary = (a: DataView) => DataView;
export type Binary = (a: DataView, b: DataView) => DataView;

export function unary<Scalar>(cell: Cell<Scalar>, operate: (a: Scalar) => Scalar): Unary {
  return (a) => buildVector(cell, (lane) => operate(laneOf(cell, a, lane)));
}

export function binary<Scalar>(cell: Cell<Scalar>, operate: (a: Scalar, b: Scalar) => Scalar): Binary {
  return (a, b) => buildVector(cell, (lane) => operate(laneOf(cell, a, lane), laneOf(cell, b, lane)));
}

/** A lane becomes all ones where the test holds, and all zeros where it does not. */
export function compare<Scalar>(cell: Cell<Scalar>, holds: (a: Scalar, b: Scalar) => number): Binary {
  return (a, b) => {
    const right = lanesOf(cell, b);
    const verdicts = lanesOf(cell, a).map((left, lane) => holds(left, right[lane]));
    return buildVector(S8, (byte) => -verdicts[Math.floor(byte / cell.size)]);
  };
}

/** The count is taken modulo the width of a lane. */
export function shift<Scalar>(
  cell: Cell<Scalar>,
  operate: (a: Scalar, count: number) => Scalar,
): (a: DataView, count: number) => DataView {
  return (a, count) => buildVector(cell, (lane) => operate(laneOf(cell, a, lane), count & (8 * cell.size - 1)));
}

/** Converts as many lanes as both shapes have, from the low or the high half where the source has more. */
export function convert<From, To>(
  to: Cell<To>,
  from: Cell<From>,
  operate: (a: From) => To,
  half: 'low' | 'high' = 'low',
): Unary {
  const count = 16 / Math.max(to.size, from.size);
  const first = half === 'high' ? count : 0;
  return (a) => buildVector(to, (lane) => operate(laneOf(from, a, first + lane)), count);
}

export function splat<Scalar>(cell: Cell<Scalar>): (value: Scalar) => DataView {
  return (value) => buildVector(cell, () => value);
}

export function extract<Scalar>(cell: Cell<Scalar>): (a: DataView, lane: number) => Scalar {
  return (a, lane) => laneOf(cell, a, lane);
}

export function replace<Scalar>(cell: Cell<Scalar>): (a: DataView, value: Scalar, lane: number) => DataView {
  return (a, value, lane) => withLane(cell, a, lane, value);
}

// How scalars lie in bytes: in a memory, in a data segment, or as the lanes of a vector.

import { type ExactFloat, exactF32Bits, exactF32FromBits, exactF64FromBits } from '../../../../runtime/nan.ts';
import { f64Bits } from './floats.ts';
import { emptyVector } from './values.ts';

export interface Cell<Scalar> {
  /** In bytes. */
  readonly size: number;
  read(view: DataView, at: number): Scalar;
  /** Wraps an integer that does not fit. */
  write(view: DataView, at: number, value: Scalar): void;
}

export const S8: Cell<number> = {
  size: 1,
  read: (view, at) => view.getInt8(at),
  write: (view, at, value) => view.setInt8(at, value),
};
export const S16: Cell<number> = {
  size: 2,
  read: (view, at) => view.getInt16(at, true),
  write: (view, at, value) => view.setInt16(at, value, true),
};
export const S32: Cell<number> = {
  size: 4,
  read: (view, at) => view.getInt32(at, true),
  write: (view, at, value) => view.setInt32(at, value, true),
};
export const S64: Cell<bigint> = {
  size: 8,
  read: (view, at) => view.getBigInt64(at, true),
  write: (view, at, value) => view.setBigInt64(at, value, true),
};

export const U8: Cell<number> = { ...S8, read: (view, at) => view.getUint8(at) };
export const U16: Cell<number> = { ...S16, read: (view, at) => view.getUint16(at, true) };
export const U32: Cell<number> = { ...S32, read: (view, at) => view.getUint32(at, true) };

export const FLOAT32: Cell<ExactFloat> = {
  size: 4,
  read: (view, at) => exactF32FromBits(S32.read(view, at)),
  write: (view, at, value) => S32.write(view, at, exactF32Bits(value)),
};
export const FLOAT64: Cell<ExactFloat> = {
  size: 8,
  read: (view, at) => exactF64FromBits(S32.read(view, at), S32.read(view, at + 4)),
  write: (view, at, value) => S64.write(view, at, f64Bits(value)),
};

export const VECTOR: Cell<DataView> = {
  size: 16,
  read: (view, at) => buildVector(S32, (lane) => S32.read(view, at + 4 * lane)),
  write: (view, at, vector) => {
    for (let lane = 0; lane < 4; lane++) S32.write(view, at + 4 * lane, laneOf(S32, vector, lane));
  },
};

/** A narrow integer that is held as an i64. */
export function widened(cell: Cell<number>): Cell<bigint> {
  return {
    size: cell.size,
    read: (view, at) => BigInt(cell.read(view, at)),
    write: (view, at, value) => cell.write(view, at, Number(BigInt.asIntN(32, value))),
  };
}

export function laneOf<Scalar>(cell: Cell<Scalar>, vector: DataView, lane: number): Scalar {
  return cell.read(vector, lane * cell.size);
}

export function lanesOf<Scalar>(cell: Cell<Scalar>, vector: DataView): Scalar[] {
  return Array.from({ length: 16 / cell.size }, (_, lane) => laneOf(cell, vector, lane));
}

/** Lanes from `count` up are zero. */
export function buildVector<Scalar>(
  cell: Cell<Scalar>,
  compute: (lane: number) => Scalar,
  count: number = 16 / cell.size,
): DataView {
  const vector = emptyVector();
  for (let lane = 0; lane < count; lane++) cell.write(vector, lane * cell.size, compute(lane));
  return vector;
}

export function withLane<Scalar>(cell: Cell<Scalar>, vector: DataView, lane: number, value: Scalar): DataView {
  const copy = VECTOR.read(vector, 0);
  cell.write(copy, lane * cell.size, value);
  return copy;
}

// The interpreter's values, and their conversion to and from the lanes that instances share (docs/linking.md).

import type { Lane } from '../../../../runtime/records.ts';
import { intResults, otherResults } from '../../../../runtime/results.ts';
import { laneCount } from '../../../../runtime/values.ts';
import { isRefType, type StorageType, type ValueType } from '../../../ir/types.ts';

/**
 * An i32 is a signed number and an i64 a signed BigInt. A float is an `ExactFloat`. A v128 is a `DataView` of sixteen
 * bytes that nobody changes. A reference is its lane.
 */
export type Value = unknown;

export function emptyVector(): DataView {
  return new DataView(new ArrayBuffer(16));
}

export function defaultValue(type: StorageType): Value {
  if (isRefType(type)) return null;
  if (type === 'v128') return emptyVector();
  return type === 'i64' ? 0n : 0;
}

export function lanesIn(type: StorageType): number {
  return type === 'i64' || type === 'v128' ? laneCount(type) : 1;
}

export function joinHalves(low: number, high: number): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

export function splitHalves(value: bigint): [low: number, high: number] {
  return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
}

export function toLanes(type: StorageType, value: Value): Lane[] {
  switch (type) {
    case 'i8':
      return [(value as number) & 0xff];
    case 'i16':
      return [(value as number) & 0xffff];
    case 'i64':
      return splitHalves(value as bigint);
    case 'v128':
      return [0, 4, 8, 12].map((offset) => (value as DataView).getInt32(offset, true));
    default:
      return [value];
  }
}

export function fromLanes(type: StorageType, lanes: ArrayLike<Lane>, start = 0): Value {
  if (type === 'i64') return joinHalves(lanes[start] as number, lanes[start + 1] as number);
  if (type !== 'v128') return lanes[start];
  const vector = emptyVector();
  for (let lane = 0; lane < 4; lane++) vector.setInt32(4 * lane, lanes[start + lane] as number, true);
  return vector;
}

export function listToLanes(types: readonly StorageType[], values: readonly Value[]): Lane[] {
  return types.flatMap((type, index) => toLanes(type, values[index]));
}

/** Calls `read` with each type and the position of its first lane. */
export function mapLanes<Type extends StorageType, Result>(
  types: readonly Type[],
  read: (type: Type, start: number) => Result,
): Result[] {
  let next = 0;
  return types.map((type) => {
    const start = next;
    next += lanesIn(type);
    return read(type, start);
  });
}

export function listFromLanes(types: readonly ValueType[], lanes: readonly Lane[]): Value[] {
  return mapLanes(types, (type, start) => fromLanes(type, lanes, start));
}

/** For each lane of some results, the array that it would wait in. */
function resultPlaces(types: readonly ValueType[]): { [index: number]: Lane }[] {
  return types.flatMap((type) => {
    const isInteger = type === 'i32' || type === 'i64' || type === 'v128';
    return new Array(lanesIn(type)).fill(isInteger ? intResults : otherResults);
  });
}

/** Leaves all lanes but the first where the caller will look for them, and returns the first. */
export function returnLanes(types: readonly ValueType[], lanes: readonly Lane[]): Lane {
  resultPlaces(types).forEach((place, lane) => {
    if (lane > 0) place[lane - 1] = lanes[lane];
  });
  return lanes[0];
}

/** All the lanes of a call that has just returned `first`. */
export function receiveLanes(types: readonly ValueType[], first: Lane): Lane[] {
  return resultPlaces(types).map((place, lane) => (lane === 0 ? first : place[lane - 1]));
}

/** An i32 or i64 operand, read as unsigned. One above 2^53 is rounded, but is out of bounds either way. */
export function unsigned(value: Value): number {
  return typeof value === 'bigint' ? Number(BigInt.asUintN(64, value)) : (value as number) >>> 0;
}

export function popMany(stack: Value[], count: number): Value[] {
  return stack.splice(stack.length - count, count);
}

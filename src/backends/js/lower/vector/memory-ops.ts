// A load reads only the lanes that are asked for, as words or as floats. Narrower lanes are cut from words, which
// costs less than a bounds check for each.

import type { Value } from '../../../../ir/function.ts';
import type { OpName } from '../../../../ir/ops/index.ts';
import type { NumberType } from '../../../../ir/types.ts';
import { bothSigns, type Expansion, type Expansions } from './expansion.ts';
import { extendLanes } from './integer-ops.ts';
import { keepLow, repeatLane, replaceLane } from './permutation.ts';
import type { Scalars } from './scalars.ts';
import { integerShape, LANE_BYTES, Lanes, VECTOR_BYTES, type Vector, WORD_BYTES } from './vector.ts';

const INTEGER_LOADS: Record<number, OpName> = { 1: 'i32.load8_u', 2: 'i32.load16_u', 4: 'i32.load' };

/** The first `size` bytes of the result are those in memory; the rest must not be asked for. */
function load(out: Scalars, { args, imm: memory, imm2: offset }: Value, size: number): Vector {
  const reads: { value: Value; start: number; end: number }[] = [];
  const read = (op: OpName, type: NumberType, start: number, length: number): Value => {
    const value = out.emit(op, type, [args[0]], memory, offset + start);
    reads.push({ value, start, end: start + length });
    return value;
  };
  out.finally(({ values }) => {
    // The load must trap even if no lane at its end is wanted.
    if (!reads.some(({ end }) => end === size)) read('i32.load8_u', 'i32', size - 1, 1);
    // A read with no offset shows most cheaply that the address is not negative. After the furthest, none can trap.
    const leading = [reads.find(({ start }) => offset + start === 0), reads.find(({ end }) => end === size)];
    const ordered = new Set([...leading.flatMap((lead) => lead?.value ?? []), ...values]);
    values.splice(0, values.length, ...ordered);
  });
  const grain = Math.min(size, WORD_BYTES);
  const readInteger = (start: number): Value =>
    out.bounded(read(INTEGER_LOADS[grain], 'i32', start, grain), [0, 2 ** (8 * grain) - 1]);
  return new Lanes(out, integerShape(grain), readInteger, {
    read: (shape, start) => read(`${shape}.load`, shape, start, LANE_BYTES[shape]),
  });
}

/** Stores `size` bytes of a vector, the last first, so that a store that traps writes nothing. */
function store(
  out: Scalars,
  { args, imm: memory, imm2: offset }: Value,
  vector: Vector,
  first: number,
  size: number,
): undefined {
  const write = (op: OpName, value: Value, start: number): void => {
    out.emit(op, 'void', [args[0], value], memory, offset + start - first);
  };
  if (size < WORD_BYTES) write(size === 1 ? 'i32.store8' : 'i32.store16', vector.integer(first, size, 'any'), first);
  for (let end = first + size; end - first >= WORD_BYTES; ) {
    const fits = (shape: 'f32' | 'f64'): boolean =>
      end - first >= LANE_BYTES[shape] && vector.holds(shape, end - LANE_BYTES[shape]);
    const shape = (['f64', 'f32'] as const).find(fits) ?? 'i32';
    end -= LANE_BYTES[shape];
    write(`${shape}.store`, vector.lane(shape, end), end);
  }
}

function sizedOps(size: number): Expansions {
  const bits = 8 * size;
  const loadWidened =
    (sign: 's' | 'u'): Expansion =>
    (out, _, value) =>
      extendLanes(out, load(out, value, VECTOR_BYTES / 2), integerShape(2 * size), 0, sign);
  return {
    [`load${bits}_splat`]: (out, _, value) => repeatLane(out, load(out, value, size), size),
    [`load${bits}_zero`]: (out, _, value) => keepLow(out, load(out, value, size), size),
    [`load${bits}_lane`]: (out, [a], value) => replaceLane(out, a, size, value.data as number, load(out, value, size)),
    [`store${bits}_lane`]: (out, [a], value) => store(out, value, a, (value.data as number) * size, size),
    ...bothSigns(`load${bits}x${8 / size}`, loadWidened),
  };
}

export const MEMORY_OPS: Expansions = {
  load: (out, _, value) => load(out, value, VECTOR_BYTES),
  store: (out, [a], value) => store(out, value, a, 0, VECTOR_BYTES),
  ...sizedOps(1),
  ...sizedOps(2),
  ...sizedOps(4),
  ...sizedOps(8),
};

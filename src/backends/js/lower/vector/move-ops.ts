// Ops that move lanes into, out of and between vectors.

import { PURE } from '../../../../ir/effects.ts';
import type { Value } from '../../../../ir/function.ts';
import type { RuntimeFunction } from '../../../../ir/ops/host.ts';
import { bothSigns, type Expansion, type Expansions } from './expansion.ts';
import { Permutation, repeatLane, replaceLane } from './permutation.ts';
import type { Extension, Scalars } from './scalars.ts';
import { ConstantVector, LANE_BYTES, Lanes, laneStarts, type Shape, VECTOR_BYTES, type Vector } from './vector.ts';

const SWIZZLE_WORD: RuntimeFunction = {
  name: 'swizzleWord',
  params: ['i32', 'i32', 'i32', 'i32', 'i32'],
  results: ['i32'],
  effects: PURE,
};

function holding(out: Scalars, shape: Shape, scalar: Value): Vector {
  return new Lanes(out, shape, () => scalar);
}

export function laneOps(shape: Shape): Expansions {
  const size = LANE_BYTES[shape];
  const extract =
    (extension: Extension): Expansion =>
    (_, [a], { imm }) =>
      a.lane(shape, imm * size, extension);
  return {
    splat: (out, _, { args }) => repeatLane(out, holding(out, shape, args[0]), size),
    replace_lane: (out, [a], { args, imm }) => replaceLane(out, a, size, imm, holding(out, shape, args[1])),
    extract_lane: extract('any'),
    ...bothSigns('extract_lane', extract),
  };
}

export const SHUFFLE_OPS: Expansions = {
  shuffle: (out, vectors, { data }) => {
    const lanes = data as readonly number[];
    return new Permutation(out, (byte) => [vectors[lanes[byte] >> 4], lanes[byte] % VECTOR_BYTES]);
  },
  swizzle: (out, [table, indices]) => {
    if (indices instanceof ConstantVector) {
      const { bytes } = indices;
      return new Permutation(out, (byte) => (bytes[byte] < VECTOR_BYTES ? [table, bytes[byte]] : undefined));
    }
    const tableWords = (): Value[] => laneStarts('i32').map((start) => table.word(start));
    return new Lanes(out, 'i32', (start) => out.callRuntime(SWIZZLE_WORD, ...tableWords(), indices.word(start)));
  },
};

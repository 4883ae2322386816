import type { Value } from '../../../../ir/function.ts';
import type { OpName } from '../../../../ir/ops/index.ts';
import type { Extension, Scalars } from './scalars.ts';
import { integerShape, LANE_BYTES, Lanes, type Shape, type Vector, WORD_BYTES } from './vector.ts';

/** A lane of all ones wherever the scalar comparison `op` holds. Both words of a wide lane are the same value. */
export function compareLanes(
  out: Scalars,
  shape: Shape,
  op: OpName,
  a: Vector,
  b: Vector,
  extension: Extension = 'any',
): Vector {
  const size = LANE_BYTES[shape];
  const compare = (start: number): Value =>
    start % size === 0
      ? out.mask(out.op(op, a.lane(shape, start, extension), b.lane(shape, start, extension)))
      : masks.word(start - WORD_BYTES);
  const masks: Vector = new Lanes(out, integerShape(Math.min(size, WORD_BYTES)), compare);
  masks.maskBytes = size;
  return masks;
}

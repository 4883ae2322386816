// Literals for scalars and for the lanes of vectors, in instructions and in scripts alike.

import { F32, F64, type FloatFormat, isFloatLiteral } from '../../../support/number-literals.ts';
import type { Parser } from './parser.ts';

export interface LaneType {
  readonly width: number;
  readonly float?: FloatFormat;
}

export const LANE_TYPES = {
  i8: { width: 8 },
  i16: { width: 16 },
  i32: { width: 32 },
  i64: { width: 64 },
  f32: { width: 32, float: F32 },
  f64: { width: 64, float: F64 },
} as const satisfies Record<string, LaneType>;

const VECTOR_SHAPES: ReadonlyMap<string, LaneType> = new Map(
  Object.entries(LANE_TYPES).map(([name, lane]) => [`${name}x${128 / lane.width}`, lane]),
);

/** The bits of a literal, unsigned. */
export function readLane(parser: Parser, { width, float }: LaneType): bigint {
  return float === undefined ? BigInt.asUintN(width, parser.integer(width)) : parser.float(float);
}

/** Counts the numbers that come next, and the NaN patterns of scripts, without taking them. */
export function countLiterals(parser: Parser): number {
  const { mark } = parser;
  let count = 0;
  for (; parser.at('word') && (isFloatLiteral(parser.word) || parser.word.startsWith('nan:')); parser.advance())
    count++;
  parser.rewind(mark);
  return count;
}

/** Reads a shape such as `i32x4`, and then each of its lanes. */
export function readVector<Lane>(
  parser: Parser,
  read: (parser: Parser, type: LaneType) => Lane,
): { shape: string; type: LaneType; lanes: Lane[] } {
  const { word: shape, start } = parser;
  const type = (parser.at('word') && VECTOR_SHAPES.get(shape)) || parser.unexpected('a vector shape such as i32x4');
  parser.advance();
  const length = 128 / type.width;
  const count = countLiterals(parser);
  if (count !== length) {
    // A word that is no number is the likelier mistake.
    for (let index = 0; index < count; index++) parser.advance();
    if (count < length && parser.at('word')) parser.unexpected('a number');
    parser.fail(`wrong number of lane literals: ${shape} takes ${length}, not ${count}`, start);
  }
  return { shape, type, lanes: Array.from({ length }, () => read(parser, type)) };
}

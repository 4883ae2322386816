import type { Value } from '../../../../ir/function.ts';
import type { Scalars } from './scalars.ts';
import type { Shape, Vector } from './vector.ts';

/** What a vector op becomes: a vector, a scalar, or for a store nothing. `vectors` are its v128 operands, in order. */
export type Expansion = (out: Scalars, vectors: readonly Vector[], value: Value) => Vector | Value | undefined;

/** By the part of an op's name that follows the dot. */
export type Expansions = Record<string, Expansion>;

export type Sign = 's' | 'u';

/** The same op for signed and for unsigned lanes. A `%` in the name stands for the sign, which otherwise ends it. */
export function bothSigns(name: string, expansion: (sign: Sign) => Expansion): Expansions {
  const pattern = name.includes('%') ? name : `${name}_%`;
  return { [pattern.replace('%', 's')]: expansion('s'), [pattern.replace('%', 'u')]: expansion('u') };
}

export const VECTOR_NAMES: Record<Shape, string> = {
  i8: 'i8x16',
  i16: 'i16x8',
  i32: 'i32x4',
  i64: 'i64x2',
  f32: 'f32x4',
  f64: 'f64x2',
};

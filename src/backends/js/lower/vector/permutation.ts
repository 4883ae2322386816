// Shuffles, and every other op that only moves whole bytes, are a renaming.

import type { Value } from '../../../../ir/function.ts';
import type { Extension, Scalars } from './scalars.ts';
import { type FloatShape, LANE_BYTES, laneStarts, VECTOR_BYTES, Vector, WORD_BYTES } from './vector.ts';

/** Where a byte comes from. `undefined` is a zero. */
export type ByteSource = readonly [vector: Vector, byte: number] | undefined;

export class Permutation extends Vector {
  readonly grain: number;
  private readonly sources: readonly ByteSource[];

  constructor(out: Scalars, sourceOf: (byte: number) => ByteSource, grain?: number) {
    super(out);
    this.sources = laneStarts('i8').map((byte) => {
      const source = sourceOf(byte);
      return source?.[0] instanceof Permutation ? source[0].sources[source[1]] : source;
    });
    this.grain = grain ?? Math.min(...this.sources.map((source) => source?.[0].grain ?? WORD_BYTES));
  }

  holds(shape: FloatShape, start: number): boolean {
    const source = this.wholeLane(shape, start);
    return source?.[0].holds(shape, source[1]) === true;
  }

  protected runLength(start: number): number {
    const first = this.sources[start];
    const continues = (next: ByteSource, distance: number): boolean =>
      first === undefined ? next === undefined : next?.[0] === first[0] && next[1] === first[1] + distance;
    let length = 1;
    while (start + length < VECTOR_BYTES && continues(this.sources[start + length], length)) length++;
    return length;
  }

  protected run(start: number, length: number, extension: Extension): Value {
    const source = this.sources[start];
    return source === undefined ? this.out.i32(0) : source[0].integer(source[1], length, extension);
  }

  protected direct(shape: 'i64' | FloatShape, start: number): Value | undefined {
    const source = this.wholeLane(shape, start);
    return source?.[0].lane(shape, source[1]);
  }

  private wholeLane(shape: 'i64' | FloatShape, start: number): ByteSource {
    return this.runLength(start) >= LANE_BYTES[shape] ? this.sources[start] : undefined;
  }
}

/** The first `length` bytes of a vector, and then zeros. */
export function keepLow(out: Scalars, vector: Vector, length: number): Vector {
  return new Permutation(out, (byte) => (byte < length ? [vector, byte] : undefined));
}

/** Puts the first `size` bytes of `lane` in the place of lane `index`. */
export function replaceLane(out: Scalars, vector: Vector, size: number, index: number, lane: Vector): Vector {
  return new Permutation(out, (byte) => (Math.floor(byte / size) === index ? [lane, byte % size] : [vector, byte]));
}

/** Repeats the first `size` bytes. Its words are all alike, and so cost little more than its lanes. */
export function repeatLane(out: Scalars, lane: Vector, size: number): Vector {
  return new Permutation(out, (byte) => [lane, byte % size], WORD_BYTES);
}

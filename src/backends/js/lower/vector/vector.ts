// A vector during lowering is sixteen bytes that can be asked for in any shape. Nothing is emitted until it is asked
// for, so a lane that nobody wants costs nothing, and moving bytes about costs nothing either.

import type { Value } from '../../../../ir/function.ts';
import type { Extension, Scalars, Site } from './scalars.ts';

export type FloatShape = 'f32' | 'f64';
export type IntegerShape = 'i8' | 'i16' | 'i32' | 'i64';

/** The type of a lane. */
export type Shape = IntegerShape | FloatShape;

export const VECTOR_BYTES = 16;
export const WORD_BYTES = 4;
export const LANE_BYTES: Record<Shape, number> = { i8: 1, i16: 2, i32: 4, i64: 8, f32: 4, f64: 8 };

export function isFloatShape(shape: Shape): shape is FloatShape {
  return shape === 'f32' || shape === 'f64';
}

export function integerShape(bytes: number): IntegerShape {
  return `i${8 * bytes}` as IntegerShape;
}

/** The first byte of each lane. */
export function laneStarts(shape: Shape): number[] {
  return Array.from({ length: VECTOR_BYTES / LANE_BYTES[shape] }, (_, index) => index * LANE_BYTES[shape]);
}

export abstract class Vector {
  /** The size, up to a word, of the integers that the vector is cheapest to read in. */
  abstract readonly grain: number;
  /** If not zero, each aligned run of this many bytes is known to be all ones or all zeros. */
  maskBytes = 0;
  protected readonly out: Scalars;
  protected readonly site: Site;
  private readonly conversions = new Map<string, Value>();

  constructor(out: Scalars) {
    this.out = out;
    this.site = out.site;
  }

  /** One to four bytes, as an i32. */
  integer(start: number, length: number, extension: Extension): Value {
    const needed = length === WORD_BYTES ? 'any' : extension;
    return this.convert(`${start} ${length} ${needed}`, () => this.makeInteger(start, length, needed));
  }

  word(start: number): Value {
    return this.integer(start, WORD_BYTES, 'any');
  }

  /**
   * The lane that begins at byte `start`. A float may lose the bits of a NaN, so ask for one only to do arithmetic, or
   * where `holds` says that it is a float already.
   */
  lane(shape: Shape, start: number, extension: Extension = 'any'): Value {
    if (shape !== 'i64' && !isFloatShape(shape)) return this.integer(start, LANE_BYTES[shape], extension);
    return this.convert(`${start} ${shape}`, () => this.direct(shape, start) ?? this.fromWords(shape, start));
  }

  /** Whether these bytes exist as a float, and would have to be converted to be read as anything else. */
  abstract holds(shape: FloatShape, start: number): boolean;

  /** How many of the bytes from `start` on lie in one scalar. */
  protected abstract runLength(start: number): number;

  /** Bytes that lie in one scalar. */
  protected abstract run(start: number, length: number, extension: Extension): Value;

  /** The lane, if it can be had without going through words. */
  protected abstract direct(shape: 'i64' | FloatShape, start: number): Value | undefined;

  private makeInteger(start: number, length: number, extension: Extension): Value {
    const { out } = this;
    let joined = out.i32(0);
    for (let offset = 0; offset < length; ) {
      const size = Math.min(this.runLength(start + offset), length - offset);
      const piece = this.run(start + offset, size, offset + size === length ? extension : 'u');
      joined = out.or(joined, out.shl(piece, 8 * offset));
      offset += size;
    }
    return joined;
  }

  private fromWords(shape: 'i64' | FloatShape, start: number): Value {
    const { out } = this;
    if (shape === 'f32') return out.op('f32.reinterpret_i32', this.word(start));
    if (shape === 'f64') return out.op('f64.reinterpret_i64', this.lane('i64', start));
    const [low, high] = [start, start + WORD_BYTES].map((half) => out.op('i64.extend_i32_u', this.word(half)));
    return out.op('i64.or', low, out.op('i64.shl', high, out.i64(32n)));
  }

  /** A conversion goes beside the vector, where all can share it, unless it is only wanted after a loop. */
  private convert(key: string, emit: () => Value): Value {
    const known = this.conversions.get(key);
    if (known !== undefined) return known;
    if (this.out.site.loopDepth < this.site.loopDepth) return emit();
    const value = this.out.at(this.site, emit);
    this.conversions.set(key, value);
    return value;
  }
}

/** A second way to compute some lanes, as floats, for a vector whose own lanes are their bits. */
export interface FloatForm {
  read(shape: FloatShape, start: number): Value | undefined;
  holds?(shape: FloatShape, start: number): boolean;
}

/** A vector that is computed lane by lane, in one shape. */
export class Lanes extends Vector {
  readonly grain: number;
  private readonly shape: Shape;
  private readonly size: number;
  private readonly compute: (start: number) => Value;
  private readonly floats: FloatForm | undefined;
  private readonly computed = new Map<string, Value | undefined>();

  /** `compute` gives the lane that begins at a byte. A narrow one may have anything in its upper bits. */
  constructor(out: Scalars, shape: Shape, compute: (start: number) => Value, floats?: FloatForm) {
    super(out);
    this.shape = shape;
    this.size = LANE_BYTES[shape];
    this.grain = Math.min(this.size, WORD_BYTES);
    this.compute = compute;
    this.floats = floats;
  }

  holds(shape: FloatShape, start: number): boolean {
    return start % LANE_BYTES[shape] === 0 && (shape === this.shape || this.floats?.holds?.(shape, start) === true);
  }

  protected runLength(start: number): number {
    return this.grain - (start % this.grain);
  }

  protected run(start: number, length: number, extension: Extension): Value {
    const offset = start % this.grain;
    const isWhole = length === WORD_BYTES || this.grain < WORD_BYTES;
    const scalar = isWhole ? this.scalar(start - offset) : this.word(start - offset);
    return this.out.field(scalar, 8 * offset, 8 * length, extension);
  }

  protected direct(shape: 'i64' | FloatShape, start: number): Value | undefined {
    if (start % LANE_BYTES[shape] !== 0) return undefined;
    if (shape === this.shape) return this.own(start);
    if (shape === 'i64') return this.shape === 'f64' ? this.out.op('i64.reinterpret_f64', this.own(start)) : undefined;
    return this.once(`${start} ${shape}`, () => this.floats?.read(shape, start));
  }

  /** The i32 that holds the grain at `start`. */
  private scalar(start: number): Value {
    const { out, shape } = this;
    if (shape === 'f32') return out.op('i32.reinterpret_f32', this.own(start));
    if (this.size <= WORD_BYTES) return this.own(start);
    const offset = start % this.size;
    const whole = this.lane('i64', start - offset);
    return out.op('i32.wrap_i64', offset === 0 ? whole : out.op('i64.shr_u', whole, out.i64(32n)));
  }

  private own(start: number): Value {
    return this.once(`${start}`, () => this.compute(start)) as Value;
  }

  private once(key: string, emit: () => Value | undefined): Value | undefined {
    if (!this.computed.has(key)) this.computed.set(key, this.out.at(this.site, emit));
    return this.computed.get(key);
  }
}

const scratch = new DataView(new ArrayBuffer(8));

/** A float lane of a v128 constant. */
export function floatAt(bits: bigint, shape: FloatShape, start: number): number {
  scratch.setBigUint64(0, BigInt.asUintN(64, bits >> BigInt(8 * start)), true);
  return shape === 'f32' ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

export class ConstantVector extends Lanes {
  readonly bits: bigint;
  readonly bytes: readonly number[];

  constructor(out: Scalars, bits: bigint) {
    const from = (start: number, width: number): number => Number(BigInt.asUintN(width, bits >> BigInt(8 * start)));
    super(out, 'i32', (start) => out.i32(from(start, 32)), {
      read: (shape, start) => {
        const float = floatAt(bits, shape, start);
        return Number.isNaN(float) ? undefined : out.fn.constant(shape, float);
      },
    });
    this.bits = bits;
    this.bytes = laneStarts('i8').map((start) => from(start, 8));
  }
}

/** Computes all of a vector now, in the shape that it has, so that later questions end here. */
export function settle(out: Scalars, vector: Vector): Vector {
  const held = (['f64', 'f32'] as const).find((shape) =>
    laneStarts(shape).every((start) => vector.holds(shape, start)),
  );
  const shape = held ?? integerShape(vector.grain);
  const lanes = laneStarts(shape).map((start) => vector.lane(shape, start));
  return new Lanes(out, shape, (start) => lanes[start / LANE_BYTES[shape]]);
}

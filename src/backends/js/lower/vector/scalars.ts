// Emits the scalar instructions that stand for vectors. It tracks the range of each i32, because narrow lanes live in
// i32 values, and a lane whose range already fits needs no extension and no saturation.

import { Emitter } from '../../../../ir/emitter.ts';
import { type Block, numberOf, type Value } from '../../../../ir/function.ts';
import { type OpName, opNamed } from '../../../../ir/ops/index.ts';

/** What the bits above a narrow integer hold: copies of its sign, zeros, or anything. */
export type Extension = 's' | 'u' | 'any';

export type Range = readonly [lowest: number, highest: number];

/** The place of one vector instruction. Scalar instructions gather here until the whole function has been seen. */
export interface Site {
  readonly block: Block;
  readonly place: number;
  readonly loopDepth: number;
  readonly values: Value[];
}

const ANY_I32: Range = [-(2 ** 31), 2 ** 31 - 1];

function rangeOfType(bits: number, sign: 's' | 'u'): Range {
  return sign === 's' ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
}

function isWithin(inner: Range, outer: Range): boolean {
  return inner[0] >= outer[0] && inner[1] <= outer[1];
}

/** The narrowest range of whole bits around a range. Bitwise ops never leave it. */
function bitHull([lowest, highest]: Range): Range {
  const size = 2 ** (32 - Math.clz32(Math.max(highest, ~lowest, 0)));
  return [lowest < 0 ? -size : 0, size - 1];
}

function union(first: Range, second: Range): Range {
  return [Math.min(first[0], second[0]), Math.max(first[1], second[1])];
}

export class Scalars extends Emitter {
  site!: Site;
  private readonly ranges = new Map<Value, Range>();
  /** For each mask of all ones or all zeros, the 1 or 0 that it was made from. */
  private readonly conditions = new Map<Value, Value>();
  private readonly lastSteps: { site: Site; emit: (site: Site) => void }[] = [];

  append(value: Value): Value {
    value.block = this.site.block;
    value.place = this.site.place;
    this.site.values.push(value);
    return value;
  }

  at<Result>(site: Site, emit: () => Result): Result {
    const previous = this.site;
    this.site = site;
    const result = emit();
    this.site = previous;
    return result;
  }

  /** Leaves something to be emitted at the current site once no more lanes can be asked for. */
  finally(emit: (site: Site) => void): void {
    this.lastSteps.push({ site: this.site, emit });
  }

  finish(): void {
    for (const { site, emit } of this.lastSteps) this.at(site, () => emit(site));
  }

  rangeOf(value: Value): Range {
    const constant = numberOf(value);
    if (constant !== undefined) return [constant, constant];
    return this.ranges.get(value) ?? (value.possibleBits >= 0 ? [0, value.possibleBits] : ANY_I32);
  }

  /** Notes the range of a new value. One that passes the ends of an i32 may have wrapped, and tells nothing. */
  bounded(value: Value, range: Range): Value {
    if (!isWithin(range, ANY_I32)) return value;
    if (range[0] === range[1]) return this.i32(range[0]);
    this.ranges.set(value, range);
    return value;
  }

  add(a: Value, b: Value): Value {
    const [first, second] = [this.rangeOf(a), this.rangeOf(b)];
    return this.binary('i32.add', a, b, [first[0] + second[0], first[1] + second[1]]);
  }

  sub(a: Value, b: Value): Value {
    const [first, second] = [this.rangeOf(a), this.rangeOf(b)];
    return this.binary('i32.sub', a, b, [first[0] - second[1], first[1] - second[0]]);
  }

  mul(a: Value, b: Value): Value {
    const products = this.rangeOf(a).flatMap((first) => this.rangeOf(b).map((second) => first * second));
    return this.binary('i32.mul', a, b, [Math.min(...products), Math.max(...products)]);
  }

  and(a: Value, b: Value): Value {
    if (a.op === 'const' && b.op !== 'const') return this.and(b, a);
    const condition = this.conditions.get(a);
    if (condition !== undefined && numberOf(b) === 1) return condition;
    const range = this.belowBoth(a, b);
    return range === ANY_I32 ? this.bitwise('i32.and', a, b) : this.binary('i32.and', a, b, range);
  }

  or(a: Value, b: Value): Value {
    if (numberOf(a) === 0) return b;
    return numberOf(b) === 0 ? a : this.bitwise('i32.or', a, b);
  }

  xor(a: Value, b: Value): Value {
    return this.bitwise('i32.xor', a, b);
  }

  not(a: Value): Value {
    return this.xor(a, this.i32(-1));
  }

  /** The counts of these three shifts are below 32. */
  shl(a: Value, count: number): Value {
    const [lowest, highest] = this.rangeOf(a);
    return count === 0 ? a : this.binary('i32.shl', a, this.i32(count), [lowest * 2 ** count, highest * 2 ** count]);
  }

  shrSigned(a: Value, count: number): Value {
    const [lowest, highest] = this.rangeOf(a);
    if (count === 0 || this.isMask(a)) return a;
    return this.binary('i32.shr_s', a, this.i32(count), [lowest >> count, highest >> count]);
  }

  shrUnsigned(a: Value, count: number): Value {
    if (count === 0 || this.rangeOf(a)[0] >= 0) return this.shrSigned(a, count);
    return this.binary('i32.shr_u', a, this.i32(count), [0, -1 >>> count]);
  }

  /** The `bits` bits of `a` from `offset` up. */
  field(a: Value, offset: number, bits: number, extension: Extension): Value {
    const reachesTop = offset + bits === 32;
    if (reachesTop && extension === 'u') return this.shrUnsigned(a, offset);
    if (reachesTop || extension === 'any') return this.shrSigned(a, offset);
    const [lowest, highest] = this.rangeOf(a);
    const range = rangeOfType(bits, extension);
    if (isWithin([lowest >> offset, highest >> offset], range)) return this.shrSigned(a, offset);
    if (extension === 'u') return this.and(this.shrSigned(a, offset), this.i32(range[1]));
    if (offset > 0 || bits === 24 || a.op === 'const')
      return this.shrSigned(this.shl(a, 32 - offset - bits), 32 - bits);
    return this.bounded(this.op(bits === 8 ? 'i32.extend8_s' : 'i32.extend16_s', a), range);
  }

  /** Signed, which also serves unsigned lanes narrower than an i32. */
  min(a: Value, b: Value): Value {
    const [first, second] = [this.rangeOf(a), this.rangeOf(b)];
    if (first[1] <= second[0]) return a;
    if (second[1] <= first[0]) return b;
    const smaller = this.select(this.op('i32.lt_s', a, b), a, b);
    return this.bounded(smaller, [Math.min(first[0], second[0]), Math.min(first[1], second[1])]);
  }

  max(a: Value, b: Value): Value {
    const [first, second] = [this.rangeOf(a), this.rangeOf(b)];
    if (first[0] >= second[1]) return a;
    if (second[0] >= first[1]) return b;
    const larger = this.select(this.op('i32.gt_s', a, b), a, b);
    return this.bounded(larger, [Math.max(first[0], second[0]), Math.max(first[1], second[1])]);
  }

  saturate(a: Value, bits: number, sign: 's' | 'u'): Value {
    const [lowest, highest] = rangeOfType(bits, sign);
    return this.min(this.max(a, this.i32(lowest)), this.i32(highest));
  }

  /** All ones if the result of a comparison is 1, and otherwise zero. */
  mask(comparison: Value): Value {
    const mask = this.sub(this.i32(0), this.bounded(comparison, [0, 1]));
    this.conditions.set(mask, comparison);
    return mask;
  }

  isMask(value: Value): boolean {
    return isWithin(this.rangeOf(value), [-1, 0]);
  }

  /** Something that is zero exactly when the mask is. */
  conditionOf(mask: Value): Value {
    return this.conditions.get(mask) ?? mask;
  }

  /** Takes the bits of `a` where `mask` has ones, and those of `b` elsewhere. It has no branch to mispredict. */
  blend(a: Value, b: Value, mask: Value): Value {
    const blended = this.xor(b, this.and(this.xor(a, b), mask));
    return this.isMask(mask) && blended.op !== 'const' ? this.bounded(blended, this.eitherRange(a, b)) : blended;
  }

  eitherRange(a: Value, b: Value): Range {
    return union(this.rangeOf(a), this.rangeOf(b));
  }

  /** The range of a value that, read as unsigned, exceeds neither of these. */
  belowBoth(a: Value, b: Value): Range {
    const limits = [this.rangeOf(a), this.rangeOf(b)].filter(([lowest]) => lowest >= 0).map(([, highest]) => highest);
    return limits.length === 0 ? ANY_I32 : [0, Math.min(...limits)];
  }

  private bitwise(op: OpName, a: Value, b: Value): Value {
    return this.binary(op, a, b, bitHull(this.eitherRange(a, b)));
  }

  private binary(op: OpName, a: Value, b: Value, range: Range): Value {
    if (a.op !== 'const' || b.op !== 'const') return this.bounded(this.op(op, a, b), range);
    const fold = opNamed(op).fold as (a: number, b: number) => number;
    return this.i32(fold(a.data as number, b.data as number));
  }
}

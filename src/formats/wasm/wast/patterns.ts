// The values that a script passes, and the patterns that it expects results to match.

import { lowerHex } from '../../../../runtime/hex.ts';
import type { NumberType } from '../../../ir/types.ts';
import { canonicalNaNBits, type FloatFormat, floatLiteral, isNaNBits } from '../../../support/number-literals.ts';
import { LANE_TYPES, type LaneType, readLane, readVector } from '../text/lanes.ts';
import type { Parser } from '../text/parser.ts';

type LanePattern = bigint | 'nan:canonical' | 'nan:arithmetic';

/** A scalar is a vector of one lane. */
export interface NumberPattern {
  readonly kind: 'number';
  readonly type: NumberType | 'v128';
  /** The words before the lanes. */
  readonly prefix: string;
  readonly laneType: LaneType;
  readonly lanes: readonly LanePattern[];
}

export interface ReferencePattern {
  readonly kind: 'reference';
  /** What follows `ref.`: `null`, `host`, or a heap type. */
  readonly sort: string;
  /** The number of a value of the host, after `ref.extern` or `ref.host`. */
  readonly host?: number;
}

export type Pattern = NumberPattern | ReferencePattern | { readonly kind: 'either'; readonly options: Pattern[] };

export interface NumberValue {
  readonly type: NumberType | 'v128';
  readonly bits: bigint;
}

export interface ReferenceValue {
  readonly type: 'reference';
  /** The most exact of the sorts that it has. */
  readonly sort: string;
  /** Its number, if it is a value of the host. */
  readonly host: number | undefined;
}

export type Value = NumberValue | ReferenceValue;

const SCALARS = ['i32', 'i64', 'f32', 'f64'] as const;
const REFERENCE_SORTS = ['null', 'host', 'extern', 'func', 'exn', 'i31', 'struct', 'array', 'eq', 'any'];
const SUBSORTS: Readonly<Record<string, readonly string[] | undefined>> = {
  eq: ['i31', 'struct', 'array'],
  any: ['i31', 'struct', 'array', 'host'],
};

export function readPattern(parser: Parser): Pattern {
  if (!parser.accept('open', 'either')) return readSinglePattern(parser);
  return { kind: 'either', options: parser.untilClose(() => readSinglePattern(parser)) };
}

export function readSinglePattern(parser: Parser): NumberPattern | ReferencePattern {
  const scalar = SCALARS.find((type) => parser.at('open', `${type}.const`));
  const sort = REFERENCE_SORTS.find((name) => parser.at('open', `ref.${name}`));
  if (scalar === undefined && sort === undefined && !parser.at('open', 'v128.const')) parser.unexpected('a value');
  parser.advance();
  const pattern = sort === undefined ? readNumber(parser, scalar) : readReference(parser, sort);
  parser.close();
  return pattern;
}

function readNumber(parser: Parser, scalar: NumberType | undefined): NumberPattern {
  if (scalar === undefined) {
    const { shape, type, lanes } = readVector(parser, readLanePattern);
    return { kind: 'number', type: 'v128', prefix: `v128.const ${shape}`, laneType: type, lanes };
  }
  const laneType = LANE_TYPES[scalar];
  return {
    kind: 'number',
    type: scalar,
    prefix: `${scalar}.const`,
    laneType,
    lanes: [readLanePattern(parser, laneType)],
  };
}

function readLanePattern(parser: Parser, type: LaneType): LanePattern {
  const { word } = parser;
  const isPattern = type.float !== undefined && (word === 'nan:canonical' || word === 'nan:arithmetic');
  return isPattern && parser.accept('word') ? word : readLane(parser, type);
}

function readReference(parser: Parser, sort: string): ReferencePattern {
  // A null does not record its heap type.
  if (sort === 'null' && !parser.accept('word')) parser.accept('id');
  const isHostValue = sort === 'host' || (sort === 'extern' && !parser.at('close'));
  return { kind: 'reference', sort, host: isHostValue ? parser.u32('the number of a host value') : undefined };
}

function splitLanes(bits: bigint, { laneType, lanes }: NumberPattern): bigint[] {
  return lanes.map((_, index) => BigInt.asUintN(laneType.width, bits >> BigInt(index * laneType.width)));
}

function laneMatches(bits: bigint, pattern: LanePattern, type: LaneType): boolean {
  if (typeof pattern === 'bigint') return bits === pattern;
  const canonical = canonicalNaNBits(type.float as FloatFormat);
  return (pattern === 'nan:canonical' ? BigInt.asUintN(type.width - 1, bits) : bits & canonical) === canonical;
}

export function matches(value: Value, pattern: Pattern): boolean {
  if (pattern.kind === 'either') return pattern.options.some((option) => matches(value, option));
  if (pattern.kind === 'number') {
    if (value.type !== pattern.type) return false;
    return splitLanes(value.bits, pattern).every((bits, index) =>
      laneMatches(bits, pattern.lanes[index], pattern.laneType),
    );
  }
  if (value.type !== 'reference') return false;
  const { sort, host } = pattern;
  return (SUBSORTS[sort] ?? [sort]).includes(value.sort) && (host === undefined || host === value.host);
}

/**
 * Whether a result differs from its pattern only as a NaN held in a JavaScript number may make it differ: it is
 * another NaN, as a float or as the bits of one, or it took its sign from a NaN among the arguments.
 */
export function differsInNaNBitsOnly(value: Value, pattern: Pattern, hasNaNArgument: boolean): boolean {
  if (pattern.kind === 'either') {
    return pattern.options.some((option) => differsInNaNBitsOnly(value, option, hasNaNArgument));
  }
  if (pattern.kind !== 'number' || value.type !== pattern.type) return matches(value, pattern);
  const { laneType } = pattern;
  const format = [LANE_TYPES.f32.float, LANE_TYPES.f64.float].find(({ width }) => width === laneType.width);
  return splitLanes(value.bits, pattern).every((bits, index) => {
    const expected = pattern.lanes[index];
    if (laneMatches(bits, expected, laneType)) return true;
    if (format === undefined) return false;
    if (isNaNBits(bits, format)) return typeof expected !== 'bigint' || isNaNBits(expected, format);
    const signBit = 1n << BigInt(format.width - 1);
    return hasNaNArgument && laneType.float !== undefined && expected === (bits ^ signBit);
  });
}

function showLane(lane: LanePattern, { width, float }: LaneType): string {
  if (typeof lane !== 'bigint') return lane;
  return float === undefined ? `${BigInt.asIntN(width, lane)}` : floatLiteral(lane, float);
}

export function showPattern(pattern: Pattern): string {
  if (pattern.kind === 'either') return `(either ${pattern.options.map(showPattern).join(' ')})`;
  if (pattern.kind === 'reference')
    return `(ref.${pattern.sort}${pattern.host === undefined ? '' : ` ${pattern.host}`})`;
  return `(${pattern.prefix} ${pattern.lanes.map((lane) => showLane(lane, pattern.laneType)).join(' ')})`;
}

/** A vector is shown in the shape of the pattern that it was meant to match. */
export function showValue(value: Value, expected: Pattern | undefined): string {
  if (value.type === 'reference') return showPattern({ kind: 'reference', sort: value.sort, host: value.host });
  if (value.type !== 'v128') return `(${value.type}.const ${showLane(value.bits, LANE_TYPES[value.type])})`;
  const like = expected?.kind === 'either' ? expected.options[0] : expected;
  if (like?.kind !== 'number' || like.type !== 'v128') return `(v128 0x${lowerHex(value.bits, 32)})`;
  return showPattern({ ...like, lanes: splitLanes(value.bits, like) });
}

// Which bits of an i32 may be set. Most of what this finds is that a value is a boolean, or is not negative.

import { numberOf, type Value } from '../../ir/function.ts';
import { indexByOp } from '../../ir/ops/index.ts';

export function isBoolean(value: Value): boolean {
  return (value.possibleBits & ~1) === 0;
}

export function isNonNegative(value: Value): boolean {
  return value.possibleBits >= 0;
}

/** All the bits from the highest of an unsigned bound down. */
function upTo(bound: number): number {
  if (bound === 0) return 0;
  return bound > 0x7fffffff ? -1 : (-1 >>> Math.clz32(bound)) | 0;
}

/** All the bits from the lowest of `bits` up. */
function fromLowest(bits: number): number {
  return bits | -bits;
}

type Transfer = (a: number, b: number, value: Value) => number;

function shift(byConstant: (bits: number, count: number) => number, byAny: (bits: number) => number): Transfer {
  return (a, _, { args }) => {
    const count = numberOf(args[1]);
    return count === undefined ? byAny(a) : byConstant(a, count);
  };
}

const boolean: Transfer = () => 1;
const bitCount: Transfer = () => 63;
const anyLower = (bits: number): number => upTo(bits >>> 0);

const COMPARISONS = [
  'eq',
  'ne',
  'lt_s',
  'le_s',
  'gt_s',
  'ge_s',
  'lt_u',
  'le_u',
  'gt_u',
  'ge_u',
  'lt',
  'le',
  'gt',
  'ge',
];

const TRANSFERS = indexByOp<Transfer>(
  Object.fromEntries(
    ['i32', 'i64', 'f32', 'f64'].flatMap((type) => COMPARISONS.map((name) => [`${type}.${name}`, boolean])),
  ),
  {
    'i32.and': (a, b) => a & b,
    'i32.or': (a, b) => a | b,
    'i32.xor': (a, b) => a | b,
    'i32.add': (a, b) => ((a & b) === 0 ? a | b : upTo((a >>> 0) + (b >>> 0)) & fromLowest(a | b)),
    'i32.mul': (a, b) => upTo((a >>> 0) * (b >>> 0)),
    'i32.mul_high_u': (a, b) => upTo(Math.floor(((a >>> 0) * (b >>> 0)) / 2 ** 32)),
    'i32.div_u': anyLower,
    'i32.rem_u': (a, b) => anyLower(a) & anyLower(b),
    'i32.shl': shift((bits, count) => bits << count, fromLowest),
    'i32.shr_s': shift((bits, count) => bits >> count, anyLower),
    'i32.shr_u': shift((bits, count) => (bits >>> count) | 0, anyLower),
    'i32.clz': bitCount,
    'i32.ctz': bitCount,
    'i32.popcnt': bitCount,
    'i32.load8_u': () => 0xff,
    'i32.load16_u': () => 0xffff,
    'view.get': (_a, _b, { data }) => {
      if (data === 'Uint8') return 0xff;
      return data === 'Uint16' ? 0xffff : -1;
    },
    select: (_, ifTrue, { args }) => ifTrue | args[2].possibleBits,
    'ref.is_null': boolean,
    'ref.eq': boolean,
    'ref.test': boolean,
  },
);

/** Works out an i32's bits from those of its operands. */
export function computePossibleBits(value: Value): number {
  const transfer = TRANSFERS[value.row.id];
  if (transfer === undefined) return -1;
  const { args } = value;
  return transfer(args[0].possibleBits, args.length > 1 ? args[1].possibleBits : -1, value);
}

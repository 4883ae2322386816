// Ops on bytes that are done four at a time, inside words, if the operands are words already. Taking a word apart and
// putting it together again would cost more than the op itself.

import type { Value } from '../../../../ir/function.ts';
import { bothSigns, type Expansion, type Expansions, type Sign } from './expansion.ts';
import type { Scalars } from './scalars.ts';
import { Lanes, laneStarts, WORD_BYTES } from './vector.ts';

type OnWords = (out: Scalars, a: Value, b: Value) => Value;

const inEachByte = (out: Scalars, byte: number): Value => out.i32(Math.imul(byte & 0xff, 0x01010101));
const topBits = (out: Scalars, word: Value): Value => out.and(word, inEachByte(out, 0x80));
const lowBits = (out: Scalars, word: Value): Value => out.and(word, inEachByte(out, 0x7f));

/** Fills each byte with its top bit. */
function spread(out: Scalars, word: Value): Value {
  return out.mul(out.shrUnsigned(topBits(out, word), 7), out.i32(0xff));
}

/** Seven bits are added, so that no carry leaves a byte, and the eighth is put right afterwards. */
const add: OnWords = (out, a, b) => out.xor(out.add(lowBits(out, a), lowBits(out, b)), topBits(out, out.xor(a, b)));

/** Subtracts seven bits. The top bit of each byte stays set unless it was borrowed. */
const subtractLow: OnWords = (out, a, b) => out.sub(out.or(a, inEachByte(out, 0x80)), lowBits(out, b));

const subtract: OnWords = (out, a, b) => out.xor(subtractLow(out, a, b), topBits(out, out.xor(a, out.not(b))));

// These tests leave their answer in the top bit of each byte.

function isNonZero(out: Scalars, word: Value): Value {
  return out.or(out.add(lowBits(out, word), inEachByte(out, 0x7f)), word);
}

const differs: OnWords = (out, a, b) => isNonZero(out, out.xor(a, b));

/** Where the top bits differ they decide, and otherwise the other seven do. */
function isAtLeast(sign: Sign): OnWords {
  return (out, a, b) => out.blend(sign === 'u' ? a : b, subtractLow(out, a, b), out.xor(a, b));
}

const negated =
  (test: OnWords): OnWords =>
  (out, a, b) =>
    out.not(test(out, a, b));

const swapped =
  (test: OnWords): OnWords =>
  (out, a, b) =>
    test(out, b, a);

function wordwise(combine: OnWords, maskBytes = 0): Expansion {
  return (out, [a, b = a]) => {
    const result = new Lanes(out, 'i32', (start) => combine(out, a.word(start), b.word(start)));
    result.maskBytes = maskBytes;
    return result;
  };
}

function comparison(test: OnWords): Expansion {
  return wordwise((out, a, b) => spread(out, test(out, a, b)), 1);
}

function firstIf(test: OnWords): Expansion {
  return wordwise((out, a, b) => out.blend(a, b, spread(out, test(out, a, b))));
}

/** Shifts the word, and clears the bits that crossed into another byte. */
function shift(kind: 'shl' | 'shr_u'): Expansion {
  return (out, [a], { args }) => {
    const count = out.and(args[1], out.i32(7));
    const keptByte = out.op(`i32.${kind}`, out.i32(0xff), count);
    const kept = out.mul(out.and(keptByte, out.i32(0xff)), inEachByte(out, 1));
    return new Lanes(out, 'i32', (start) => out.and(out.op(`i32.${kind}`, a.word(start), count), kept));
  };
}

/** The multiplication gathers the four top bits of a word in its own top four. */
const bitmask: Expansion = (out, [a]) =>
  laneStarts('i32')
    .map((start) => out.shl(out.shrUnsigned(out.mul(topBits(out, a.word(start)), out.i32(0x00204081)), 28), start))
    .reduce((all, next) => out.or(all, next));

const allTrue: Expansion = (out, [a]) => {
  const tests = laneStarts('i32').map((start) => (a.maskBytes > 0 ? a.word(start) : isNonZero(out, a.word(start))));
  return out.op(
    'i32.eq',
    topBits(
      out,
      tests.reduce((all, next) => out.and(all, next)),
    ),
    inEachByte(out, 0x80),
  );
};

const PACKED_OPS: Expansions = {
  add: wordwise(add),
  sub: wordwise(subtract),
  neg: wordwise((out, a) => subtract(out, out.i32(0), a)),
  add_sat_u: wordwise((out, a, b) => out.or(add(out, a, b), spread(out, isAtLeast('u')(out, a, out.not(b))))),
  sub_sat_u: wordwise((out, a, b) => out.and(subtract(out, a, b), spread(out, isAtLeast('u')(out, a, b)))),
  avgr_u: wordwise((out, a, b) => out.sub(out.or(a, b), lowBits(out, out.shrUnsigned(out.xor(a, b), 1)))),
  shl: shift('shl'),
  shr_u: shift('shr_u'),
  eq: comparison(negated(differs)),
  ne: comparison(differs),
  ...bothSigns('ge', (sign) => comparison(isAtLeast(sign))),
  ...bothSigns('le', (sign) => comparison(swapped(isAtLeast(sign)))),
  ...bothSigns('lt', (sign) => comparison(negated(isAtLeast(sign)))),
  ...bothSigns('gt', (sign) => comparison(negated(swapped(isAtLeast(sign))))),
  ...bothSigns('max', (sign) => firstIf(isAtLeast(sign))),
  ...bothSigns('min', (sign) => firstIf(swapped(isAtLeast(sign)))),
  bitmask,
  all_true: allTrue,
};

export function worksOnPackedBytes(op: string): boolean {
  return op.startsWith('i8x16.') && Object.hasOwn(PACKED_OPS, op.slice('i8x16.'.length));
}

/** Adds the packed forms to the ops that work byte by byte. */
export function withPackedBytes(bytewise: Expansions): Expansions {
  const either = ([name, packed]: [string, Expansion]): [string, Expansion] => [
    name,
    (out, vectors, value) =>
      (vectors.every(({ grain }) => grain === WORD_BYTES) ? packed : bytewise[name])(out, vectors, value),
  ];
  return { ...bytewise, ...Object.fromEntries(Object.entries(PACKED_OPS).map(either)) };
}

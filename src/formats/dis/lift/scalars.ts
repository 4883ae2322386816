// Moves, conversions, arithmetic and branches on bytes, words, bigs and reals.

import type { Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import { type Mnemonic, usesOf } from '../opcodes.ts';
import { type Context, kindOfUse, type Lift } from './context.ts';
import type { DisBuilder } from './emitter.ts';

export type Lifts = Partial<Record<Mnemonic, Lift>>;

type Compute = (context: Context, s: Value, m: Value) => Value;

/** Reads the source and the middle, and writes the destination, each as the opcode table says. */
export function computing(compute: Compute): Lift {
  return (context, { s, m, d }) => {
    const [source, middle, destination] = usesOf(context.instruction.op);
    const first = context.read(s, kindOfUse(source));
    const second = middle === '-' ? first : context.read(m, kindOfUse(middle));
    context.write(d, kindOfUse(destination), compute(context, first, second));
  };
}

const move = computing((_, s) => s);

const convert = (...ops: OpName[]): Lift => computing(({ b }, s) => ops.reduce((value, op) => b.op(op, value), s));

const binary = (op: OpName): Lift => computing(({ b }, s, m) => b.op(op, m, s));

const shiftBig = (op: OpName): Lift => computing(({ b }, s, m) => b.op(op, m, b.op('i64.extend_i32_u', s)));

/** The lowest number divided by -1 wraps. */
export function divide(context: Context, op: 'div_s' | 'rem_s', dividend: Value, divisor: Value): Value {
  const { b } = context;
  const type = divisor.type as 'i32' | 'i64';
  const constant = (value: number): Value => (type === 'i32' ? b.i32(value) : b.i64(BigInt(value)));
  const plainly = (): Value => b.op(`${type}.${op}`, dividend, divisor);
  if (divisor.op === 'const' && Number(divisor.data) > 0) return plainly();
  context.raiseIf(b.isZero(divisor), 'zeroDivide');
  if (op === 'rem_s') return plainly();
  return b.choose(
    b.op(`${type}.eq`, divisor, constant(-1)),
    () => b.op(`${type}.sub`, constant(0), dividend),
    plainly,
    type,
  );
}

const quotient = computing((context, s, m) => divide(context, 'div_s', m, s));
const remainder = computing((context, s, m) => divide(context, 'rem_s', m, s));

/** Halves go away from zero. What does not fit becomes the lowest number. */
function round(b: DisBuilder, real: Value, type: 'i32' | 'i64'): Value {
  const half = b.select(b.op('f64.lt', real, b.f64(0)), b.f64(-0.5), b.f64(0.5));
  const moved = b.op('f64.add', real, half);
  const limit = type === 'i32' ? 2 ** 31 : 2 ** 63;
  return b.op(`${type}.trunc_sat_f64_s`, b.select(b.op('f64.lt', moved, b.f64(limit)), moved, b.f64(-limit)));
}

/** By repeated squaring. A negative exponent gives the reciprocal. */
const power = computing((context, exponent, base) => {
  const { b } = context;
  const type = base.type as 'i32' | 'i64' | 'f64';
  const one = type === 'i64' ? b.i64(1n) : b.fn.constant(type, 1);
  const isNegative = b.op('i32.lt_s', exponent, b.i32(0));
  const loop = b.newBlock([type, type, 'i32']);
  const done = b.newBlock();
  b.jump({ block: loop, args: [one, base, b.select(isNegative, b.op('i32.sub', b.i32(0), exponent), exponent)] });
  b.switchTo(loop);
  const [product, square, rest] = loop.params;
  const next = b.select(b.op('i32.and', rest, b.i32(1)), b.op(`${type}.mul`, product, square), product);
  b.branch(
    rest,
    { block: loop, args: [next, b.op(`${type}.mul`, square, square), b.op('i32.shr_u', rest, b.i32(1))] },
    done,
  );
  b.switchTo(done);
  if (type === 'f64') return b.select(isNegative, b.op('f64.div', one, product), product);
  return b.choose(
    isNegative,
    () => divide(context, 'div_s', one, product),
    () => product,
    type,
  );
});

export function branchOn(context: Context, condition: Value): void {
  const { b, around, instruction } = context;
  b.leaveIf(condition, around.edgeTo(instruction.d.value));
}

export const RELATIONS = ['eq', 'ne', 'lt', 'le', 'gt', 'ge'] as const;

export function integerRelation(relation: (typeof RELATIONS)[number]): 'eq' | 'ne' | `${'lt' | 'le' | 'gt' | 'ge'}_s` {
  return relation === 'eq' || relation === 'ne' ? relation : `${relation}_s`;
}

function comparing(op: OpName): Lift {
  return (context, { s, m }) => {
    const kind = kindOfUse(usesOf(context.instruction.op)[0]);
    branchOn(context, context.b.op(op, context.read(s, kind), context.read(m, kind)));
  };
}

function listFamilies(): Lifts {
  const lifts: Lifts = {};
  for (const [letter, type] of [
    ['b', 'i32'],
    ['w', 'i32'],
    ['l', 'i64'],
  ] as const) {
    for (const name of ['add', 'sub', 'mul', 'and', 'or', 'xor'] as const)
      lifts[`${name}${letter}`] = binary(`${type}.${name}`);
    for (const relation of RELATIONS)
      lifts[`b${relation}${letter}`] = comparing(`${type}.${integerRelation(relation)}`);
    lifts[`div${letter}`] = quotient;
    lifts[`mod${letter}`] = remainder;
    lifts[`mov${letter}`] = move;
  }
  for (const name of ['add', 'sub', 'mul', 'div'] as const) lifts[`${name}f`] = binary(`f64.${name}`);
  for (const relation of RELATIONS) lifts[`b${relation}f`] = comparing(`f64.${relation}`);
  return lifts;
}

export const SCALAR_LIFTS: Lifts = {
  ...listFamilies(),
  movf: move,
  movpc: (context, { s, d }) => context.write(d, 'word', context.word(s)),
  shlb: binary('i32.shl'),
  shlw: binary('i32.shl'),
  shrb: binary('i32.shr_s'),
  shrw: binary('i32.shr_s'),
  lsrw: binary('i32.shr_u'),
  shll: shiftBig('i64.shl'),
  shrl: shiftBig('i64.shr_s'),
  lsrl: shiftBig('i64.shr_u'),
  negf: convert('f64.neg'),
  expw: power,
  expl: power,
  expf: power,
  cvtbw: move,
  cvtwb: move,
  cvtsw: move,
  cvtws: move,
  cvtwf: convert('f64.convert_i32_s'),
  cvtlf: convert('f64.convert_i64_s'),
  cvtwl: convert('i64.extend_i32_s'),
  cvtlw: convert('i32.wrap_i64'),
  cvtrf: convert('f32.reinterpret_i32', 'f64.promote_f32'),
  cvtfr: convert('f32.demote_f64', 'i32.reinterpret_f32'),
  cvtfw: computing(({ b }, s) => round(b, s, 'i32')),
  cvtfl: computing(({ b }, s) => round(b, s, 'i64')),
  cvtfx: computing(({ b }, s, m) => round(b, b.op('f64.mul', s, m), 'i32')),
  cvtxf: computing(({ b }, s, m) => b.op('f64.mul', b.op('f64.convert_i32_s', s), m)),
};

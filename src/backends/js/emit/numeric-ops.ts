import type { BinaryOperator } from 'estree';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import { withPrefix } from '../../../ir/ops/op.ts';
import { mapList } from '../../../support/lists.ts';
import * as js from '../estree.ts';
import { type ExpressionWriter, type Form, type OpWriter, writes } from './expression-writer.ts';

type Operand = 'exact' | 'bits' | 'addend' | 'unsigned';

function infix(form: Form, operator: BinaryOperator, operand: Operand): OpWriter {
  return writes(form, (w, { args }) => js.binary(operator, w[operand](args[0]), w[operand](args[1])));
}

function comparison(operator: BinaryOperator, opposite: BinaryOperator, operand: Operand): OpWriter {
  return { ...infix('boolean', operator, operand), writeNegated: infix('boolean', opposite, operand).write };
}

function math(name: string, operand: Operand = 'exact'): OpWriter {
  return writes('exact', (w, { args }) =>
    js.call(
      w.scope.math(name),
      mapList(args, (arg) => w[operand](arg)),
    ),
  );
}

function runtime(name: string): OpWriter {
  return writes('exact', (w, { args }) =>
    js.call(
      w.scope.runtime(name),
      mapList(args, (arg) => w.exact(arg)),
    ),
  );
}

const add = writes('wide', (w, { args: [a, b] }) => {
  const constant = numberOf(b) ?? 0;
  if (constant < 0 && constant !== -0x80000000) return js.binary('-', w.addend(a), js.number(-constant));
  return js.binary('+', w.addend(a), w.addend(b));
});

/** Whether a double holds the product exactly. */
function isSmallProduct({ args }: Value): boolean {
  const [a, b] = mapList(args, (arg) => Math.abs(numberOf(arg) ?? Math.min(arg.possibleBits >>> 0, 2 ** 31)));
  return a * b <= 2 ** 53;
}

const multiply: OpWriter = {
  form: (value) => (isSmallProduct(value) ? 'rough' : 'exact'),
  write: (w, value) => (isSmallProduct(value) ? infix('rough', '*', 'exact') : math('imul', 'bits')).write(w, value),
};

/** The product as a double is off by at most 2^10. Less its exact low half, it rounds to the right multiple of 2^32. */
const multiplyHigh = writes('rough', (w, { args: [a, b, low] }) => {
  const highPart = js.binary('-', js.binary('*', w.unsigned(a), w.unsigned(b)), w.unsigned(low));
  return js.binary('+', js.binary('/', highPart, js.number(2 ** 32)), js.number(0.5));
});

function signExtend(bits: number): OpWriter {
  const count = js.number(32 - bits);
  return writes('exact', (w, { args }) => js.binary('>>', js.binary('<<', w.bits(args[0]), count), count));
}

const INTEGER_WRITERS: ByOp<OpWriter> = {
  'i32.add': add,
  'i32.sub': infix('wide', '-', 'addend'),
  'i32.mul': multiply,
  'i32.mul_high_u': multiplyHigh,
  'i32.div_s': infix('rough', '/', 'exact'),
  'i32.div_u': infix('rough', '/', 'unsigned'),
  'i32.rem_s': infix('rough', '%', 'exact'),
  'i32.rem_u': infix('rough', '%', 'unsigned'),
  'i32.and': infix('exact', '&', 'bits'),
  'i32.or': infix('exact', '|', 'bits'),
  'i32.xor': writes('exact', (w, { args: [a, b] }) =>
    numberOf(b) === -1 ? js.unary('~', w.bits(a)) : js.binary('^', w.bits(a), w.bits(b)),
  ),
  'i32.shl': infix('exact', '<<', 'bits'),
  'i32.shr_s': infix('exact', '>>', 'bits'),
  'i32.shr_u': {
    ...infix('wide', '>>>', 'bits'),
    form: ({ args }) => ((numberOf(args[1]) ?? 0) & 31 ? 'exact' : 'wide'),
  },
  'i32.clz': math('clz32', 'bits'),
  'i32.popcnt': runtime('countOnes'),
  'i32.extend8_s': signExtend(8),
  'i32.extend16_s': signExtend(16),
  'i32.eq': comparison('===', '!==', 'exact'),
  'i32.ne': comparison('!==', '===', 'exact'),
  'i32.lt_s': comparison('<', '>=', 'exact'),
  'i32.le_s': comparison('<=', '>', 'exact'),
  'i32.gt_s': comparison('>', '<=', 'exact'),
  'i32.ge_s': comparison('>=', '<', 'exact'),
  'i32.lt_u': comparison('<', '>=', 'unsigned'),
  'i32.le_u': comparison('<=', '>', 'unsigned'),
  'i32.gt_u': comparison('>', '<=', 'unsigned'),
  'i32.ge_u': comparison('>=', '<', 'unsigned'),
};

/** A float that may be a boxed NaN, as a number. */
function unboxed(w: ExpressionWriter, value: Value): js.Expression {
  const expression = w.exact(value);
  return value.op === 'const' || expression.type === 'BinaryExpression' ? expression : js.unary('+', expression);
}

function floatEquality(operator: BinaryOperator): OpWriter {
  return writes('boolean', (w, { args: [a, b] }) =>
    js.binary(operator, b.op === 'const' ? w.exact(a) : unboxed(w, a), w.exact(b)),
  );
}

function roundedToF32({ write }: OpWriter): OpWriter {
  const rounded = writes('exact', (w, value) => js.call(w.scope.math('fround'), [write(w, value)]));
  return { ...rounded, writeUnrounded: write };
}

/** An f32 holds an integer of up to 24 bits exactly. */
function conversionToF32(operand: Operand): OpWriter {
  const unrounded = writes('exact', (w, { args }) => w[operand](args[0]));
  const rounded = roundedToF32(unrounded);
  const write: OpWriter['write'] = (w, value) =>
    (value.args[0].possibleBits >>> 24 === 0 ? unrounded : rounded).write(w, value);
  return { ...rounded, write };
}

function floatWriters(round: (writer: OpWriter) => OpWriter): Record<string, OpWriter> {
  return {
    add: round(infix('exact', '+', 'exact')),
    sub: round(infix('exact', '-', 'exact')),
    mul: round(infix('exact', '*', 'exact')),
    div: round(infix('exact', '/', 'exact')),
    sqrt: round(math('sqrt')),
    min: math('min'),
    max: math('max'),
    abs: math('abs'),
    ceil: math('ceil'),
    floor: math('floor'),
    trunc: math('trunc'),
    nearest: runtime('roundToEven'),
    copysign: runtime('copySign'),
    neg: writes('exact', (w, { args }) => js.unary('-', w.exact(args[0]))),
    eq: floatEquality('==='),
    ne: floatEquality('!=='),
    lt: infix('boolean', '<', 'exact'),
    le: infix('boolean', '<=', 'exact'),
    gt: infix('boolean', '>', 'exact'),
    ge: infix('boolean', '>=', 'exact'),
  };
}

/** Writes the operands to typed arrays that share one cell, and reads it as another type. */
function reinterpret(exactVersion: string, inputs: string[], output: string): OpWriter {
  return writes('exact', (w, value) => {
    if (w.options.exactNan) return runtime(exactVersion).write(w, value);
    const cell = (name: string): js.Expression => js.element(w.scope.runtime(name), js.ZERO);
    return js.sequence(...inputs.map((name, i) => js.assign(cell(name), w.unrounded(value.args[i]))), cell(output));
  });
}

export const NUMERIC_WRITERS: ByOp<OpWriter> = {
  ...INTEGER_WRITERS,
  ...withPrefix('f32', floatWriters(roundedToF32)),
  ...withPrefix(
    'f64',
    floatWriters((writer) => writer),
  ),
  'f32.convert_i32_s': conversionToF32('exact'),
  'f32.convert_i32_u': conversionToF32('unsigned'),
  'f64.convert_i32_s': writes('exact', (w, { args }) => w.exact(args[0])),
  'f64.convert_i32_u': writes('exact', (w, { args }) => w.unsigned(args[0])),
  'f32.demote_f64': roundedToF32(writes('exact', (w, { args }) => w.exact(args[0]))),
  'f64.promote_f32': writes('exact', (w, { args }) => unboxed(w, args[0])),
  'i32.wrap_float': writes('rough', (w, { args }) => w.exact(args[0])),
  'i32.reinterpret_f32': reinterpret('exactF32Bits', ['cellF32'], 'cellI32'),
  'f32.reinterpret_i32': reinterpret('exactF32FromBits', ['cellI32'], 'cellF32'),
  'f64.low_bits': reinterpret('exactF64Low', ['cellF64'], 'cellLow'),
  'f64.high_bits': reinterpret('exactF64High', ['cellF64'], 'cellHigh'),
  'f64.from_halves': reinterpret('exactF64FromBits', ['cellLow', 'cellHigh'], 'cellF64'),
};

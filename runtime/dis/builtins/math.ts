// `$Math`.

import { roundToEven } from '../../numerics.ts';
import { DIS_FAULT } from '../faults.ts';
import { raiseFromBuiltin } from '../files/failures.ts';
import type { DisMachine } from '../machine.ts';
import { DIS_FRAME } from '../memory/layout.ts';
import { isNegativeReal } from '../numbers.ts';
import { type Builtin, type BuiltinCall, defineBuiltin } from './builtin.ts';
import { besselJ, besselY, errorComplement, errorFunction, logGamma, signOfGamma } from './special-functions.ts';

const BAD_ARGUMENT = 'invalid math argument';

const ROUNDING_BITS = 3 << 8;

/** Overflow, division by zero and invalid operations are asked to trap, as Inferno starts. Here none ever does. */
const INITIAL_CONTROL = 7;

const controls = new WeakMap<object, number>();

const scratch = new DataView(new ArrayBuffer(8));

const unary = (compute: (x: number) => number): Builtin => defineBuiltin(0xa1d1fe48, 'f:f', (_, x) => compute(x));

const binary = (compute: (x: number, y: number) => number): Builtin =>
  defineBuiltin(0xf293f6cf, 'ff:f', (_, x, y) => compute(x, y));

const toWord = (compute: (x: number) => number): Builtin => defineBuiltin(0x7b2e5f52, 'f:w', (_, x) => compute(x));

const fromWord = (compute: (n: number) => number): Builtin => defineBuiltin(0x40a58596, 'w:f', (_, n) => compute(n));

const copySign = (x: number, sign: number): number => (isNegativeReal(sign) ? -Math.abs(x) : Math.abs(x));

function remainder(x: number, modulus: number): number {
  const size = Math.abs(modulus);
  let rest = Math.abs(x % (2 * size));
  if (2 * rest > size) {
    rest -= size;
    if (2 * rest >= size) rest -= size;
  }
  return isNegativeReal(x) ? -rest : rest;
}

function binaryExponent(x: number): number {
  if (x === 0 || !Number.isFinite(x)) return x === 0 ? -0x7fffffff : 0x7fffffff;
  scratch.setFloat64(0, x);
  const biased = (scratch.getUint16(0) >> 4) & 0x7ff;
  return biased === 0 ? binaryExponent(x * 2 ** 64) - 64 : biased - 1023;
}

function powerOfTwo(exponent: number): number {
  scratch.setFloat64(0, 0);
  scratch.setUint16(0, (exponent + 1023) << 4);
  return scratch.getFloat64(0);
}

/** Only the last step can round. */
function scale(x: number, exponent: number): number {
  if (x === 0 || !Number.isFinite(x)) return x;
  const own = binaryExponent(x);
  const mantissa = x * powerOfTwo(-(own >> 1)) * powerOfTwo((own >> 1) - own);
  const wanted = Math.max(-1100, Math.min(own + exponent, 1100));
  return mantissa * powerOfTwo(wanted >> 1) * powerOfTwo(wanted - (wanted >> 1));
}

function nextAfter(x: number, towards: number): number {
  if (!(x < towards || x > towards)) return x === towards ? x : Number.NaN;
  if (x === 0) return copySign(Number.MIN_VALUE, towards);
  scratch.setFloat64(0, x);
  scratch.setBigInt64(0, scratch.getBigInt64(0) + BigInt(x < towards === x > 0 ? 1 : -1));
  return scratch.getFloat64(0);
}

function setControl({ machine: { thread } }: BuiltinCall, bits: number, mask: number): number {
  if (bits & mask & ROUNDING_BITS) raiseFromBuiltin('$Math->FPcontrol: only rounding to nearest is implemented');
  const old = controls.get(thread) ?? INITIAL_CONTROL;
  controls.set(thread, (old & ~mask) | (bits & mask));
  return old & mask;
}

/** The views are good until the next allocation. */
function realsOf({ arrays }: DisMachine, array: number): Float64Array {
  const { buffer, byteOffset, length } = arrays.bytesOf(array);
  return new Float64Array(buffer, byteOffset, length / 8);
}

function wordsOf({ arrays }: DisMachine, array: number): Int32Array {
  const { buffer, byteOffset, length } = arrays.bytesOf(array);
  return new Int32Array(buffer, byteOffset, length / 4);
}

function dot({ machine }: BuiltinCall, first: number, second: number): number {
  const [x, y] = [realsOf(machine, first), realsOf(machine, second)];
  if (x.length !== y.length) raiseFromBuiltin(BAD_ARGUMENT);
  return x.reduce((sum, value, i) => sum + value * y[i], 0);
}

/** Sets c to alpha a b + beta c, for matrices stored by columns. A nil `a` stands for the identity. */
function multiplyMatrices({ machine }: BuiltinCall, ...args: number[]): undefined {
  const [formA, formB, rows, columns, inner, alpha, arrayA, strideA, arrayB, strideB, beta, arrayC, strideC] = args;
  const forms = String.fromCharCode(formA, formB);
  if (!/^[NTC]{2}$/.test(forms) || rows < 0 || columns < 0 || inner < 0) raiseFromBuiltin(BAD_ARGUMENT);
  const [a, b, c] = [arrayA, arrayB, arrayC].map((array) => realsOf(machine, array));
  const at = (matrix: Float64Array, index: number): number => matrix[index] ?? raiseFromBuiltin(DIS_FAULT.bounds);
  const fromA = (i: number, k: number): number => at(a, forms[0] === 'N' ? i + k * strideA : k + i * strideA);
  const fromB = (k: number, j: number): number => at(b, forms[1] === 'N' ? k + j * strideB : j + k * strideB);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      let product = alpha !== 0 && a.length === 0 ? fromB(i, j) : 0;
      if (alpha !== 0 && a.length > 0) for (let k = 0; k < inner; k++) product += fromA(i, k) * fromB(k, j);
      const old = at(c, i + j * strideC);
      c[i + j * strideC] = alpha * product + (beta === 0 ? 0 : beta * old);
    }
  }
}

function sortIndices({ machine }: BuiltinCall, values: number, permutation: number): undefined {
  const x = realsOf(machine, values);
  const indices = wordsOf(machine, permutation);
  if (indices.some((index) => index < 0 || index >= x.length)) raiseFromBuiltin(BAD_ARGUMENT);
  indices.sort((i, j) => x[i] - x[j]);
}

/** Converts between an array of numbers and their big-endian bytes. */
function converter(way: 'import' | 'export', form: 'Int32' | 'Float32' | 'Float64'): Builtin {
  const size = form === 'Float64' ? 8 : 4;
  return defineBuiltin(
    form === 'Int32' ? 0x3f1d94ee : 0xd1fb0c8c,
    'pp:',
    ({ machine }, byteArray, array): undefined => {
      const values = form === 'Int32' ? wordsOf(machine, array) : realsOf(machine, array);
      const { buffer, byteOffset, length } = machine.arrays.bytesOf(byteArray);
      if (length !== size * values.length) raiseFromBuiltin(BAD_ARGUMENT);
      const view = new DataView(buffer, byteOffset, length);
      for (let i = 0; i < values.length; i++) {
        if (way === 'import') values[i] = view[`get${form}`](i * size);
        else view[`set${form}`](i * size, values[i]);
      }
    },
  );
}

/** The bytes are copied, so that those of a NaN stay as they are. */
function sameBits(signature: number): Builtin {
  return defineBuiltin(signature, 'f:', ({ machine, frame, result }): undefined => {
    machine.heap.copyBytes(result, frame + DIS_FRAME.arguments, 8);
  });
}

const norm = (compute: (x: Float64Array) => number): Builtin =>
  defineBuiltin(0x1629207e, 'p:f', ({ machine }, array) => compute(realsOf(machine, array)));

export const DIS_MATH_FUNCTIONS: Readonly<Record<string, Builtin>> = {
  acos: unary(Math.acos),
  acosh: unary(Math.acosh),
  asin: unary(Math.asin),
  asinh: unary(Math.asinh),
  atan: unary(Math.atan),
  atan2: binary(Math.atan2),
  atanh: unary(Math.atanh),
  bits32real: fromWord((bits) => {
    scratch.setInt32(0, bits);
    return scratch.getFloat32(0);
  }),
  bits64real: sameBits(0x5463c72c),
  cbrt: unary(Math.cbrt),
  ceil: unary(Math.ceil),
  copysign: binary(copySign),
  cos: unary(Math.cos),
  cosh: unary(Math.cosh),
  dot: defineBuiltin(0xfeca4db6, 'pp:f', dot),
  erf: unary(errorFunction),
  erfc: unary(errorComplement),
  exp: unary(Math.exp),
  expm1: unary(Math.expm1),
  export_int: converter('export', 'Int32'),
  export_real: converter('export', 'Float64'),
  export_real32: converter('export', 'Float32'),
  fabs: unary(Math.abs),
  fdim: binary((x, y) => (x > y ? x - y : 0)),
  finite: toWord((x) => Number(Number.isFinite(x))),
  floor: unary(Math.floor),
  fmax: binary((x, y) => (Number.isNaN(x) ? y : Math.max(x, y))),
  fmin: binary((x, y) => (Number.isNaN(x) ? y : Math.min(x, y))),
  fmod: binary((x, y) => x % y),
  FPcontrol: defineBuiltin(0x6584767b, 'ww:w', setControl),
  gemm: defineBuiltin(0x53b8cd34, 'wwwwwfpwpwfpw:', multiplyMatrices),
  getFPcontrol: defineBuiltin(0x616977e8, ':w', ({ machine }) => controls.get(machine.thread) ?? INITIAL_CONTROL),
  hypot: binary(Math.hypot),
  iamax: defineBuiltin(0xa5fc2e4d, 'p:w', ({ machine }, array) =>
    realsOf(machine, array).reduce((best, value, i, x) => (Math.abs(x[best]) < Math.abs(value) ? i : best), 0),
  ),
  ilogb: toWord(binaryExponent),
  import_int: converter('import', 'Int32'),
  import_real: converter('import', 'Float64'),
  import_real32: converter('import', 'Float32'),
  isnan: toWord((x) => Number(Number.isNaN(x))),
  j0: unary((x) => besselJ(0, x)),
  j1: unary((x) => besselJ(1, x)),
  jn: defineBuiltin(0xb61ffc5b, 'wf:f', (_, order, x) => besselJ(order, x)),
  lgamma: defineBuiltin(0x6e97c646, 'f:w', ({ machine, result }, x) => {
    machine.heap.view.setFloat64(result + 8, logGamma(x), true);
    return signOfGamma(x);
  }),
  log: unary(Math.log),
  log10: unary(Math.log10),
  log1p: unary(Math.log1p),
  modf: defineBuiltin(0x6e97c646, 'f:w', ({ machine, result }, x) => {
    machine.heap.view.setFloat64(result + 8, Math.abs(x) === Number.POSITIVE_INFINITY ? copySign(0, x) : x % 1, true);
    return Math.abs(x) < 2 ** 31 ? x : -0x80000000;
  }),
  nextafter: binary(nextAfter),
  norm1: norm((x) => x.reduce((sum, value) => sum + Math.abs(value), 0)),
  norm2: norm((x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0))),
  pow: binary(Math.pow),
  pow10: fromWord((exponent) => Number(`1e${exponent}`)),
  realbits32: toWord((x) => {
    scratch.setFloat32(0, x);
    return scratch.getInt32(0);
  }),
  realbits64: sameBits(0x9589d476),
  remainder: binary(remainder),
  rint: unary(roundToEven),
  scalbn: defineBuiltin(0x64fa84ba, 'fw:f', (_, x, exponent) => scale(x, exponent)),
  sin: unary(Math.sin),
  sinh: unary(Math.sinh),
  sort: defineBuiltin(0x0fc7c7b8, 'pp:', sortIndices),
  sqrt: unary(Math.sqrt),
  tan: unary(Math.tan),
  tanh: unary(Math.tanh),
  y0: unary((x) => besselY(0, x)),
  y1: unary((x) => besselY(1, x)),
  yn: defineBuiltin(0xb61ffc5b, 'wf:f', (_, order, x) => besselY(order, x)),
};

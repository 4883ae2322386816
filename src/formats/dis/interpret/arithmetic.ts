// The instructions whose arithmetic takes more than a line. Each gives `undefined` for a division by zero.

import type { Mnemonic } from '../opcodes.ts';

const wrap = (value: bigint): bigint => BigInt.asIntN(64, value);

/** Halves go away from zero. What does not fit becomes the lowest number, as on the i386. */
export function roundReal(real: number, bits: 32 | 64): number {
  const whole = Math.trunc(real < 0 ? real - 0.5 : real + 0.5);
  return Math.abs(whole) < 2 ** (bits - 1) ? whole : -(2 ** (bits - 1));
}

/** By repeated squaring, ignoring the sign of the exponent. */
function power<Value>(base: Value, exponent: number, one: Value, multiply: (a: Value, b: Value) => Value): Value {
  let result = one;
  for (let square = base, rest = Math.abs(exponent); rest !== 0; rest >>>= 1, square = multiply(square, square)) {
    if (rest & 1) result = multiply(result, square);
  }
  return result;
}

export function integerPower(base: bigint, exponent: number, bits: 32 | 64): bigint | undefined {
  const result = power(base, exponent, 1n, (a, b) => BigInt.asIntN(bits, a * b));
  if (exponent >= 0) return result;
  return result === 0n ? undefined : 1n / result;
}

export function realPower(base: number, exponent: number): number {
  const result = power(base, exponent, 1, (a, b) => a * b);
  return exponent >= 0 ? result : 1 / result;
}

const shifted = (value: bigint, shift: number): bigint =>
  shift >= 0 ? wrap(wrap(value) << BigInt(shift & 63)) : wrap(value) >> BigInt(-shift & 63);

function quotient(dividend: bigint, divisor: number): number | undefined {
  return divisor === 0 ? undefined : Number(BigInt.asIntN(32, wrap(dividend) / BigInt(divisor)));
}

/** The low two bits of `control` choose how to round, and the rest is the shift. */
function scaleRounded(value: bigint, control: number, divisor: number): number | undefined {
  const shift = control >> 2;
  const roundsDivision = (control & 2) !== 0;
  const roundsShift = (control & 1) !== 0 && value > 0n === roundsDivision;
  const beforeShift = roundsShift ? (1n << BigInt(-shift & 63)) - 1n : 0n;
  const afterShift = roundsDivision ? Math.imul(divisor - 1, value < 0n ? -1 : 1) : 0;
  return quotient(shifted(value + beforeShift, shift) + BigInt(afterShift), divisor);
}

function divideRounded(m: number, s: number, control: number, factor: number): number | undefined {
  const shift = control >> 2;
  const beforeShift = control & 1 && m < 0 ? (1n << BigInt(-shift & 63)) - 1n : 0n;
  const result = quotient(shifted(BigInt(factor) * BigInt(m) + beforeShift, shift), s);
  return result === undefined || !(control & 2) ? result : result + (m < 0 === s < 0 ? 1 : -1);
}

/** `shift` and `factor` come from their slots in the frame. */
export function fixedPoint(op: Mnemonic, s: number, m: number, shift: number, factor: number): number | undefined {
  const product = BigInt(m) * BigInt(s);
  switch (op) {
    case 'mulx':
      return quotient(shifted(product, shift), 1);
    case 'divx':
      return quotient(shifted(BigInt(m), shift), s);
    case 'cvtxx':
      return quotient(shifted(BigInt(s), m), 1);
    case 'mulx0':
      return product === 0n ? 0 : quotient(shifted(product, shift), factor);
    case 'divx0':
      return m === 0 ? 0 : quotient(shifted(BigInt(factor) * BigInt(m), shift), s);
    case 'cvtxx0':
      return s === 0 ? 0 : quotient(shifted(BigInt(s), m), factor);
    case 'mulx1':
      return product === 0n ? 0 : scaleRounded(product, shift, factor);
    case 'divx1':
      return m === 0 ? 0 : divideRounded(m, s, shift, factor);
    default:
      return s === 0 ? 0 : scaleRounded(BigInt(s), m, factor);
  }
}

// Arithmetic for the interpreter, straight from the specification. A long is a BigInt here.

import { dexDivideByZero } from '../../../../runtime/dex/faults.ts';

export type Numeric = number | bigint;

function longOperation(operator: string, a: bigint, b: bigint): bigint {
  const count = b & 63n;
  switch (operator) {
    case 'add':
      return a + b;
    case 'sub':
      return a - b;
    case 'mul':
      return a * b;
    case 'div':
      return b === 0n ? dexDivideByZero() : a / b;
    case 'rem':
      return b === 0n ? dexDivideByZero() : a % b;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'shl':
      return a << count;
    case 'shr':
      return a >> count;
    default:
      return BigInt.asUintN(64, a) >> count;
  }
}

export function intOperation(operator: string, a: number, b: number): number {
  switch (operator) {
    case 'add':
      return (a + b) | 0;
    case 'sub':
      return (a - b) | 0;
    case 'rsub':
      return (b - a) | 0;
    case 'mul':
      return Math.imul(a, b);
    case 'div':
      return b === 0 ? dexDivideByZero() : (a / b) | 0;
    case 'rem':
      return b === 0 ? dexDivideByZero() : (a % b) | 0;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'shl':
      return a << b;
    case 'shr':
      return a >> b;
    default:
      return (a >>> b) | 0;
  }
}

function floatOperation(operator: string, a: number, b: number): number {
  if (operator === 'add') return a + b;
  if (operator === 'sub') return a - b;
  if (operator === 'mul') return a * b;
  return operator === 'div' ? a / b : a % b;
}

/** The result is rounded or wrapped when it is written to its register. */
export function binaryOperation(type: string, operator: string, a: Numeric, b: Numeric): Numeric {
  if (type === 'I') return intOperation(operator, a as number, b as number);
  return type === 'J'
    ? longOperation(operator, a as bigint, BigInt(b))
    : floatOperation(operator, a as number, b as number);
}

/** `cmpg` gives 1 for a NaN, and `cmpl` gives -1. */
export function compare(variant: string, a: Numeric, b: Numeric): number {
  if (a === b) return 0;
  if (a < b || a > b) return a < b ? -1 : 1;
  return variant === 'cmpg' ? 1 : -1;
}

export function holds(condition: string, a: unknown, b: unknown): boolean {
  if (condition === 'eq' || condition === 'ne') return (a === b) === (condition === 'eq');
  if (condition === 'lt' || condition === 'ge') return (a as number) < (b as number) === (condition === 'lt');
  return (a as number) > (b as number) === (condition === 'gt');
}

function truncate(value: number, bits: number): bigint {
  const limit = 2 ** (bits - 1);
  if (Number.isNaN(value)) return 0n;
  return value >= limit ? BigInt(limit) - 1n : BigInt(Math.trunc(Math.max(value, -limit)));
}

/** Keeps 53 bits at most, and notes in the last whether any were lost, so that there is only one rounding. */
function longToFloat(value: bigint): number {
  const size = value < 0n ? -value : value;
  const kept = size >> 53n === 0n || (size & 0xfffn) === 0n ? size : (size & ~0xfffn) | 0x800n;
  return Number(value < 0n ? -kept : kept);
}

export function convert(from: string, to: string, value: Numeric): Numeric {
  const isFloating = from === 'F' || from === 'D';
  switch (to) {
    case 'B':
      return ((value as number) << 24) >> 24;
    case 'S':
      return ((value as number) << 16) >> 16;
    case 'C':
      return (value as number) & 0xffff;
    case 'I':
      return Number(isFloating ? truncate(value as number, 32) : BigInt.asIntN(32, value as bigint));
    case 'J':
      return isFloating ? truncate(value as number, 64) : BigInt(value);
    default:
      return from === 'J' && to === 'F' ? longToFloat(value as bigint) : Number(value);
  }
}

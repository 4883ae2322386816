import type { Value } from '../ir/function.ts';
import type { Lifter } from './lifter.ts';

/** Leaves to the interpreter the signed divisions that would trap: by zero, and of the lowest number by -1. */
export function guardDivision(m: Lifter, dividend: Value, divisor: Value): void {
  const isWide = divisor.type === 'i64';
  const differs = (value: Value, constant: bigint): Value =>
    isWide ? m.op('i64.ne', value, m.i64(constant)) : m.op('i32.ne', value, Number(constant));
  m.guard(differs(divisor, 0n));
  m.guard(m.select(differs(divisor, -1n), 1, differs(dividend, isWide ? -(2n ** 63n) : -(2n ** 31n))));
}

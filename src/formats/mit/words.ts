// Arithmetic on Mit's words in the IR. A word of eight bytes is an i64, and one of two is a zero-extended i32.

import type { Value } from '../../ir/function.ts';
import { MIN_I64 } from '../../ir/ops/integer.ts';
import type { Lifter } from '../../machines/lifter.ts';
import { wordConstant } from '../../machines/packed/lift-word.ts';
import { divide } from '../../machines/packed/phrases.ts';

type Arithmetic = 'add' | 'sub' | 'mul' | 'and' | 'or' | 'xor' | 'shl' | 'shr_u' | 'shr_s';
type Comparison = 'eq' | 'ne' | 'lt_u' | 'lt_s';

export class Words {
  readonly bytes: number;
  private readonly lifter: Lifter;
  private readonly type: 'i32' | 'i64';

  constructor(lifter: Lifter) {
    this.lifter = lifter;
    this.bytes = 1 << lifter.machine.cellShift;
    this.type = this.bytes === 8 ? 'i64' : 'i32';
  }

  constant(value: number): Value {
    return wordConstant(this.lifter, this.bytes, BigInt(value));
  }

  /** From an unsigned i32. */
  widen(value: Value): Value {
    return this.type === 'i64' ? this.lifter.op('i64.extend_i32_u', value) : value;
  }

  lowHalf(word: Value): Value {
    return this.type === 'i64' ? this.lifter.op('i32.wrap_i64', word) : word;
  }

  /** An address or a count as an i32. One that is too large for that stays too large. */
  index(word: Value): Value {
    if (this.type === 'i32') return word;
    return this.lifter.select(this.compare('lt_u', word, this.constant(2 ** 32)), this.lowHalf(word), -1);
  }

  compute(name: Arithmetic, a: Value, b: Value): Value {
    return this.wrap(this.lifter.op(`${this.type}.${name}`, name === 'shr_s' ? this.signed(a) : a, b));
  }

  /** Gives an i32. */
  compare(name: Comparison, a: Value, b: Value): Value {
    const operands = name === 'lt_s' ? [this.signed(a), this.signed(b)] : [a, b];
    return this.lifter.op(`${this.type}.${name}`, ...operands);
  }

  shift(name: 'shl' | 'shr_u' | 'shr_s', word: Value, count: Value): Value {
    const bits = 8 * this.bytes;
    const beyond = name === 'shr_s' ? this.compute(name, word, this.constant(bits - 1)) : this.constant(0);
    return this.lifter.select(
      this.compare('lt_u', count, this.constant(bits)),
      this.compute(name, word, count),
      beyond,
    );
  }

  divide(a: Value, b: Value, sign: 's' | 'u'): Value[] {
    const { lifter } = this;
    if (this.type === 'i32') {
      const [dividend, divisor] = sign === 's' ? [this.signed(a), this.signed(b)] : [a, b];
      return divide(lifter, dividend, divisor, sign).map((result) => this.wrap(result));
    }
    lifter.guard(this.compare('ne', b, this.constant(0)));
    if (sign === 's') {
      lifter.guard(
        lifter.select(this.compare('eq', b, this.constant(-1)), this.compare('ne', a, lifter.i64(MIN_I64)), 1),
      );
    }
    const quotient = lifter.op(`i64.div_${sign}`, a, b);
    return [quotient, this.compute('sub', a, this.compute('mul', quotient, b))];
  }

  private signed(word: Value): Value {
    return this.bytes === 2 ? this.lifter.op('i32.extend16_s', word) : word;
  }

  private wrap(value: Value): Value {
    return this.bytes === 2 ? this.lifter.op('i32.and', value, 0xffff) : value;
  }
}

// Typed values on a stack of untyped words. A value that is popped as it was pushed is not put together again.

import type { CkpmType } from '../../../runtime/ckpm/instructions.ts';
import type { Value } from '../../ir/function.ts';
import type { Lifter } from '../../machines/lifter.ts';

export const IR_TYPES = { b: 'i32', s: 'i32', i: 'i32', l: 'i64', f: 'f32', d: 'f64' } as const;

/** By the high word that an i64 was cut into. */
const wholes = new WeakMap<Value, { readonly low: Value; readonly whole: Value }>();

/** By their bits. */
const floats = new WeakMap<Value, Value>();

export class Operands {
  private readonly m: Lifter;

  constructor(m: Lifter) {
    this.m = m;
  }

  /** The words of an i32 or an i64, high first. */
  split(bits: Value): Value[] {
    const { m } = this;
    if (bits.type === 'i32') return [bits];
    const high = m.op('i32.wrap_i64', m.op('i64.shr_u', bits, m.i64(32n)));
    const low = m.op('i32.wrap_i64', bits);
    wholes.set(high, { low, whole: bits });
    return [high, low];
  }

  join([high, low]: readonly Value[]): Value {
    const { m } = this;
    if (low === undefined) return high;
    const known = wholes.get(high);
    if (known?.low === low) return known.whole;
    const upper = m.op('i64.shl', m.op('i64.extend_i32_u', high), m.i64(32n));
    return m.op('i64.or', upper, m.op('i64.extend_i32_u', low));
  }

  popWords(type: CkpmType): Value[] {
    return this.m.stacks[0].take(type === 'l' || type === 'd' ? 2 : 1);
  }

  pop(type: CkpmType): Value {
    const bits = this.join(this.popWords(type));
    if (type !== 'f' && type !== 'd') return bits;
    return floats.get(bits) ?? this.m.op(type === 'f' ? 'f32.reinterpret_i32' : 'f64.reinterpret_i64', bits);
  }

  push(value: Value): void {
    this.m.stacks[0].push(...this.split(value.type === 'f32' || value.type === 'f64' ? this.bitsOf(value) : value));
  }

  /** Every NaN is stored as the same one. */
  private bitsOf(float: Value): Value {
    const { m } = this;
    const bits =
      float.type === 'f32'
        ? m.select(m.op('f32.eq', float, float), m.op('i32.reinterpret_f32', float), 0x7fc00000)
        : m.select(m.op('f64.eq', float, float), m.op('i64.reinterpret_f64', float), m.i64(0x7ff8n << 48n));
    floats.set(bits, float);
    return bits;
  }
}

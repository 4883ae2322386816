// Makes pure instructions, and folds them at once: what a trace does next depends on which values are constants, and
// on which addresses differ only by one.

import type { FunctionBuilder } from '../ir/builder.ts';
import { numberOf, type Value } from '../ir/function.ts';
import { type OpName, opNamed } from '../ir/ops/index.ts';
import type { Constant } from '../ir/ops/op.ts';
import type { NumberType } from '../ir/types.ts';

/** An i32 as a sum. A constant has no base. */
export interface Sum {
  readonly base: Value | undefined;
  readonly offset: number;
}

export function asSum(value: Value): Sum {
  const constant = numberOf(value);
  if (constant !== undefined) return { base: undefined, offset: constant };
  const offset = value.op === 'i32.add' ? numberOf(value.args[1]) : undefined;
  return offset === undefined ? { base: value, offset: 0 } : { base: value.args[0], offset };
}

export class Values {
  readonly builder: FunctionBuilder;
  /** How many instructions have been made, as a measure of the code's size. */
  size = 0;
  /** By first operand. */
  private readonly known = new Map<Value, Value[]>();

  constructor(builder: FunctionBuilder) {
    this.builder = builder;
  }

  /** For when the instructions made so far may no longer dominate. */
  forget(): void {
    this.known.clear();
  }

  op(name: OpName, ...args: Value[]): Value {
    const { fold, result, commutative } = opNamed(name);
    if (fold !== undefined && args.every(({ op }) => op === 'const')) {
      const folded = (fold as (...operands: Constant[]) => Constant | undefined)(
        ...args.map(({ data }) => data as Constant),
      );
      if (folded !== undefined) return this.builder.fn.constant(result as NumberType, folded);
    }
    if (commutative && args[0].op === 'const') args.reverse();
    const constant = args.length === 2 ? numberOf(args[1]) : undefined;
    return (constant === undefined ? undefined : this.withConstant(name, args[0], constant)) ?? this.intern(name, args);
  }

  add(value: Value, amount: number): Value {
    const { base, offset } = asSum(value);
    const sum = this.builder.i32(offset + amount);
    if (base === undefined) return sum;
    return sum.data === 0 ? base : this.intern('i32.add', [base, sum]);
  }

  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    const decided = numberOf(condition);
    if (decided !== undefined) return decided === 0 ? ifFalse : ifTrue;
    this.size++;
    return this.builder.select(condition, ifTrue, ifFalse);
  }

  /** Reverses the low `bytes` bytes. */
  swapBytes(value: Value, bytes: number): Value {
    const { builder } = this;
    const masked = (name: OpName, count: number, mask: number): Value =>
      this.op('i32.and', this.op(name, value, builder.i32(count)), builder.i32(mask));
    if (bytes === 1) return value;
    if (bytes === 2) return this.op('i32.or', masked('i32.shl', 8, 0xff00), masked('i32.shr_u', 8, 0xff));
    if (bytes === 4) return this.op('i32.or', masked('i32.rotl', 8, 0x00ff00ff), masked('i32.rotr', 8, 0xff00ff00));
    const swapped = (half: Value): Value =>
      this.op('i64.extend_i32_u', this.swapBytes(this.op('i32.wrap_i64', half), 4));
    const halfWidth = builder.i64(32n);
    return this.op(
      'i64.or',
      this.op('i64.shl', swapped(value), halfWidth),
      swapped(this.op('i64.shr_u', value, halfWidth)),
    );
  }

  private withConstant(name: OpName, value: Value, constant: number): Value | undefined {
    const { builder } = this;
    if (name === 'i32.add') return this.add(value, constant);
    if (name === 'i32.sub') return this.add(value, -constant);
    const { base, offset } = asSum(value);
    if (base === undefined || offset === 0) return undefined;
    if (name === 'i32.shl') return this.add(this.op(name, base, builder.i32(constant)), offset << constant);
    // Counting in a byte masks after each step, and only the last mask matters.
    const masksLowBits = name === 'i32.and' && (constant & (constant + 1)) === 0;
    if (masksLowBits && base.op === name && numberOf(base.args[1]) === constant) {
      return this.intern(name, [this.add(base.args[0], offset), builder.i32(constant)]);
    }
    return undefined;
  }

  private intern(name: OpName, args: Value[]): Value {
    const others = this.known.get(args[0]);
    const same = others?.find((other) => other.args[1] === args[1] && other.op === name);
    if (same !== undefined) return same;
    const value = this.builder.op(name, ...args);
    if (others === undefined) this.known.set(args[0], [value]);
    else others.push(value);
    this.size++;
    return value;
  }
}

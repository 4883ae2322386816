// An i64 as two i32s, for a front end whose machine stores it that way.

import type { Emitter } from './emitter.ts';
import type { Value } from './function.ts';

export function fromHalves(out: Emitter, low: Value, high: Value): Value {
  const upper = out.op('i64.shl', out.op('i64.extend_i32_u', high), out.i64(32n));
  return out.op('i64.or', upper, out.op('i64.extend_i32_u', low));
}

export function toHalves(out: Emitter, value: Value): [low: Value, high: Value] {
  return [out.op('i32.wrap_i64', value), out.op('i32.wrap_i64', out.op('i64.shr_u', value, out.i64(32n)))];
}

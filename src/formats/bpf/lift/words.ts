// Halves, byte order, and accesses to linear memory.

import { FAULTS, READS_MEMORY, WRITES_MEMORY } from '../../../ir/effects.ts';
import type { Emitter } from '../../../ir/emitter.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';

export const lowHalf = (out: Emitter, value: Value): Value => {
  if (value.type === 'i32') return value;
  const isExtended = value.op === 'i64.extend_i32_u' || value.op === 'i64.extend_i32_s';
  if (value.op === 'const') return out.i32(Number(BigInt.asIntN(32, value.data as bigint)));
  return isExtended ? value.args[0] : out.op('i32.wrap_i64', value);
};

export const highHalf = (out: Emitter, value: Value): Value => lowHalf(out, out.op('i64.shr_u', value, out.i64(32n)));

/** An i32 stands for its unsigned value. */
export const widened = (out: Emitter, value: Value): Value =>
  value.type === 'i64' ? value : out.op('i64.extend_i32_u', value);

export function joinHalves(out: Emitter, low: Value, high: Value): Value {
  return out.op('i64.or', widened(out, low), out.op('i64.shl', widened(out, high), out.i64(32n)));
}

/** The low `size` bytes as an unsigned value: an i64 if there are 8, and otherwise an i32. */
export function lowBytes(out: Emitter, value: Value, size: number): Value {
  if (size === 8) return widened(out, value);
  return size === 4 ? lowHalf(out, value) : out.op('i32.and', lowHalf(out, value), out.i32(2 ** (size * 8) - 1));
}

/** Like `lowBytes`, in the opposite order. */
export function reverseBytes(out: Emitter, value: Value, size: number): Value {
  if (size === 8) return joinHalves(out, reverseBytes(out, highHalf(out, value), 4), reverseBytes(out, value, 4));
  const word = lowHalf(out, value);
  const bytes = Array.from({ length: size }, (_, index) => {
    const byte = out.op('i32.and', out.op('i32.shr_u', word, out.i32(index * 8)), out.i32(0xff));
    return out.op('i32.shl', byte, out.i32((size - 1 - index) * 8));
  });
  return bytes.reduce((all, byte) => out.op('i32.or', all, byte));
}

const LOADS: Readonly<Record<number, OpName>> = { 1: 'i32.load8_u', 2: 'i32.load16_u', 4: 'i32.load', 8: 'i64.load' };
const STORES: Readonly<Record<number, OpName>> = { 1: 'i32.store8', 2: 'i32.store16', 4: 'i32.store', 8: 'i64.store' };

/** Somewhere to load from and store to. Values are as `lowBytes` gives them. */
export interface Cell {
  load(): Value;
  store(value: Value): void;
}

export function memoryCell(out: Emitter, base: Value, displacement: number, size: number, littleEndian = true): Cell {
  const address = displacement < 0 ? out.op('i32.add', base, out.i32(displacement)) : base;
  const offset = Math.max(displacement, 0);
  // Only the shared words are there whatever checks have run, so no other access may be moved ahead of its check.
  const faults = numberOf(base) === 0 ? 0 : FAULTS;
  const ordered = (value: Value): Value => (littleEndian ? value : reverseBytes(out, value, size));
  return {
    load: () =>
      ordered(
        out.emitWithEffects(READS_MEMORY | faults, LOADS[size], size === 8 ? 'i64' : 'i32', [address], 0, offset),
      ),
    store(value: Value): void {
      const stored = ordered(size === 8 ? widened(out, value) : lowHalf(out, value));
      out.emitWithEffects(WRITES_MEMORY | faults, STORES[size], 'void', [address, stored], 0, offset);
    },
  };
}

/** One of the words that the runtime shares with compiled code. */
export function sharedCell(out: Emitter, address: number, size: number): Cell {
  return memoryCell(out, out.i32(0), address, size);
}

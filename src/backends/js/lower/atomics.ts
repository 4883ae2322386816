// Only one thread ever sees a memory, so an atomic access is a plain one that also checks its alignment.

import { TRAPS } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import type { ByOp, OpName } from '../../../ir/ops/index.ts';
import type { AtomicAccess } from '../../../ir/ops/memory.ts';
import type { Expansion, Lowering } from './lowering.ts';

const LOADS: Record<number, OpName> = { 1: 'i32.load8_u', 2: 'i32.load16_u', 4: 'i32.load', 8: 'i64.load' };
const STORES: Record<number, OpName> = { 1: 'i32.store8', 2: 'i32.store16', 4: 'i32.store', 8: 'i64.store' };

const bytesOf = (atomic: Value): number => (atomic.data as AtomicAccess).bytes;
const accessType = (atomic: Value): 'i32' | 'i64' => (bytesOf(atomic) === 8 ? 'i64' : 'i32');

function checkAlignment(out: Lowering, atomic: Value): void {
  const [low] = out.lanesOf(atomic.args[0]);
  const address = out.op('i32.add', low, out.i32(atomic.imm2 % 8));
  out.trapIf(out.op('i32.and', address, out.i32(bytesOf(atomic) - 1)), 'unaligned atomic');
}

function read(out: Lowering, atomic: Value): Value {
  checkAlignment(out, atomic);
  return out.emit(LOADS[bytesOf(atomic)], accessType(atomic), [atomic.args[0]], atomic.imm, atomic.imm2);
}

function write(out: Lowering, atomic: Value, value: Value): void {
  out.emit(STORES[bytesOf(atomic)], 'void', [atomic.args[0], value], atomic.imm, atomic.imm2);
}

/** An operand, cut to the width of the access. */
function operand(out: Lowering, atomic: Value, position: number): Value {
  const bytes = bytesOf(atomic);
  if (bytes === 8) return atomic.args[position];
  return out.op('i32.and', out.lanesOf(atomic.args[position])[0], out.i32(-1 >>> (32 - 8 * bytes)));
}

function asResult(out: Lowering, atomic: Value, old: Value): Value {
  return atomic.type === old.type ? old : out.op('i64.extend_i32_u', old);
}

export const ATOMIC_EXPANSIONS: ByOp<Expansion> = {
  'atomic.load': (out, atomic) => asResult(out, atomic, read(out, atomic)),
  'atomic.store': (out, atomic) => {
    checkAlignment(out, atomic);
    write(out, atomic, operand(out, atomic, 1));
  },
  'atomic.rmw': (out, atomic) => {
    const { operation = 'xchg' } = atomic.data as AtomicAccess;
    const old = read(out, atomic);
    const given = operand(out, atomic, 1);
    write(out, atomic, operation === 'xchg' ? given : out.op(`${accessType(atomic)}.${operation}`, old, given));
    return asResult(out, atomic, old);
  },
  'atomic.cmpxchg': (out, atomic) => {
    const old = read(out, atomic);
    const matches = out.op(`${accessType(atomic)}.eq`, old, operand(out, atomic, 1));
    write(out, atomic, out.select(matches, operand(out, atomic, 2), old));
    return asResult(out, atomic, old);
  },
  'atomic.wait': (out, atomic) => {
    const isEqual = out.op(`${accessType(atomic)}.eq`, read(out, atomic), atomic.args[1]);
    const isEndless = out.op('i64.lt_s', atomic.args[2], out.i64(0n));
    return out.runtime('waitAlone', TRAPS, 'i32', out.handle('memory', atomic.imm), isEqual, isEndless);
  },
  'atomic.notify': (out, atomic) => {
    read(out, atomic);
    return out.i32(0);
  },
  'atomic.fence': () => undefined,
};

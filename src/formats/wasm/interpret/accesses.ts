// What each load, store and atomic instruction does, once its address has been checked.

import { waitAlone } from '../../../../runtime/atomics.ts';
import type { MemoryRecord } from '../../../../runtime/records.ts';
import type { AtomicName, InstructionName } from '../../../wasm-binary/instructions/index.ts';
import {
  buildVector,
  type Cell,
  FLOAT32,
  FLOAT64,
  laneOf,
  S8,
  S16,
  S32,
  S64,
  U8,
  U16,
  U32,
  VECTOR,
  widened,
  withLane,
} from './cells.ts';
import { I32, I64 } from './integers.ts';
import { prefixed } from './operator.ts';
import type { Value } from './values.ts';

/** After the address come the other operands, and then any lane immediate. */
export type Access = (memory: MemoryRecord, at: number, ...operands: never[]) => Value;

function load<Scalar>(cell: Cell<Scalar>): Access {
  return ({ view }, at) => cell.read(view, at);
}

function store<Scalar>(cell: Cell<Scalar>): Access {
  return ({ view }, at, value: Scalar) => cell.write(view, at, value);
}

function loadExtend<Scalar>(to: Cell<Scalar>, from: Cell<Scalar>): Access {
  return ({ view }, at) => buildVector(to, (lane) => from.read(view, at + lane * from.size));
}

function loadSplat<Scalar>(cell: Cell<Scalar>, lanes?: number): Access {
  return ({ view }, at) => buildVector(cell, () => cell.read(view, at), lanes);
}

function loadLane<Scalar>(cell: Cell<Scalar>): Access {
  return ({ view }, at, vector: DataView, lane: number) => withLane(cell, vector, lane, cell.read(view, at));
}

function storeLane<Scalar>(cell: Cell<Scalar>): Access {
  return ({ view }, at, vector: DataView, lane: number) => cell.write(view, at, laneOf(cell, vector, lane));
}

type Modification = 'add' | 'sub' | 'and' | 'or' | 'xor';

/** Only one thread ever runs, so nothing can come between the read and the write. */
function modifyFamily<Integer, Suffix extends '' | '_u'>(
  cell: Cell<Integer>,
  operators: Record<Modification, (a: Integer, b: Integer) => Integer>,
  suffix: Suffix,
): Record<`${Modification | 'xchg' | 'cmpxchg'}${Suffix}`, Access> {
  const modify =
    (change: (old: Integer, ...operands: Integer[]) => Integer): Access =>
    ({ view }, at, ...operands: Integer[]) => {
      const old = cell.read(view, at);
      cell.write(view, at, change(old, ...operands));
      return old;
    };
  const wrap = (value: Integer): Integer =>
    laneOf(
      cell,
      buildVector(cell, () => value, 1),
      0,
    );
  const family: Record<string, Access> = {
    [`xchg${suffix}`]: modify((_, value) => value),
    [`cmpxchg${suffix}`]: modify((old, expected, replacement) => (old === wrap(expected) ? replacement : old)),
  };
  for (const name of ['add', 'sub', 'and', 'or', 'xor'] as const) family[name + suffix] = modify(operators[name]);
  return family;
}

function wait<Integer>(cell: Cell<Integer>): Access {
  return (memory, at, expected: Integer, timeout: bigint) =>
    waitAlone(memory, Number(cell.read(memory.view, at) === expected), Number(timeout < 0n));
}

type AccessName =
  Extract<InstructionName, `${string}.${'load' | 'store'}${string}`> | Exclude<AtomicName, 'atomic.fence'>;

export const ACCESSES: Readonly<Record<AccessName, Access>> = {
  'i32.load': load(S32),
  'i32.load8_s': load(S8),
  'i32.load8_u': load(U8),
  'i32.load16_s': load(S16),
  'i32.load16_u': load(U16),
  'i64.load': load(S64),
  'i64.load8_s': load(widened(S8)),
  'i64.load8_u': load(widened(U8)),
  'i64.load16_s': load(widened(S16)),
  'i64.load16_u': load(widened(U16)),
  'i64.load32_s': load(widened(S32)),
  'i64.load32_u': load(widened(U32)),
  'f32.load': load(FLOAT32),
  'f64.load': load(FLOAT64),

  'i32.store': store(S32),
  'i32.store8': store(S8),
  'i32.store16': store(S16),
  'i64.store': store(S64),
  'i64.store8': store(widened(S8)),
  'i64.store16': store(widened(S16)),
  'i64.store32': store(widened(S32)),
  'f32.store': store(FLOAT32),
  'f64.store': store(FLOAT64),

  ...prefixed('v128', {
    load: load(VECTOR),
    load8x8_s: loadExtend(S16, S8),
    load8x8_u: loadExtend(S16, U8),
    load16x4_s: loadExtend(S32, S16),
    load16x4_u: loadExtend(S32, U16),
    load32x2_s: loadExtend(S64, widened(S32)),
    load32x2_u: loadExtend(S64, widened(U32)),
    load8_splat: loadSplat(S8),
    load16_splat: loadSplat(S16),
    load32_splat: loadSplat(S32),
    load64_splat: loadSplat(S64),
    load32_zero: loadSplat(S32, 1),
    load64_zero: loadSplat(S64, 1),
    load8_lane: loadLane(S8),
    load16_lane: loadLane(S16),
    load32_lane: loadLane(S32),
    load64_lane: loadLane(S64),
    store: store(VECTOR),
    store8_lane: storeLane(S8),
    store16_lane: storeLane(S16),
    store32_lane: storeLane(S32),
    store64_lane: storeLane(S64),
  }),

  ...prefixed('memory.atomic', { notify: (): number => 0, wait32: wait(S32), wait64: wait(S64) }),
  ...prefixed('i32.atomic', {
    load: load(S32),
    load8_u: load(U8),
    load16_u: load(U16),
    store: store(S32),
    store8: store(S8),
    store16: store(S16),
    ...prefixed('rmw', modifyFamily(S32, I32, '')),
    ...prefixed('rmw8', modifyFamily(U8, I32, '_u')),
    ...prefixed('rmw16', modifyFamily(U16, I32, '_u')),
  }),
  ...prefixed('i64.atomic', {
    load: load(S64),
    load8_u: load(widened(U8)),
    load16_u: load(widened(U16)),
    load32_u: load(widened(U32)),
    store: store(S64),
    store8: store(widened(S8)),
    store16: store(widened(S16)),
    store32: store(widened(S32)),
    ...prefixed('rmw', modifyFamily(S64, I64, '')),
    ...prefixed('rmw8', modifyFamily(widened(U8), I64, '_u')),
    ...prefixed('rmw16', modifyFamily(widened(U16), I64, '_u')),
    ...prefixed('rmw32', modifyFamily(widened(U32), I64, '_u')),
  }),
};

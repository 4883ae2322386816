// Locals, globals, memories and tables.

import { PURE } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import { type AtomicAccess, UNALIGNED } from '../../../ir/ops/memory.ts';
import type { ValueType } from '../../../ir/types.ts';
import { type Instruction, PREFIXES } from '../../../wasm-binary/instructions/index.ts';
import type { Lifter, Lifters, LiftState } from './state.ts';

function getGlobal(state: LiftState): void {
  const { out, cursor, module, context } = state;
  const { type, mutable } = module.globals[cursor.index];
  const initial = context.globalValues[cursor.index];
  if (mutable) state.apply('global.get', 0, type, cursor.index);
  else if (initial?.kind === 'constant') state.push(out.fn.constant(initial.type, initial.value));
  else state.push(out.emitWithEffects(PURE, 'global.get', type, [], cursor.index));
}

function select(state: LiftState, type?: ValueType): void {
  const [ifTrue, ifFalse, condition] = state.popMany(3);
  state.push(state.out.select(condition, ifTrue, ifFalse, type));
}

function access(state: LiftState, { width }: Instruction, op: OpName, type: ValueType | 'void'): void {
  const { index, align } = state.cursor;
  state.apply(op, type === 'void' ? 2 : 1, type, index, state.memoryOffset, 1 << align < width ? UNALIGNED : undefined);
}

function load(op: OpName, type: ValueType): Lifter {
  return (state, instruction) => access(state, instruction, op, type);
}

function store(op: OpName): Lifter {
  return (state, instruction) => access(state, instruction, op, 'void');
}

/** The IR has no narrow accesses of i64: they are those of i32, extended or wrapped. */
function loadExtended(op: OpName, extend: OpName): Lifter {
  return (state, instruction) => {
    access(state, instruction, op, 'i32');
    state.apply(extend, 1, 'i64');
  };
}

function storeWrapped(op: OpName): Lifter {
  return (state, instruction) => {
    state.apply('i32.wrap_i64', 1, 'i32');
    access(state, instruction, op, 'void');
  };
}

/** An instruction with no result that keeps its immediates. */
function effect(op: OpName, operandCount: number): Lifter {
  return (state) => state.apply(op, operandCount, 'void', state.cursor.index);
}

function copy(op: OpName): Lifter {
  return (state) => state.apply(op, 3, 'void', state.cursor.index, state.cursor.secondIndex);
}

/** The binary format names the segment first. */
function init(op: OpName): Lifter {
  return (state) => state.apply(op, 3, 'void', state.cursor.secondIndex, state.cursor.index);
}

function sized(op: OpName, operandCount: number, owners: 'memories' | 'tables'): Lifter {
  return (state) => state.apply(op, operandCount, state.module[owners][state.cursor.index].address, state.cursor.index);
}

/** The lifter of an atomic access, worked out from its name. */
export function atomicAccess({ name, prefix, signature, width: bytes }: Instruction): Lifter | undefined {
  if (prefix !== PREFIXES.atomic || signature === undefined || bytes === 0) return undefined;
  const [, family, detail] = /atomic\.([a-z]+)\d*(?:\.([a-z]+))?/.exec(name) as string[];
  const op = `atomic.${detail === 'cmpxchg' ? detail : family}` as OpName;
  const access = (op === 'atomic.rmw' ? { bytes, operation: detail } : { bytes }) as AtomicAccess;
  const type = signature.results.length === 0 ? 'void' : signature.results[0];
  return (state) => state.apply(op, signature.params.length + 1, type, state.cursor.index, state.memoryOffset, access);
}

export const STORAGE_LIFTERS: Lifters = {
  drop: (state) => state.pop(),
  select: (state) => select(state),
  select_typed: (state) => select(state, state.cursor.valueTypes[0]),

  'local.get': (state) => state.push(state.out.get(state.local(state.cursor.index))),
  'local.set': (state) => state.out.set(state.local(state.cursor.index), state.pop()),
  'local.tee': (state) => state.out.set(state.local(state.cursor.index), state.stack.at(-1) as Value),
  'global.get': getGlobal,
  'global.set': effect('global.set', 1),

  'i32.load': load('i32.load', 'i32'),
  'i64.load': load('i64.load', 'i64'),
  'f32.load': load('f32.load', 'f32'),
  'f64.load': load('f64.load', 'f64'),
  'i32.load8_s': load('i32.load8_s', 'i32'),
  'i32.load8_u': load('i32.load8_u', 'i32'),
  'i32.load16_s': load('i32.load16_s', 'i32'),
  'i32.load16_u': load('i32.load16_u', 'i32'),
  'i64.load8_s': loadExtended('i32.load8_s', 'i64.extend_i32_s'),
  'i64.load8_u': loadExtended('i32.load8_u', 'i64.extend_i32_u'),
  'i64.load16_s': loadExtended('i32.load16_s', 'i64.extend_i32_s'),
  'i64.load16_u': loadExtended('i32.load16_u', 'i64.extend_i32_u'),
  'i64.load32_s': loadExtended('i32.load', 'i64.extend_i32_s'),
  'i64.load32_u': loadExtended('i32.load', 'i64.extend_i32_u'),
  'i32.store': store('i32.store'),
  'i64.store': store('i64.store'),
  'f32.store': store('f32.store'),
  'f64.store': store('f64.store'),
  'i32.store8': store('i32.store8'),
  'i32.store16': store('i32.store16'),
  'i64.store8': storeWrapped('i32.store8'),
  'i64.store16': storeWrapped('i32.store16'),
  'i64.store32': storeWrapped('i32.store'),

  'memory.size': sized('memory.size', 0, 'memories'),
  'memory.grow': sized('memory.grow', 1, 'memories'),
  'memory.fill': effect('memory.fill', 3),
  'memory.copy': copy('memory.copy'),
  'memory.init': init('memory.init'),
  'data.drop': effect('data.drop', 0),
  'atomic.fence': (state) => state.apply('atomic.fence', 0, 'void'),

  'table.get': (state) =>
    state.apply('table.get', 1, state.module.tables[state.cursor.index].element, state.cursor.index),
  'table.set': effect('table.set', 2),
  'table.size': sized('table.size', 0, 'tables'),
  'table.grow': sized('table.grow', 2, 'tables'),
  'table.fill': effect('table.fill', 3),
  'table.copy': copy('table.copy'),
  'table.init': init('table.init'),
  'elem.drop': effect('elem.drop', 0),
};

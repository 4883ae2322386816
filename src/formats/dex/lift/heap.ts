// Objects, arrays, fields and casts. runtime/dex/types.ts and arrays.ts say how they are laid out.

import { highKeyOf } from '../../../../runtime/dex/description.ts';
import { ALLOCATES, ANYTHING, PURE, READS_HEAP, THROWS, WRITES_HEAP } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import { fromHalves, toHalves } from '../../../ir/halves.ts';
import { EXTERNREF } from '../../../ir/types.ts';
import { textOfBytes } from '../../../support/text.ts';
import type { Allocation, FieldTarget } from '../link/resolve.ts';
import { type Instruction, isReference, OBJECT } from '../model.ts';
import { type RegisterType, readingOf } from '../verify.ts';
import { type MethodState, valueTypeOf } from './state.ts';

/** The exports of the runtime, by element type. */
// biome-ignore format: a list of short names
const ARRAY_CLASSES: Readonly<Record<string, string>> = {
  Z: 'JavaBooleanArray', B: 'JavaByteArray', C: 'JavaCharArray', S: 'JavaShortArray', I: 'JavaIntArray',
  J: 'JavaLongArray', F: 'JavaFloatArray', D: 'JavaDoubleArray',
};

export function allocate(state: MethodState, target: Allocation): Value {
  const { out } = state;
  if (target.kind === 'failure') return state.fail(target, 'L');
  if (target.kind === 'missing') return state.runtime('dexNewMissing', 'L', ALLOCATES, state.staticsOf(target.name));
  if (target.kind === 'library')
    return out.emit('object.construct', EXTERNREF, [state.runtimeValue(target.exportName)]);
  state.initialise(target);
  return out.emit('object.construct', EXTERNREF, [out.handle('code', state.index.allocators.get(target))]);
}

export function newArray(state: MethodState, type: string, length: Value): Value {
  const { out } = state;
  const element = type.slice(1);
  state.throwIf(out.op('i32.lt_s', length, out.i32(0)), 'dexNegativeSize', length);
  if (isReference(element)) {
    return state.runtime(
      'dexNewObjectArray',
      'L',
      ALLOCATES | THROWS,
      state.fixedField(state.staticsOf(type), 'type'),
      length,
    );
  }
  return out.emitWithEffects(ALLOCATES | THROWS, 'object.construct', EXTERNREF, [
    state.runtimeValue(ARRAY_CLASSES[element]),
    length,
  ]);
}

export function filledArray(state: MethodState, { registers, operands: { type } }: Instruction): Value {
  const { out } = state;
  const items = registers.map((register) => state.get(register, type.slice(1)));
  if (type !== '[I') {
    const args = [state.fixedField(state.staticsOf(type), 'type'), out.emit('list.new', EXTERNREF, items)];
    return out.emit('object.construct', EXTERNREF, [state.runtimeValue('JavaObjectArray'), ...args]);
  }
  const array = newArray(state, type, out.i32(items.length));
  for (const [position, item] of items.entries()) out.emit('element.set', 'void', [array, out.i32(position), item]);
  return array;
}

export function fillArray(state: MethodState, { a, operands: { data } }: Instruction): void {
  const { out } = state;
  const args = [state.get(a, 'L'), out.string(textOfBytes(data.bytes)), out.i32(data.bytes.length / data.width)];
  state.runtime('dexFillArray', 'V', WRITES_HEAP | THROWS, ...args);
}

function accessLongElement(state: MethodState, { opcode, a }: Instruction, array: Value, index: Value): void {
  const { out } = state;
  state.throwIf(out.op('i32.ge_u', index, state.readField(array, 'length', 'i32')), 'dexOutOfBounds', array, index);
  const items = out.emit('field.get', EXTERNREF, [array], 0, 0, 'items');
  const low = out.op('i32.shl', index, out.i32(1));
  const positions = [low, out.op('i32.or', low, out.i32(1))];
  if (opcode.kind === 'aget') {
    const [first, second] = positions.map((position) => out.emit('element.get', 'i32', [items, position]));
    state.set(a, 'J', fromHalves(out, first, second));
    return;
  }
  for (const [half, value] of toHalves(out, state.get(a, 'J')).entries())
    out.emit('element.set', 'void', [items, positions[half], value]);
}

/** A store loads the element too, for its bounds check. An optimising engine keeps only the check. */
export function accessElement(state: MethodState, instruction: Instruction, element: RegisterType): void {
  const { out } = state;
  const { opcode, a, b, c } = instruction;
  const [array, index] = [state.get(b, 'L'), state.get(c, 'I')];
  if (element === 'zero' || element === 'wide constant') {
    state.runtime('dexNullPointer', 'V', THROWS);
  } else if (element === 'J') {
    accessLongElement(state, instruction, array, index);
  } else {
    const holdsReferences = readingOf(element) === 'L';
    const items = holdsReferences ? state.readField(array, 'items', EXTERNREF) : array;
    const loaded = out.emitWithEffects(READS_HEAP | THROWS, 'element.get', valueTypeOf(element), [items, index]);
    state.throwIf(out.op('element.is_absent', loaded), 'dexOutOfBounds', array, index);
    if (opcode.kind === 'aget') {
      state.set(a, element, loaded);
      return;
    }
    const value = state.get(a, element);
    if (holdsReferences && value.op !== 'ref.null') state.runtime('dexCheckStore', 'V', THROWS, array, value);
    out.emit('element.set', 'void', [items, index, value]);
  }
}

function holderOf(state: MethodState, target: Extract<FieldTarget, { key: string }>, register: number): Value {
  if (target.kind === 'instance') return state.get(register, 'L');
  if (target.kind === 'library') return state.runtimeValue(target.owner.exportName);
  state.initialise(target.owner);
  return state.staticsOf(target.owner.name);
}

export function accessField(
  state: MethodState,
  { opcode, a, b, operands: { field } }: Instruction,
  target: FieldTarget,
): void {
  const { out } = state;
  const { owner, name, type } = field;
  const isRead = opcode.kind === 'iget' || opcode.kind === 'sget';
  if (target.kind === 'failure') {
    state.fail(target, 'V');
    return;
  }
  if (target.kind === 'host') {
    const args = [target.fault, owner, name, type].map((text) => out.string(text));
    state.set(a, type, state.runtime('dexReadHostField', type, ANYTHING, ...args));
    return;
  }
  const holder = holderOf(state, target, b);
  const keys = type === 'J' ? [target.key, highKeyOf(target.key)] : [target.key];
  const check = target.kind === 'instance' ? THROWS : PURE;
  if (isRead) {
    const laneType = type === 'J' ? 'i32' : valueTypeOf(type);
    const [low, high] = keys.map((key) =>
      out.emitWithEffects(READS_HEAP | check, 'field.get', laneType, [holder], 0, 0, key),
    );
    state.set(a, type, type === 'J' ? fromHalves(out, low, high) : low);
    return;
  }
  const lanes = type === 'J' ? toHalves(out, state.get(a, type)) : [state.get(a, type)];
  for (const [lane, key] of keys.entries())
    out.emitWithEffects(WRITES_HEAP | check, 'field.set', 'void', [holder, lanes[lane]], 0, 0, key);
}

export function isInstance(state: MethodState, object: Value, type: string): Value {
  const { out } = state;
  if (type === OBJECT) return out.isZero(out.op('ref.is_null', object));
  // Arrays of references share a prototype, so it cannot mark their types.
  if (type[0] === '[' && type.length > 2)
    return state.runtime('dexIsInstance', 'Z', PURE, object, state.staticsOf(type));
  return out.emit('field.has', 'i32', [object], 0, 0, type);
}

export function checkCast(state: MethodState, object: Value, type: string): void {
  const { out } = state;
  const passes = out.op('i32.or', isInstance(state, object, type), out.op('ref.is_null', object));
  state.throwIf(out.isZero(passes), 'dexBadCast', object, out.string(type));
}

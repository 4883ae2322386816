// References, casts, structs and arrays.

import type { Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import { type FieldType, type HeapType, type RefType, unpacked } from '../../../ir/types.ts';
import { arrayElement, structFields } from '../signatures.ts';
import { branchIf, labelTarget } from './frames.ts';
import type { Lifter, Lifters, LiftState } from './state.ts';

const nonNull = (heap: HeapType): RefType => ({ nullable: false, heap });
const topOfStack = ({ stack }: LiftState): Value => stack[stack.length - 1];
const typeOnTop = (state: LiftState): RefType => topOfStack(state).type as RefType;

/** Gives the top of the stack the type that a test has shown it to have. */
function refine(state: LiftState, type: RefType): void {
  state.apply('ref.refine', 1, type);
}

/** Branches with the top of the stack refined to `type`, in a block of its own where that is known to hold. */
function branchRefined(state: LiftState, condition: Value, type: RefType): void {
  const { out } = state;
  const reference = topOfStack(state);
  const next = out.newBlock();
  branchIf(state, out.isZero(condition), next);
  refine(state, type);
  out.jump(labelTarget(state, state.cursor.index));
  out.switchTo(next);
  state.stack[state.stack.length - 1] = reference;
}

const isNull = (state: LiftState): Value => state.out.op('ref.is_null', topOfStack(state));

function castTest(state: LiftState): { passes: Value; typeIfNot: RefType } {
  const { castFrom, castTo } = state.cursor;
  const passes = state.out.emit('ref.test', 'i32', [topOfStack(state)], 0, 0, castTo);
  return { passes, typeIfNot: { nullable: castFrom.nullable && !castTo.nullable, heap: castFrom.heap } };
}

function test(nullable: boolean): Lifter {
  return (state) => state.apply('ref.test', 1, 'i32', 0, 0, { nullable, heap: state.cursor.heapType });
}

function cast(nullable: boolean): Lifter {
  return (state) => state.apply('ref.cast', 1, { nullable, heap: state.cursor.heapType });
}

function convert(op: OpName, heap: HeapType): Lifter {
  return (state) => state.apply(op, 1, { nullable: typeOnTop(state).nullable, heap });
}

function allocate(state: LiftState, op: OpName, operandCount: number, segment = 0): void {
  state.apply(op, operandCount, nonNull(state.cursor.index), state.cursor.index, segment);
}

const fieldsInCursor = ({ module, cursor }: LiftState): readonly FieldType[] => structFields(module, cursor.index);
const elementInCursor = ({ module, cursor }: LiftState): FieldType => arrayElement(module, cursor.index);
const defaultOf = ({ out }: LiftState, { type }: FieldType): Value => out.fn.defaultValue(unpacked(type));

function getField(state: LiftState): FieldType {
  const { index, secondIndex } = state.cursor;
  const field = fieldsInCursor(state)[secondIndex];
  state.apply('struct.get', 1, unpacked(field.type), index, secondIndex);
  return field;
}

function getElement(state: LiftState): FieldType {
  const element = elementInCursor(state);
  state.apply('array.get', 2, unpacked(element.type), state.cursor.index);
  return element;
}

function signExtended(get: (state: LiftState) => FieldType): Lifter {
  return (state) => state.apply(get(state).type === 'i8' ? 'i32.extend8_s' : 'i32.extend16_s', 1, 'i32');
}

function write(op: OpName, operandCount: number, indexCount: 1 | 2): Lifter {
  return (state) =>
    state.apply(op, operandCount, 'void', state.cursor.index, indexCount === 2 ? state.cursor.secondIndex : 0);
}

export const REFERENCE_LIFTERS: Lifters = {
  'ref.null': (state) => state.push(state.out.fn.defaultValue({ nullable: true, heap: state.cursor.heapType })),
  'ref.func': (state) => {
    const { index } = state.cursor;
    state.apply('ref.func', 0, nonNull(state.module.functions[index].typeIndex), index);
  },
  'ref.is_null': (state) => state.apply('ref.is_null', 1, 'i32'),
  'ref.eq': (state) => state.apply('ref.eq', 2, 'i32'),
  'ref.as_non_null': (state) => state.apply('ref.as_non_null', 1, nonNull(typeOnTop(state).heap)),
  'ref.test': test(false),
  'ref.test_null': test(true),
  'ref.cast': cast(false),
  'ref.cast_null': cast(true),
  'any.convert_extern': convert('any.convert_extern', 'any'),
  'extern.convert_any': convert('extern.convert_any', 'extern'),

  br_on_null: (state) => {
    const condition = isNull(state);
    const reference = state.pop();
    branchIf(state, condition, labelTarget(state, state.cursor.index));
    state.push(reference);
    refine(state, nonNull(typeOnTop(state).heap));
  },
  br_on_non_null: (state) => {
    branchRefined(state, state.out.isZero(isNull(state)), nonNull(typeOnTop(state).heap));
    state.pop();
  },
  br_on_cast: (state) => {
    const { passes, typeIfNot } = castTest(state);
    branchRefined(state, passes, state.cursor.castTo);
    refine(state, typeIfNot);
  },
  br_on_cast_fail: (state) => {
    const { passes, typeIfNot } = castTest(state);
    branchRefined(state, state.out.isZero(passes), typeIfNot);
    refine(state, state.cursor.castTo);
  },

  'ref.i31': (state) => state.apply('ref.i31', 1, nonNull('i31')),
  'i31.get_s': (state) => state.apply('i31.get_s', 1, 'i32'),
  'i31.get_u': (state) => state.apply('i31.get_u', 1, 'i32'),

  'struct.new': (state) => allocate(state, 'struct.new', fieldsInCursor(state).length),
  'struct.new_default': (state) => {
    for (const field of fieldsInCursor(state)) state.push(defaultOf(state, field));
    allocate(state, 'struct.new', fieldsInCursor(state).length);
  },
  'struct.get': getField,
  'struct.get_u': getField,
  'struct.get_s': signExtended(getField),
  'struct.set': write('struct.set', 2, 2),

  'array.new': (state) => allocate(state, 'array.new', 2),
  'array.new_default': (state) => {
    state.stack.splice(-1, 0, defaultOf(state, elementInCursor(state)));
    allocate(state, 'array.new', 2);
  },
  'array.new_fixed': (state) => allocate(state, 'array.new_fixed', state.cursor.secondIndex),
  'array.new_data': (state) => allocate(state, 'array.new_data', 2, state.cursor.secondIndex),
  'array.new_elem': (state) => allocate(state, 'array.new_elem', 2, state.cursor.secondIndex),
  'array.get': getElement,
  'array.get_u': getElement,
  'array.get_s': signExtended(getElement),
  'array.set': write('array.set', 3, 1),
  'array.len': (state) => state.apply('array.len', 1, 'i32'),
  'array.fill': write('array.fill', 4, 1),
  'array.copy': write('array.copy', 5, 2),
  'array.init_data': write('array.init_data', 4, 2),
  'array.init_elem': write('array.init_elem', 4, 2),
};

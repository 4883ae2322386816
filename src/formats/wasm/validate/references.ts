// Validates the instructions on references, structs and arrays.

import {
  type FieldType,
  type HeapType,
  isRefType,
  type RefType,
  type StorageType,
  unpacked,
  type ValueType,
} from '../../../ir/types.ts';
import type { GcName, InstructionName } from '../../../wasm-binary/instructions/index.ts';
import { checkLimit } from '../limits.ts';
import type { Context } from './context.ts';
import { hasDefault } from './locals.ts';
import type { TypeStack } from './stack.ts';

function ref(heap: HeapType): RefType {
  return { nullable: false, heap };
}

function refNull(heap: HeapType): RefType {
  return { nullable: true, heap };
}

/** The `ref.` instructions that have no prefix. */
export function validateReferenceInstruction(name: InstructionName, context: Context, stack: TypeStack): void {
  const { index, heapType } = context.cursor;
  switch (name) {
    case 'ref.null':
      context.checkHeapType(heapType);
      stack.push(refNull(heapType));
      break;
    case 'ref.func':
      stack.push(ref(context.typeIndexOfFunction(index)));
      if (!context.declaredFunctions.has(index)) context.fail(`undeclared function reference ${index}`);
      break;
    case 'ref.is_null':
      stack.popReference();
      stack.push('i32');
      break;
    case 'ref.as_non_null':
      stack.pushNonNull(stack.popReference());
      break;
    case 'ref.eq':
      stack.popAll([refNull('eq'), refNull('eq')]);
      stack.push('i32');
      break;
    default:
      throw new Error(`the validator has no rule for ${name}`);
  }
}

export function validateGcInstruction(name: GcName, context: Context, stack: TypeStack): void {
  if (name === 'any.convert_extern' || name === 'extern.convert_any') {
    const [from, to] = name === 'any.convert_extern' ? (['extern', 'any'] as const) : (['any', 'extern'] as const);
    stack.expect([refNull(from)]);
    stack.push({ nullable: stack.popReference()?.nullable ?? false, heap: to });
    return;
  }
  const [params, result] = gcSignature(name, context);
  stack.popAll(params);
  if (result !== undefined) stack.push(result);
}

function gcSignature(name: GcName, context: Context): [params: ValueType[], result?: ValueType] {
  const { index, secondIndex, heapType, offset } = context.cursor;
  switch (name) {
    case 'struct.new':
      return [context.structFields(index).map(({ type }) => unpacked(type)), ref(index)];
    case 'struct.new_default':
      if (!context.structFields(index).every(({ type }) => hasDefault(type)))
        context.fail('field type is not defaultable');
      return [[], ref(index)];
    case 'struct.get':
    case 'struct.get_s':
    case 'struct.get_u':
      return [[refNull(index)], typeRead(context, namedField(context).type, name !== 'struct.get')];
    case 'struct.set': {
      const { type, mutable } = namedField(context);
      if (!mutable) context.fail(`immutable field ${secondIndex}`);
      return [[refNull(index), unpacked(type)]];
    }
    case 'array.new':
      return [[unpacked(context.arrayElement(index).type), 'i32'], ref(index)];
    case 'array.new_default':
      if (!hasDefault(context.arrayElement(index).type)) context.fail('array type is not defaultable');
      return [['i32'], ref(index)];
    case 'array.new_fixed':
      checkLimit('operands of array.new_fixed', secondIndex, offset);
      return [new Array(secondIndex).fill(unpacked(context.arrayElement(index).type)), ref(index)];
    case 'array.new_data':
      checkDataSource(context, context.arrayElement(index).type);
      return [['i32', 'i32'], ref(index)];
    case 'array.new_elem':
      context.checkSubtype(context.element(secondIndex).type, context.arrayElement(index).type);
      return [['i32', 'i32'], ref(index)];
    case 'array.get':
    case 'array.get_s':
    case 'array.get_u':
      return [[refNull(index), 'i32'], typeRead(context, context.arrayElement(index).type, name !== 'array.get')];
    case 'array.set':
      return [[refNull(index), 'i32', unpacked(mutableElement(context))]];
    case 'array.len':
      return [[refNull('array')], 'i32'];
    case 'array.fill':
      return [[refNull(index), 'i32', unpacked(mutableElement(context)), 'i32']];
    case 'array.copy': {
      const target = mutableElement(context);
      if (!context.subtyping.isSubtype(context.arrayElement(secondIndex).type, target)) {
        context.fail('array types do not match');
      }
      return [[refNull(index), 'i32', refNull(secondIndex), 'i32', 'i32']];
    }
    case 'array.init_data':
      checkDataSource(context, mutableElement(context));
      return [[refNull(index), 'i32', 'i32', 'i32']];
    case 'array.init_elem': {
      const target = mutableElement(context);
      context.checkSubtype(context.element(secondIndex).type, target);
      return [[refNull(index), 'i32', 'i32', 'i32']];
    }
    case 'ref.test':
    case 'ref.test_null':
      return [[castOperand(context)], 'i32'];
    case 'ref.cast':
      return [[castOperand(context)], ref(heapType)];
    case 'ref.cast_null':
      return [[castOperand(context)], refNull(heapType)];
    case 'ref.i31':
      return [['i32'], ref('i31')];
    case 'i31.get_s':
    case 'i31.get_u':
      return [[refNull('i31')], 'i32'];
    default:
      throw new Error(`the validator has no rule for ${name}`);
  }
}

function namedField(context: Context): FieldType {
  const { index, secondIndex } = context.cursor;
  return context.structFields(index)[secondIndex] ?? context.fail(`unknown field ${secondIndex}`);
}

function mutableElement(context: Context): StorageType {
  const { type, mutable } = context.arrayElement(context.cursor.index);
  return mutable ? type : context.fail(`immutable array of type ${context.cursor.index}`);
}

function typeRead(context: Context, type: StorageType, isExtended: boolean): ValueType {
  const isPacked = unpacked(type) !== type;
  if (isPacked && !isExtended) context.fail('type mismatch: a packed field needs get_s or get_u');
  if (!isPacked && isExtended) context.fail('type mismatch: get_s and get_u need a packed field');
  return unpacked(type);
}

function checkDataSource(context: Context, element: StorageType): void {
  if (isRefType(element)) context.fail('array type is not numeric or vector');
  context.checkData(context.cursor.secondIndex);
}

function castOperand(context: Context): RefType {
  const { heapType } = context.cursor;
  context.checkHeapType(heapType);
  return refNull(context.subtyping.topOf(heapType));
}

// The instructions on references and structs. A struct's layout is that of docs/linking.md.

import type { Lane } from '../../../../runtime/records.ts';
import { externalise, hasRefType, internalise } from '../../../../runtime/references.ts';
import { trap } from '../../../../runtime/traps.ts';
import type { RefType, StorageType } from '../../../ir/types.ts';
import { structFields } from '../signatures.ts';
import { I32 } from './integers.ts';
import type { Step } from './steps.ts';
import { closeRefType, type ModuleInstance } from './store.ts';
import { defaultValue, fromLanes, lanesIn, listToLanes, mapLanes, popMany, toLanes, type Value } from './values.ts';

type Struct = Record<string, Lane>;

export function nonNull<Reference>(reference: Value, what: string): Reference {
  return reference === null ? trap(`null ${what}`) : (reference as Reference);
}

export function passesCast(step: Step, instance: ModuleInstance, reference: Value): boolean {
  return hasRefType(reference, closeRefType(instance, step.castTo as RefType));
}

/** A packed field is stored zero-extended. */
export function signExtend(type: StorageType, value: Value): number {
  return (type === 'i8' ? I32.extend8_s : I32.extend16_s)(value as number);
}

function fieldTypes({ module }: ModuleInstance, typeIndex: number): StorageType[] {
  return structFields(module, typeIndex).map(({ type }) => type);
}

function createStruct(instance: ModuleInstance, typeIndex: number, values: Value[]): Struct {
  const struct: Struct = { type: instance.types[typeIndex] };
  listToLanes(fieldTypes(instance, typeIndex), values).forEach((lane, position) => {
    struct[`f${position}`] = lane;
  });
  return struct;
}

/** The type of the field that a step names, and the properties that hold its lanes. */
function locateField({ index, secondIndex }: Step, instance: ModuleInstance): { type: StorageType; keys: string[] } {
  const [type, start] = mapLanes(fieldTypes(instance, index), (...field) => field)[secondIndex];
  return { type, keys: Array.from({ length: lanesIn(type) }, (_, lane) => `f${start + lane}`) };
}

/** Returns false if the instruction is of another family. */
export function runReferenceStep(step: Step, instance: ModuleInstance, stack: Value[]): boolean {
  const { kind, index } = step;
  switch (kind) {
    case 'ref.null':
      stack.push(null);
      break;
    case 'ref.func':
      stack.push(instance.functions[index]);
      break;
    case 'ref.is_null':
      stack.push(Number(stack.pop() === null));
      break;
    case 'ref.as_non_null':
      stack.push(nonNull(stack.pop(), 'reference'));
      break;
    case 'ref.eq': {
      const [first, second] = popMany(stack, 2);
      stack.push(Number(first === second));
      break;
    }
    case 'ref.test':
    case 'ref.test_null':
      stack.push(Number(passesCast(step, instance, stack.pop())));
      break;
    case 'ref.cast':
    case 'ref.cast_null':
      if (!passesCast(step, instance, stack[stack.length - 1])) trap('cast failure');
      break;
    case 'ref.i31':
      stack.push(((stack.pop() as number) << 1) >> 1);
      break;
    case 'i31.get_s':
      stack.push(nonNull(stack.pop(), 'i31 reference'));
      break;
    case 'i31.get_u':
      stack.push(nonNull<number>(stack.pop(), 'i31 reference') & 0x7fffffff);
      break;
    case 'any.convert_extern':
      stack.push(internalise(stack.pop()));
      break;
    case 'extern.convert_any':
      stack.push(externalise(stack.pop()));
      break;
    case 'struct.new':
      stack.push(createStruct(instance, index, popMany(stack, structFields(instance.module, index).length)));
      break;
    case 'struct.new_default':
      stack.push(createStruct(instance, index, fieldTypes(instance, index).map(defaultValue)));
      break;
    case 'struct.get':
    case 'struct.get_s':
    case 'struct.get_u': {
      const struct = nonNull<Struct>(stack.pop(), 'structure reference');
      const { type, keys } = locateField(step, instance);
      const value = fromLanes(
        type,
        keys.map((key) => struct[key]),
      );
      stack.push(kind === 'struct.get_s' ? signExtend(type, value) : value);
      break;
    }
    case 'struct.set': {
      const { type, keys } = locateField(step, instance);
      const lanes = toLanes(type, stack.pop());
      const struct = nonNull<Struct>(stack.pop(), 'structure reference');
      for (const [lane, key] of keys.entries()) struct[key] = lanes[lane];
      break;
    }
    default:
      return false;
  }
  return true;
}

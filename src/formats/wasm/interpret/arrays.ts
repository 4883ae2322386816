// The instructions on arrays. An array's layout is that of docs/linking.md.

import { createElements } from '../../../../runtime/arrays.ts';
import type { Lane } from '../../../../runtime/records.ts';
import { checkElementRange } from '../../../../runtime/table.ts';
import { trap, trapOutOfBounds } from '../../../../runtime/traps.ts';
import type { DefinedType } from '../../../../runtime/types.ts';
import { isRefType, type RefType, type StorageType } from '../../../ir/types.ts';
import { arrayElement } from '../signatures.ts';
import { type Cell, FLOAT32, FLOAT64, S32, S64, U8, U16, VECTOR } from './cells.ts';
import { nonNull, signExtend } from './references.ts';
import type { Step } from './steps.ts';
import type { ModuleInstance } from './store.ts';
import { defaultValue, fromLanes, lanesIn, popMany, toLanes, unsigned, type Value } from './values.ts';

interface GuestArray {
  readonly type: DefinedType;
  readonly elements: { [index: number]: Lane; readonly length: number };
  readonly length: number;
}

/** Gives the value for each position of a run of elements. */
type Source = (position: number) => Value;

type PlainType = Exclude<StorageType, RefType>;

const CELLS: Readonly<Record<PlainType, Cell<Value>>> = {
  i8: U8,
  i16: U16,
  i32: S32,
  i64: S64,
  f32: FLOAT32,
  f64: FLOAT64,
  v128: VECTOR,
};

function allocate(type: StorageType, length: number): GuestArray['elements'] {
  if (isRefType(type)) return createElements('ref', 1, length);
  return createElements(type === 'i64' || type === 'v128' ? 'i32' : type, lanesIn(type), length);
}

function asArray(reference: Value): GuestArray {
  return nonNull(reference, 'array reference');
}

function checkRange(array: GuestArray, start: number, length: number): void {
  if (start + length > array.length) trap('out of bounds array access');
}

function read(array: GuestArray, type: StorageType, position: number): Value {
  return fromLanes(type, array.elements, position * lanesIn(type));
}

function write(array: GuestArray, type: StorageType, start: number, length: number, source: Source): void {
  checkRange(array, start, length);
  let next = start * lanesIn(type);
  for (let position = 0; position < length; position++) {
    for (const lane of toLanes(type, source(position))) array.elements[next++] = lane;
  }
}

/** The data or element segment that a step names, from position `from`. Traps unless it has `length` more. */
function segmentSource(step: Step, instance: ModuleInstance, type: StorageType, from: number, length: number): Source {
  if (isRefType(type)) {
    const references = instance.elements[step.secondIndex];
    checkElementRange(references, from, length);
    return (position) => references[from + position];
  }
  const bytes = instance.data[step.secondIndex];
  const cell = CELLS[type];
  if (from + length * cell.size > bytes.length) trapOutOfBounds();
  const view = new DataView(bytes.buffer, bytes.byteOffset + from);
  return (position) => cell.read(view, position * cell.size);
}

export function runArrayStep(step: Step, instance: ModuleInstance, stack: Value[]): void {
  if (step.kind === 'array.len') {
    stack.push(asArray(stack.pop()).length);
    return;
  }
  const { type } = arrayElement(instance.module, step.index);
  const pushNew = (length: number, source: Source): void => {
    const array = { type: instance.types[step.index], elements: allocate(type, length), length };
    write(array, type, 0, length, source);
    stack.push(array);
  };
  switch (step.kind) {
    case 'array.new': {
      const [value, length] = popMany(stack, 2);
      pushNew(unsigned(length), () => value);
      break;
    }
    case 'array.new_default':
      pushNew(unsigned(stack.pop()), () => defaultValue(type));
      break;
    case 'array.new_fixed': {
      const values = popMany(stack, step.secondIndex);
      pushNew(values.length, (position) => values[position]);
      break;
    }
    case 'array.new_data':
    case 'array.new_elem': {
      const [from, length] = popMany(stack, 2).map(unsigned);
      pushNew(length, segmentSource(step, instance, type, from, length));
      break;
    }
    case 'array.get':
    case 'array.get_s':
    case 'array.get_u': {
      const position = unsigned(stack.pop());
      const array = asArray(stack.pop());
      checkRange(array, position, 1);
      const value = read(array, type, position);
      stack.push(step.kind === 'array.get_s' ? signExtend(type, value) : value);
      break;
    }
    case 'array.set': {
      const [array, position, value] = popMany(stack, 3);
      write(asArray(array), type, unsigned(position), 1, () => value);
      break;
    }
    case 'array.fill': {
      const [array, start, value, length] = popMany(stack, 4);
      write(asArray(array), type, unsigned(start), unsigned(length), () => value);
      break;
    }
    case 'array.copy': {
      const [from, length] = popMany(stack, 2).map(unsigned);
      const source = asArray(stack.pop());
      const to = unsigned(stack.pop());
      const target = asArray(stack.pop());
      checkRange(source, from, length);
      const values = Array.from({ length }, (_, position) => read(source, type, from + position));
      write(target, type, to, length, (position) => values[position]);
      break;
    }
    case 'array.init_data':
    case 'array.init_elem': {
      const [to, from, length] = popMany(stack, 3).map(unsigned);
      const array = asArray(stack.pop());
      checkRange(array, to, length);
      write(array, type, to, length, segmentSource(step, instance, type, from, length));
      break;
    }
    default:
      throw new Error(`the interpreter has no rule for ${step.kind}`);
  }
}

// Structs and arrays, as the host objects that docs/linking.md describes.

import type { LaneStorage } from '../../../../runtime/arrays.ts';
import { ALLOCATES, PURE, READS_HEAP } from '../../../ir/effects.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import {
  type ArrayType,
  EXTERNREF,
  type FieldType,
  isRefType,
  type StorageType,
  type StructType,
  unpacked,
} from '../../../ir/types.ts';
import { laneTypes } from '../lanes.ts';
import type { Expansion, Lowering } from './lowering.ts';
import { segmentAt } from './memory.ts';
import { checkNotNull } from './references.ts';

const fieldsOf = (out: Lowering, type: number): readonly FieldType[] =>
  (out.module.types[type].composite as StructType).fields;
const elementOf = (out: Lowering, type: number): FieldType => (out.module.types[type].composite as ArrayType).element;
const widthOf = ({ type }: FieldType): number => laneTypes(unpacked(type)).length;

function packed(out: Lowering, type: StorageType, value: Value): readonly Value[] {
  if (type !== 'i8' && type !== 'i16') return out.lanesOf(value);
  return [out.op('i32.and', value, out.i32(type === 'i8' ? 0xff : 0xffff))];
}

function propertyName(fields: readonly FieldType[], field: number, lane: number): string {
  return `f${fields.slice(0, field).reduce((sum, earlier) => sum + widthOf(earlier), lane)}`;
}

const structNew: Expansion = (out, { imm, args, type }) => {
  const lanes = fieldsOf(out, imm).flatMap((field, i) => packed(out, field.type, args[i]));
  const names = ['type', ...lanes.map((_, lane) => `f${lane}`)];
  return out.emit('object.new', type, [out.handle('type', imm), ...lanes], 0, 0, names);
};

const structGet: Expansion = (out, { imm, imm2: field, args, type }) => {
  const fields = fieldsOf(out, imm);
  const effects = fields[field].mutable ? READS_HEAP : PURE;
  checkNotNull(out, args[0], 'null structure reference');
  const lanes = laneTypes(unpacked(fields[field].type)).map((laneType, lane) =>
    out.emitWithEffects(effects, 'field.get', laneType, [args[0]], 0, 0, propertyName(fields, field, lane)),
  );
  return out.join(type, lanes);
};

const structSet: Expansion = (out, { imm, imm2: field, args: [struct, value] }) => {
  const fields = fieldsOf(out, imm);
  checkNotNull(out, struct, 'null structure reference');
  for (const [lane, part] of packed(out, fields[field].type, value).entries()) {
    out.emit('field.set', 'void', [struct, part], 0, 0, propertyName(fields, field, lane));
  }
};

function storageOf({ type }: FieldType): LaneStorage {
  if (isRefType(type)) return 'ref';
  return type === 'i64' || type === 'v128' ? 'i32' : type;
}

/** The arguments that tell a runtime function how an array's elements are stored. */
function layoutOf(out: Lowering, type: number): Value[] {
  const element = elementOf(out, type);
  return [out.string(storageOf(element)), out.i32(widthOf(element))];
}

function newArray(out: Lowering, { imm, type }: Value, elements: Value, length: Value): Value {
  return out.emit('object.new', type, [out.handle('type', imm), elements, length], 0, 0, [
    'type',
    'elements',
    'length',
  ]);
}

function elementsOf(out: Lowering, array: Value): Value {
  checkNotNull(out, array, 'null array reference');
  return out.fixedField(array, 'elements');
}

/** Checks an access, and gives the list and index of each lane of the element. */
function locateElement(out: Lowering, { imm, args: [array, index] }: Value): Value[][] {
  const elements = elementsOf(out, array);
  const length = out.fixedField(array, 'length', 'i32');
  length.possibleBits = 0x7fffffff;
  out.trapIf(out.op('i32.ge_u', index, length), 'out of bounds array access');
  const width = widthOf(elementOf(out, imm));
  const first = out.op('i32.mul', index, out.i32(width));
  return Array.from({ length: width }, (_, lane) => [elements, out.op('i32.add', first, out.i32(lane))]);
}

export const OBJECT_EXPANSIONS: ByOp<Expansion> = {
  'struct.new': structNew,
  'struct.get': structGet,
  'struct.set': structSet,

  'array.new': (out, value) => {
    const [initial, length] = value.args;
    const elements = out.runtime('createElements', value.effects, EXTERNREF, ...layoutOf(out, value.imm), length);
    const lanes = out.lanesOf(initial);
    const startsRight = lanes.every((lane) => lane.type === 'i32' && numberOf(lane) === 0);
    if (startsRight) return newArray(out, value, elements, length);
    return newArray(out, value, out.runtime('filledElements', ALLOCATES, EXTERNREF, elements, ...lanes), length);
  },
  'array.new_fixed': (out, value) => {
    const [storage] = layoutOf(out, value.imm);
    const lanes = out.emit('list.new', EXTERNREF, out.flatten(value.args));
    return newArray(
      out,
      value,
      out.runtime('elementsOf', ALLOCATES, EXTERNREF, storage, lanes),
      out.i32(value.args.length),
    );
  },
  'array.new_data': (out, value) => {
    const operands = [...layoutOf(out, value.imm), segmentAt(out, 'dataSegments', value.imm2), ...value.args];
    return newArray(out, value, out.runtime('elementsFromData', value.effects, EXTERNREF, ...operands), value.args[1]);
  },
  'array.new_elem': (out, value) => {
    const operands = [segmentAt(out, 'elementSegments', value.imm2), ...value.args];
    return newArray(
      out,
      value,
      out.runtime('elementsFromSegment', value.effects, EXTERNREF, ...operands),
      value.args[1],
    );
  },
  'array.get': (out, value) => {
    const types = laneTypes(unpacked(elementOf(out, value.imm).type));
    const lanes = locateElement(out, value).map((operands, lane) => out.emit('element.get', types[lane], operands));
    return out.join(value.type, lanes);
  },
  'array.set': (out, value) => {
    const lanes = out.lanesOf(value.args[2]);
    for (const [lane, operands] of locateElement(out, value).entries()) {
      out.emit('element.set', 'void', [...operands, lanes[lane]]);
    }
  },
  'array.len': (out, { args }) => {
    checkNotNull(out, args[0], 'null array reference');
    return out.fixedField(args[0], 'length', 'i32');
  },
  'array.fill': (out, { args: [array, start, value, length], effects }) =>
    out.runtime('fillElements', effects, undefined, elementsOf(out, array), start, length, value),
  'array.copy': (out, { imm, args: [target, to, source, from, length], effects }) => {
    const operands = [elementsOf(out, target), to, elementsOf(out, source), from, length];
    out.runtime('copyElements', effects, undefined, out.i32(widthOf(elementOf(out, imm))), ...operands);
  },
  'array.init_data': (out, { imm, imm2, args: [array, to, from, length], effects }) => {
    const operands = [elementsOf(out, array), to, segmentAt(out, 'dataSegments', imm2), from, length];
    out.runtime('initElementsFromData', effects, undefined, ...layoutOf(out, imm), ...operands);
  },
  'array.init_elem': (out, { imm2, args: [array, to, from, length], effects }) => {
    const operands = [elementsOf(out, array), to, segmentAt(out, 'elementSegments', imm2), from, length];
    out.runtime('initElementsFromSegment', effects, undefined, ...operands);
  },
};

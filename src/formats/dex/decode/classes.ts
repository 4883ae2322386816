// Class definitions, with their fields and methods.

import { ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import type { ByteReader } from '../../../support/byte-reader.ts';
import { withFileName } from '../../../support/errors.ts';
import type { Annotation, ClassDefinition, Code, EncodedValue, Field, Method } from '../model.ts';
import { readCode } from './code.ts';
import type { DexFile } from './file.ts';
import { readAnnotation, readEncodedArray } from './values.ts';

export const NO_INDEX = 0xffffffff;

export interface ClassEntry {
  readonly name: string;
  readonly file: DexFile;
  /** Throws an `InputError` if the class is malformed. */
  read(): ClassDefinition;
}

/** Those of the class itself. The annotations of its members mean nothing to a program without reflection. */
function readAnnotations(file: DexFile, directory: ByteReader | undefined): Annotation[] {
  const set = directory && file.followOptional(directory);
  const annotations: Annotation[] = [];
  for (let left = set?.u32() ?? 0; set && left > 0; left--) {
    const item = file.follow(set);
    item.skip(1);
    annotations.push(readAnnotation(file, item));
  }
  return annotations;
}

/** Each member's index is given as a step from the one before. */
function readMembers<Member>(data: ByteReader, count: number, read: (index: number, at: number) => Member): Member[] {
  const members: Member[] = [];
  for (let index = 0; members.length < count; ) {
    index += data.varU32();
    members.push(read(index, members.length));
  }
  return members;
}

function suits(value: EncodedValue, type: string): boolean {
  if (value.kind === 'number') return value.type === type;
  if (value.kind === 'long') return type === 'J';
  return type.length > 1 && (value.kind === 'null' || value.kind === 'string' || value.kind === 'type');
}

function readClassData(
  file: DexFile,
  owner: string,
  data: ByteReader,
  values: readonly EncodedValue[],
): Pick<ClassDefinition, 'fields' | 'methods'> {
  const counts = Array.from({ length: 4 }, () => data.varU32());
  const readField = (index: number, isStatic: boolean, value?: EncodedValue): Field => {
    const field = { ...file.field(index, data.offset), flags: data.varU32(), value };
    if (field.owner !== owner) data.fail(`the field ${field.name} belongs to another class`);
    if (Boolean(field.flags & ACCESS_STATIC) !== isStatic) data.fail(`the field ${field.name} is in the wrong list`);
    if (value && !suits(value, field.type)) data.fail(`the value of the field ${field.name} has another type`);
    return field;
  };
  const readMethod = (index: number): Method => {
    const place = data.offset;
    const reference = file.method(index, place);
    if (reference.owner !== owner) data.fail(`the method ${reference.name} belongs to another class`);
    const flags = data.varU32();
    const offset = data.varU32();
    const read = (): Code => withFileName(file.name, () => readCode(file, file.readerAt(offset, place)));
    return { ...reference, flags, readCode: offset === 0 ? undefined : read };
  };
  return {
    fields: [
      ...readMembers(data, counts[0], (index, position) => readField(index, true, values[position])),
      ...readMembers(data, counts[1], (index) => readField(index, false)),
    ],
    methods: [...readMembers(data, counts[2], readMethod), ...readMembers(data, counts[3], readMethod)],
  };
}

function readClass(file: DexFile, place: number): ClassDefinition {
  const entry = file.readerAt(place);
  const name = file.type(entry.u32(), place);
  const flags = entry.u32();
  const parentIndex = entry.u32();
  const interfaces = file.typeList(entry);
  const sourceIndex = entry.u32();
  const annotations = readAnnotations(file, file.followOptional(entry));
  const data = file.followOptional(entry);
  const values = file.followOptional(entry);
  const parent = parentIndex === NO_INDEX ? undefined : file.type(parentIndex, place);
  const misfit = [name, parent ?? name, ...interfaces].find((type) => type[0] !== 'L');
  if (misfit !== undefined) entry.fail(`${misfit} is not a class`, place);
  return {
    name,
    flags,
    parent,
    interfaces,
    sourceFile: sourceIndex === NO_INDEX ? undefined : file.string(sourceIndex, place),
    annotations,
    ...(data
      ? readClassData(file, name, data, values ? readEncodedArray(file, values) : [])
      : { fields: [], methods: [] }),
  };
}

export function listClasses(file: DexFile): ClassEntry[] {
  const { count, offset, itemSize } = file.header.classes;
  return withFileName(file.name, () =>
    Array.from({ length: count }, (_, index) => {
      const place = offset + index * itemSize;
      const name = file.type(file.readerAt(place).u32(), place);
      return { name, file, read: () => withFileName(file.name, () => readClass(file, place)) };
    }),
  );
}

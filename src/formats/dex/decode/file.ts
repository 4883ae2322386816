// The tables of one dex file. An entry is decoded when it is first asked for, so one method of a large app costs little.

import { TextBuilder } from '../../../../runtime/utf8.ts';
import { ByteReader } from '../../../support/byte-reader.ts';
import { InputError } from '../../../support/errors.ts';
import type { CallSite, FieldRef, MethodHandle, MethodRef, Prototype } from '../model.ts';
import type { Header, Table } from './header.ts';
import { readEncodedArray } from './values.ts';

const DESCRIPTOR = /^(?:V|\[{0,255}(?:[ZBSCIJFD]|L[^;.[]+;))$/;
const FIELD_ACTIONS = ['sput', 'sget', 'iput', 'iget'] as const;
const METHOD_ACTIONS = ['static', 'virtual', 'new', 'direct', 'interface'] as const;
/** By the number of a handle's kind. */
export const HANDLE_ACTIONS: readonly MethodHandle['action'][] = [...FIELD_ACTIONS, ...METHOD_ACTIONS];
const MAX_PARAMETERS = 255;

/** Modified UTF-8 encodes UTF-16 units one by one, and ends at a zero byte. */
function readModifiedUtf8(reader: ByteReader): string {
  const start = reader.offset;
  const length = reader.varU32();
  const continuation = (): number => {
    const byte = reader.u8();
    return byte >> 6 === 2 ? byte & 0x3f : reader.fail('malformed MUTF-8', reader.offset - 1);
  };
  const builder = new TextBuilder();
  for (let lead = reader.u8(); lead !== 0; lead = reader.u8()) {
    if (lead < 0x80) builder.add(lead);
    else if (lead >> 5 === 6) builder.add(((lead & 0x1f) << 6) | continuation());
    else if (lead >> 4 === 14) builder.add(((lead & 0xf) << 12) | (continuation() << 6) | continuation());
    else reader.fail('malformed MUTF-8', reader.offset - 1);
  }
  const text = builder.finish().text;
  return text.length === length ? text : reader.fail(`a string has ${text.length} units, not ${length}`, start);
}

/** Each look-up takes an index, and the offset to blame if there is no such entry. */
type LookUp<Entry> = (index: number, place: number) => Entry;

export class DexFile {
  /** For messages: the file's name, and its name within an archive. */
  readonly name: string | undefined;
  readonly header: Header;
  readonly bytes: Uint8Array;
  readonly string: LookUp<string>;
  readonly type: LookUp<string>;
  readonly prototype: LookUp<Prototype>;
  readonly field: LookUp<FieldRef>;
  readonly method: LookUp<MethodRef>;
  readonly handle: LookUp<MethodHandle>;
  readonly site: LookUp<CallSite>;

  constructor(name: string | undefined, bytes: Uint8Array, header: Header) {
    this.name = name;
    this.bytes = bytes;
    this.header = header;
    this.string = this.cached(header.strings, (entry) => readModifiedUtf8(this.follow(entry)));
    this.type = this.cached(header.types, (entry) => this.readType(entry));
    this.prototype = this.cached(header.prototypes, (entry) => this.readPrototype(entry));
    this.field = this.cached(header.fields, (entry) => ({
      owner: this.type(entry.u16(), entry.offset),
      type: this.valueType(entry.u16(), entry.offset),
      name: this.string(entry.u32(), entry.offset),
    }));
    this.method = this.cached(header.methods, (entry) => ({
      owner: this.type(entry.u16(), entry.offset),
      ...this.prototype(entry.u16(), entry.offset),
      name: this.string(entry.u32(), entry.offset),
    }));
    this.handle = this.cached(header.handles, (entry) => this.readHandle(entry));
    this.site = this.cached(header.callSites, (entry) => this.readCallSite(entry));
  }

  readerAt(offset: number, place: number = offset): ByteReader {
    const reader = new ByteReader(this.bytes);
    if (offset > this.bytes.length) reader.fail(`offset 0x${offset.toString(16)} is out of bounds`, place);
    reader.position = offset;
    return reader;
  }

  /** Reads an offset, and gives a reader of what is there. Zero stands for nothing. */
  followOptional(reader: ByteReader): ByteReader | undefined {
    const offset = reader.u32();
    return offset === 0 ? undefined : this.readerAt(offset, reader.offset - 4);
  }

  follow(reader: ByteReader): ByteReader {
    return this.followOptional(reader) ?? reader.fail('an offset is zero', reader.offset - 4);
  }

  /** Any type but `void`. */
  valueType(index: number, place: number): string {
    const type = this.type(index, place);
    if (type === 'V') throw new InputError('invalid', 'void is not the type of a value', { offset: place });
    return type;
  }

  /** Reads the offset of a list of types. */
  typeList(reader: ByteReader): string[] {
    const list = this.followOptional(reader);
    const types: string[] = [];
    for (let left = list?.u32() ?? 0; list && left > 0; left--) types.push(this.valueType(list.u16(), list.offset));
    return types;
  }

  private cached<Entry>(table: Table, read: (entry: ByteReader) => Entry): LookUp<Entry> {
    const entries = new Map<number, Entry>();
    return (index, place) => {
      let entry = entries.get(index);
      if (entry !== undefined) return entry;
      if (index >= table.count)
        throw new InputError('invalid', `there is no ${table.name} ${index}`, { offset: place });
      entry = read(this.readerAt(table.offset + index * table.itemSize));
      entries.set(index, entry);
      return entry;
    };
  }

  private readType(entry: ByteReader): string {
    const place = entry.offset;
    const descriptor = this.string(entry.u32(), place);
    return DESCRIPTOR.test(descriptor) ? descriptor : entry.fail(`${JSON.stringify(descriptor)} is not a type`, place);
  }

  private readPrototype(entry: ByteReader): Prototype {
    const place = entry.offset;
    entry.skip(4);
    const prototype = { result: this.type(entry.u32(), place), params: this.typeList(entry) };
    return prototype.params.length > MAX_PARAMETERS
      ? entry.fail(`a method has over ${MAX_PARAMETERS} parameters`, place)
      : prototype;
  }

  private readHandle(entry: ByteReader): MethodHandle {
    const place = entry.offset;
    const kind = entry.u32() & 0xffff;
    const index = entry.u16();
    if (kind < FIELD_ACTIONS.length) return { action: FIELD_ACTIONS[kind], field: this.field(index, place) };
    const action = METHOD_ACTIONS[kind - FIELD_ACTIONS.length] ?? entry.fail(`unknown kind of handle ${kind}`, place);
    return { action, method: this.method(index, place) };
  }

  private readCallSite(entry: ByteReader): CallSite {
    const [bootstrap, name, type, ...extras] = readEncodedArray(this, this.follow(entry));
    if (bootstrap?.kind !== 'handle' || name?.kind !== 'string' || type?.kind !== 'prototype') {
      entry.fail('a call site must start with a method handle, a name and a method type', entry.offset - 4);
    }
    return { bootstrap: bootstrap.value, name: name.value, ...type.value, extras };
  }
}

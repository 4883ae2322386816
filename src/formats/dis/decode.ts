// Reads an object file.

import type { DataItem, Exported, Handler, Imported, TypeDescriptor } from '../../../runtime/dis/image.ts';
import { decodeRunes, textOfRunes } from '../../../runtime/dis/runes.ts';
import { ByteReader } from '../../support/byte-reader.ts';
import { InputError } from '../../support/errors.ts';
import {
  DATA_KINDS,
  type DisModule,
  FLAG_HANDLERS,
  FLAG_IMPORTS,
  FLAG_NATIVE,
  FLAG_OLD_IMPORTS,
  type Instruction,
  MAGIC,
  MIDDLE_MODES,
  MODES,
  NO_OPERAND,
  type Operand,
  SIGNED_MAGIC,
} from './module.ts';
import { MNEMONICS, usesOf } from './opcodes.ts';

const MAX_ARRAY_NESTING = 4;

/** No frame, object or module data is larger. */
const MAX_TYPE_SIZE = 1 << 24;

/** An area that data items fill: `count` structures of one type, of which the base is the first. */
interface DataArea {
  readonly type: TypeDescriptor;
  readonly count: number;
  readonly arrays: Map<number, { type: number; length: number }>;
}

class ObjectReader extends ByteReader {
  codeLength = 0;
  types: TypeDescriptor[] = [];

  refuse(reason: string, offset: number): never {
    throw new InputError('invalid', reason, { offset });
  }

  /** A signed number of 7, 14 or 30 bits. */
  number(): number {
    const first = this.u8();
    if (first < 0x80) return (first << 25) >> 25;
    if (first < 0xc0) return ((first << 26) >> 18) | this.u8();
    return ((first << 26) >> 2) | (this.u8() << 16) | (this.u8() << 8) | this.u8();
  }

  /** Big-endian. */
  word(): number {
    return (this.u8() << 24) | (this.u8() << 16) | (this.u8() << 8) | this.u8();
  }

  inRange(what: string, lowest: number, limit: number, read: () => number = () => this.number()): number {
    const { offset } = this;
    const value = read();
    return value >= lowest && value < limit ? value : this.refuse(`${what} ${value} is out of range`, offset);
  }

  /** Each of the things counted takes at least a byte. */
  count(what: string): number {
    const { offset } = this;
    const count = this.number();
    return count >= 0 && count <= this.remaining
      ? count
      : this.fail(`the file has no room for ${count} ${what}`, offset);
  }

  size(what: string): number {
    const { offset } = this;
    const size = this.inRange('size', 0, Number.POSITIVE_INFINITY);
    if (size < MAX_TYPE_SIZE) return size;
    throw new InputError('limit', `${what} has ${size} bytes, and must have under ${MAX_TYPE_SIZE}`, { offset });
  }

  pc(lowest = 0): number {
    return this.inRange('pc', lowest, this.codeLength);
  }

  type(lowest = 0): number {
    return this.inRange('type', lowest, this.types.length);
  }

  text(length: number): string {
    return textOfRunes(decodeRunes(this.take(length)));
  }

  name(): string {
    const end = this.bytes.indexOf(0, this.position);
    if (end < 0) this.fail('a name has no end');
    const text = this.text(end - this.position);
    this.skip(1);
    return text;
  }

  terminator(what: string): void {
    if (this.u8() !== 0) this.fail(`expected the end of the ${what}`, this.offset - 1);
  }
}

const repeat = <Item>(length: number, read: () => Item): Item[] => Array.from({ length }, read);

function readOperand(reader: ObjectReader, mode: Operand['mode']): Operand {
  if (mode === 'none') return NO_OPERAND;
  return { mode, value: reader.number(), field: mode === '(mp)' || mode === '(fp)' ? reader.number() : 0 };
}

function readInstruction(reader: ObjectReader): Instruction {
  const { offset } = reader;
  const opcode = reader.u8();
  const op = MNEMONICS[opcode] ?? reader.fail(`unknown opcode 0x${opcode.toString(16)}`, offset);
  const modes = reader.u8();
  const modeAt = (shift: number): Operand['mode'] =>
    MODES[(modes >> shift) & 7] ?? reader.fail('unknown addressing mode', offset + 1);
  const middle = readOperand(reader, MIDDLE_MODES[modes >> 6]);
  const s = readOperand(reader, modeAt(3));
  const d = readOperand(reader, modeAt(0));
  // Inferno keeps an immediate middle operand in 16 bits.
  if (middle.mode === 'immediate') return { op, s, m: { ...middle, value: (middle.value << 16) >> 16 }, d, offset };
  const isImplied = middle.mode === 'none' && !'-o'.includes(usesOf(op)[1]);
  return { op, s, m: isImplied ? d : middle, d, offset };
}

function readTypes(reader: ObjectReader, count: number): TypeDescriptor[] {
  const types: TypeDescriptor[] = new Array(count);
  for (let i = 0; i < count; i++) {
    const { offset } = reader;
    const id = reader.inRange('type', 0, count);
    if (types[id]) reader.refuse(`type ${id} is described twice`, offset);
    const size = reader.size('a type');
    const pointers: number[] = [];
    for (const [index, bits] of reader.take(reader.count('bytes of pointer map')).entries()) {
      for (let bit = 0; bit < 8; bit++) if (bits & (0x80 >> bit)) pointers.push(32 * index + 4 * bit);
    }
    if (pointers.some((pointer) => pointer + 4 > size)) reader.refuse(`type ${id} has a pointer past its end`, offset);
    types[id] = { size, pointers };
  }
  return types;
}

function readPairs(reader: ObjectReader, count: number): number[] {
  return repeat(count, () => [reader.word(), reader.word()].reverse()).flat();
}

function readDataItem(reader: ObjectReader, areas: DataArea[]): DataItem {
  const start = reader.offset;
  const code = reader.u8();
  const kind = DATA_KINDS[code >> 4] ?? reader.fail('unknown kind of data', start);
  const count = code & 15 || reader.count('data values');
  const offset = reader.number();
  const area = areas[areas.length - 1];
  const claim = (size: number, alignment: number): void => {
    if (offset < 0 || offset + size > area.type.size * area.count) reader.refuse('the data is out of bounds', start);
    if (offset % alignment !== 0) reader.refuse('the data is not aligned', start);
  };
  switch (kind) {
    case 'bytes':
      claim(count, 1);
      return [kind, offset, [...reader.take(count)]];
    case 'words':
      claim(4 * count, 4);
      return [kind, offset, repeat(count, () => reader.word())];
    case 'bigs':
    case 'reals':
      claim(8 * count, 4);
      return [kind, offset, readPairs(reader, count)];
    case 'string':
      claim(4, 4);
      return [kind, offset, reader.text(count)];
    case 'array': {
      claim(4, 4);
      const type = reader.inRange('type', 0, reader.types.length, () => reader.word());
      const length = reader.inRange('length', 0, 2 ** 31, () => reader.word());
      area.arrays.set(offset, { type, length });
      return [kind, offset, type, length];
    }
    case 'enter': {
      const { type, length } = area.arrays.get(offset) ?? reader.refuse('there is no array to index', start);
      const index = reader.inRange('index', 0, length + 1, () => reader.word());
      if (areas.length > MAX_ARRAY_NESTING) reader.refuse(`arrays of data nest over ${MAX_ARRAY_NESTING} deep`, start);
      areas.push({ type: reader.types[type], count: length - index, arrays: new Map() });
      return [kind, offset, index];
    }
    case 'leave':
      if (areas.length === 1) reader.refuse('there is no array to leave', start);
      areas.pop();
      return [kind, offset];
  }
}

function readData(reader: ObjectReader, size: number): DataItem[] {
  if (size > 0 && reader.types[0]?.size !== size) reader.refuse('type 0 does not describe the data', reader.offset);
  const areas: DataArea[] = [{ type: { size, pointers: [] }, count: 1, arrays: new Map() }];
  const items: DataItem[] = [];
  while (reader.peek() !== 0) items.push(readDataItem(reader, areas));
  reader.skip(1);
  return items;
}

function readExport(reader: ObjectReader): Exported {
  const pc = reader.pc(-1);
  return { pc, type: reader.type(pc < 0 ? -1 : 0), signature: reader.word(), name: reader.name() };
}

function readImports(reader: ObjectReader): Imported[][] {
  const readImport = (): Imported => ({ signature: reader.word(), name: reader.name() });
  const tables = repeat(reader.count('import tables'), () => repeat(reader.count('imports'), readImport));
  reader.terminator('imports');
  return tables;
}

function readHandler(reader: ObjectReader): Handler {
  const slot = reader.inRange('frame offset', 0, MAX_TYPE_SIZE);
  const start = reader.inRange('pc', 0, reader.codeLength + 1);
  const end = reader.inRange('pc', 0, reader.codeLength + 1);
  const clears = reader.type(-1);
  const counts = reader.number();
  const labels = repeat(counts & 0xffff, () => ({ pattern: reader.name(), pc: reader.pc() }));
  return { slot, start, end, clears, declared: counts >> 16, labels, otherwise: reader.pc(-1) };
}

function readHandlers(reader: ObjectReader): Handler[] {
  const handlers = repeat(reader.count('handlers'), () => readHandler(reader));
  reader.terminator('handlers');
  return handlers;
}

export function hasMagic(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && [MAGIC, SIGNED_MAGIC].includes(new ObjectReader(bytes).number());
}

/** Returns the flags. A signature is skipped and not verified. */
function readPreamble(reader: ObjectReader): number {
  const magic = reader.number();
  if (magic === SIGNED_MAGIC) reader.skip(reader.count('bytes of signature'));
  else if (magic !== MAGIC) reader.fail('bad magic number: this is no Dis module', 0);
  const place = { offset: reader.offset };
  const flags = reader.number();
  if (flags & FLAG_NATIVE) throw new InputError('unsupported', 'the module holds native code', place);
  if (flags & FLAG_OLD_IMPORTS) {
    throw new InputError('unsupported', 'obsolete dis: its import tables have the old format; recompile it', place);
  }
  return flags;
}

export function decodeModule(bytes: Uint8Array): DisModule {
  const reader = new ObjectReader(bytes);
  const flags = readPreamble(reader);
  // A hint of how much stack to allocate at a time.
  reader.number();
  reader.codeLength = reader.count('instructions');
  const dataSize = reader.size('the data');
  const typeCount = reader.count('types');
  const exportCount = reader.count('exports');
  const entry = { pc: reader.number(), type: reader.number() };
  const code = repeat(reader.codeLength, () => readInstruction(reader));
  reader.types = readTypes(reader, typeCount);
  const data = readData(reader, dataSize);
  const name = reader.name();
  const exports = repeat(exportCount, () => readExport(reader));
  const imports = flags & FLAG_IMPORTS ? readImports(reader) : [];
  const handlers = flags & FLAG_HANDLERS ? readHandlers(reader) : [];
  const sourcePath = bytes.includes(0, reader.position) ? reader.name() : '';
  return { name, flags, entry, code, dataSize, types: reader.types, data, exports, imports, handlers, sourcePath };
}

// Decodes the entries of those sections that hold code.

import { FUNCREF, type RefType } from '../../../ir/types.ts';
import type { ByteReader } from '../../../support/byte-reader.ts';
import { checkLimit } from '../limits.ts';
import type {
  ActiveMode,
  DataSegment,
  ElementSegment,
  Expression,
  FunctionBody,
  Global,
  LocalRun,
  Table,
} from '../module.ts';
import { InstructionCursor } from './cursor.ts';
import { readGlobalType, readRefType, readTableType, readValueType } from './types.ts';
import { readIndex, readLength, readVector } from './vectors.ts';

const cursor = new InstructionCursor();
const NOTHING: Expression = { bytes: new Uint8Array(0), offset: 0 };

/** Go's modules have 100,000 data segments, and a typed array that is kept for each would double the decoding time. */
class FileRange implements Expression {
  readonly offset: number;
  private readonly file: Uint8Array;
  private readonly length: number;

  /** Takes the next `length` bytes from a reader of the whole file. */
  constructor(reader: ByteReader, length: number) {
    this.offset = reader.offset;
    this.file = reader.bytes;
    this.length = length;
    reader.skip(length);
  }

  get bytes(): Uint8Array {
    return this.file.subarray(this.offset, this.offset + this.length);
  }
}

class DecodedDataSegment implements DataSegment {
  readonly mode: DataSegment['mode'];
  readonly offset: number;
  private readonly contents: FileRange;

  constructor(mode: DataSegment['mode'], contents: FileRange, offset: number) {
    this.mode = mode;
    this.contents = contents;
    this.offset = offset;
  }

  get bytes(): Uint8Array {
    return this.contents.bytes;
  }
}

/** A constant expression has no length of its own; it reaches to its matching `end`. */
function readExpression(reader: ByteReader): Expression {
  const { position } = reader;
  cursor.start({ bytes: reader.bytes, offset: reader.base }, position);
  for (let depth = 1; depth > 0; ) {
    const { name, immediates } = cursor.next();
    if (name === 'end' || name === 'delegate') depth--;
    else if (immediates === 'block' || immediates === 'tryTable') depth++;
  }
  const length = cursor.position - position;
  // The cursor must not keep the file alive.
  cursor.start(NOTHING);
  return new FileRange(reader, length);
}

export function readZeroByte(reader: ByteReader, what: string): void {
  if (reader.u8() !== 0) reader.fail(`malformed ${what}: zero byte expected`, reader.offset - 1);
}

const TABLE_WITH_INIT = 0x40;

export function readTable(reader: ByteReader): Table {
  const offset = reader.offset;
  if (reader.peek() !== TABLE_WITH_INIT) return { ...readTableType(reader), init: undefined, offset };
  reader.skip(1);
  readZeroByte(reader, 'table');
  return { ...readTableType(reader), init: readExpression(reader), offset };
}

export function readGlobal(reader: ByteReader): Global {
  const offset = reader.offset;
  const { type, mutable } = readGlobalType(reader);
  return { type, mutable, init: readExpression(reader), offset };
}

// The flags of a segment.
const NOT_ACTIVE = 1;
const HAS_INDEX = 2;
const IS_DECLARATIVE = 2;
const HAS_EXPRESSIONS = 4;

function readActiveMode(reader: ByteReader, flags: number): ActiveMode {
  const index = flags & HAS_INDEX ? reader.varU32() : 0;
  return { kind: 'active', index, start: readExpression(reader) };
}

function readElementType(reader: ByteReader, flags: number): RefType {
  const isStated = (flags & (NOT_ACTIVE | HAS_INDEX)) !== 0;
  if (flags & HAS_EXPRESSIONS) return isStated ? readRefType(reader) : FUNCREF;
  if (isStated) readZeroByte(reader, 'element kind');
  return { nullable: false, heap: 'func' };
}

export function readElementSegment(reader: ByteReader): ElementSegment {
  const offset = reader.offset;
  const flags = reader.varU32();
  if (flags > 7) reader.fail(`malformed elements segment kind ${flags}`, offset);
  const mode: ElementSegment['mode'] =
    flags & NOT_ACTIVE ? { kind: flags & IS_DECLARATIVE ? 'declarative' : 'passive' } : readActiveMode(reader, flags);
  const type = readElementType(reader, flags);
  const readItem = flags & HAS_EXPRESSIONS ? readExpression : readIndex;
  return { type, mode, items: readVector<number | Expression>(reader, readItem, 'elements in a segment'), offset };
}

export function readDataSegment(reader: ByteReader): DataSegment {
  const offset = reader.offset;
  const flags = reader.varU32();
  if (flags > 2) reader.fail(`malformed data segment kind ${flags}`, offset);
  const mode: DataSegment['mode'] = flags & NOT_ACTIVE ? { kind: 'passive' } : readActiveMode(reader, flags);
  return new DecodedDataSegment(mode, new FileRange(reader, readLength(reader)), offset);
}

function readLocalRun(reader: ByteReader): LocalRun {
  return { count: reader.varU32(), type: readValueType(reader) };
}

/** The instructions are left to the validator, so that they are read only once. */
export function readFunctionBody(reader: ByteReader): FunctionBody {
  const start = reader.offset;
  const size = readLength(reader);
  checkLimit('bytes in a function', size, start);
  const end = reader.offset + size;
  const locals = readVector(reader, readLocalRun);
  const count = locals.reduce((sum, run) => sum + run.count, 0);
  if (count >= 2 ** 32) reader.fail(`too many locals: ${count}`, start);
  checkLimit('locals in a function', count, start);
  const offset = reader.offset;
  if (offset > end) reader.fail('section size mismatch: the locals run past the end of the function', end);
  return { locals, bytes: reader.take(end - offset), offset };
}

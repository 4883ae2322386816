// Steps through encoded instructions. Only the rare immediates that are lists or reference types allocate.

import { lowerHex } from '../../../../runtime/hex.ts';
import { FUNCREF, type HeapType, type RefType, type ValueType } from '../../../ir/types.ts';
import { ByteReader } from '../../../support/byte-reader.ts';
import { type ImmediateKind, INSTRUCTIONS, type Instruction } from '../../../wasm-binary/instructions/index.ts';
import { CATCH_KINDS } from '../../../wasm-binary/type-codes.ts';
import type { Expression } from '../module.ts';
import { type BlockType, EMPTY_BLOCK, readBlockType, readHeapType, readValueType } from './types.ts';
import { readIndex, readVector } from './vectors.ts';

export interface CatchClause {
  readonly kind: (typeof CATCH_KINDS)[number];
  /** Absent from `catch_all` and `catch_all_ref`. */
  readonly tag: number | undefined;
  /** Counted from outside the `try_table`. */
  readonly label: number;
}

const PLAIN: (Instruction | undefined)[] = new Array(256).fill(undefined);
const PREFIXED = new Map<number, Instruction[]>();
for (const instruction of INSTRUCTIONS) {
  const { prefix, code } = instruction;
  if (prefix !== 0 && !PREFIXED.has(prefix)) PREFIXED.set(prefix, []);
  (PREFIXED.get(prefix) ?? PLAIN)[code] = instruction;
}

/** In a memarg's flags: a memory index follows. The bits below it are the alignment. */
const HAS_MEMORY_INDEX = 0x40;

const NO_BYTES = new Uint8Array(0);

function readCatchClause(reader: ByteReader): CatchClause {
  const kind = CATCH_KINDS[reader.u8()] ?? reader.fail('malformed catch clause', reader.offset - 1);
  const tag = kind === 'catch' || kind === 'catch_ref' ? reader.varU32() : undefined;
  return { kind, tag, label: reader.varU32() };
}

/** `next()` sets the fields that belong to the instruction's kind of immediates, and leaves the others stale. */
export class InstructionCursor {
  /** The file offset of the current instruction. */
  offset = 0;
  /** The only index, or the first of two. Also a memarg's memory, and the default label of `br_table`. */
  index = 0;
  /** The second of two indices, or the length of `array.new_fixed`. */
  secondIndex = 0;
  /** A constant's bits, or a memarg's offset, as int32 halves. A constant of 32 bits sets only `low`. */
  low = 0;
  high = 0;
  /** A memarg's alignment, as a power of two. */
  align = 0;
  lane = 0;
  /** The sixteen bytes of `v128.const` or `i8x16.shuffle`; a view of the file. */
  vector: Uint8Array = NO_BYTES;
  blockType: BlockType = EMPTY_BLOCK;
  /** The labels of `br_table`, without the default. Like the other lists, it may be kept. */
  labels: readonly number[] = [];
  catches: readonly CatchClause[] = [];
  valueTypes: readonly ValueType[] = [];
  heapType: HeapType = 'func';
  /** The two types of `br_on_cast` and `br_on_cast_fail`, whose label is in `index`. */
  castFrom: RefType = FUNCREF;
  castTo: RefType = FUNCREF;

  private readonly reader = new ByteReader(NO_BYTES);

  constructor(expression?: Expression) {
    this.reader.endReason = 'unexpected end of section or function';
    if (expression !== undefined) this.start(expression);
  }

  /** Moves to index `position` of an expression's bytes. */
  start({ bytes, offset }: Expression, position = 0): void {
    this.reader.bytes = bytes;
    this.reader.base = offset;
    this.reader.position = position;
  }

  /** The index, in the expression's bytes, of the next instruction. */
  get position(): number {
    return this.reader.position;
  }

  get done(): boolean {
    return this.reader.position >= this.reader.bytes.length;
  }

  /** `high` and `low` as one unsigned number. */
  get bits(): bigint {
    return (BigInt(this.high >>> 0) << BigInt(32)) | BigInt(this.low >>> 0);
  }

  /** A memarg's offset. One above 2^52 is out of any memory's bounds, so only its alignment is kept. */
  get memoryOffset(): number {
    return Math.min((this.high >>> 0) * 2 ** 32 + (this.low >>> 0), 2 ** 52 + (this.low & 15));
  }

  next(): Instruction {
    const reader = this.reader;
    this.offset = reader.base + reader.position;
    const byte = reader.u8();
    const instruction = PLAIN[byte] ?? this.readPrefixed(byte);
    // The commonest kinds are handled here, which keeps this method small enough to inline.
    switch (instruction.immediates) {
      case 'none':
        break;
      case 'local':
      case 'global':
      case 'label':
      case 'function':
        this.index = reader.varU32();
        break;
      case 'i32':
        this.low = reader.varS32();
        break;
      case 'i64':
        this.low = reader.leb(64, true);
        this.high = reader.high;
        break;
      case 'memarg':
        this.readMemarg();
        break;
      default:
        this.readImmediates(instruction.immediates);
    }
    return instruction;
  }

  private readPrefixed(prefix: number): Instruction {
    const refuse = (...codes: number[]): never =>
      this.reader.fail(`illegal opcode ${codes.map((code) => lowerHex(code, 2)).join(' ')}`, this.offset);
    const group = PREFIXED.get(prefix) ?? refuse(prefix);
    const code = this.reader.varU32();
    return group[code] ?? refuse(prefix, code);
  }

  private readMemarg(): void {
    const reader = this.reader;
    const flags = reader.varU32();
    if (flags >= 2 * HAS_MEMORY_INDEX) reader.fail('malformed memop flags', this.offset);
    this.align = flags & ~HAS_MEMORY_INDEX;
    this.index = flags & HAS_MEMORY_INDEX ? reader.varU32() : 0;
    this.low = reader.leb(64, false);
    this.high = reader.high;
  }

  private readImmediates(
    kind: Exclude<ImmediateKind, 'none' | 'local' | 'global' | 'label' | 'function' | 'i32' | 'i64' | 'memarg'>,
  ): void {
    const reader = this.reader;
    switch (kind) {
      case 'block':
        this.blockType = readBlockType(reader);
        break;
      case 'tryTable':
        this.blockType = readBlockType(reader);
        this.catches = readVector(reader, readCatchClause);
        break;
      case 'labelTable':
        this.labels = readVector(reader, readIndex);
        this.index = reader.varU32();
        break;
      case 'f32':
        this.low = reader.i32();
        break;
      case 'f64':
        this.low = reader.i32();
        this.high = reader.i32();
        break;
      case 'type':
      case 'table':
      case 'memory':
      case 'tag':
      case 'data':
      case 'element':
        this.index = reader.varU32();
        break;
      case 'indirect':
      case 'memoryInit':
      case 'memoryCopy':
      case 'tableInit':
      case 'tableCopy':
      case 'field':
      case 'arrayFixed':
      case 'arrayData':
      case 'arrayElement':
      case 'arrayCopy':
        this.index = reader.varU32();
        this.secondIndex = reader.varU32();
        break;
      case 'memargLane':
        this.readMemarg();
        this.lane = reader.u8();
        break;
      case 'lane':
        this.lane = reader.u8();
        break;
      case 'v128':
      case 'shuffle':
        this.vector = reader.take(16);
        break;
      case 'heapType':
        this.heapType = readHeapType(reader);
        break;
      case 'valueTypes':
        this.valueTypes = readVector(reader, readValueType);
        break;
      case 'branchCast':
        this.readBranchCast();
        break;
      case 'zeroByte':
        if (reader.u8() !== 0) reader.fail('zero byte expected', reader.offset - 1);
        break;
      default:
        kind satisfies never;
    }
  }

  private readBranchCast(): void {
    const reader = this.reader;
    const flags = reader.u8();
    if (flags > 3) reader.fail('malformed br_on_cast flags', reader.offset - 1);
    this.index = reader.varU32();
    this.castFrom = { nullable: (flags & 1) !== 0, heap: readHeapType(reader) };
    this.castTo = { nullable: (flags & 2) !== 0, heap: readHeapType(reader) };
  }
}

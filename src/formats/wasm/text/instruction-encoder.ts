// Reads the immediates of one instruction, and writes the instruction in the binary format.

import type { ByteWriter } from '../../../support/byte-writer.ts';
import { F32, F64, integerValue, isIntegerLiteral } from '../../../support/number-literals.ts';
import { writeMemarg, writeOpcode } from '../../../wasm-binary/code-writer.ts';
import { type Instruction, type InstructionName, instructionNamed } from '../../../wasm-binary/instructions/index.ts';
import { CATCH_KINDS, TYPE_FORMS } from '../../../wasm-binary/type-codes.ts';
import { writeHeapType, writeValueType } from '../../../wasm-binary/type-writer.ts';
import { countLiterals, readLane, readVector } from './lanes.ts';
import { type Parser, quotation } from './parser.ts';
import { Labels, type ModuleScopes, Scope } from './scopes.ts';
import type { TypeParser } from './type-parser.ts';

const SHUFFLE_LANES = 16;

export class InstructionEncoder {
  readonly labels = new Labels();
  locals = new Scope('local');
  /** Whether any instruction has named a data segment. */
  usesData = false;
  private readonly parser: Parser;
  private readonly scopes: ModuleScopes;
  private readonly types: TypeParser;
  private readonly out: ByteWriter;

  constructor(parser: Parser, scopes: ModuleScopes, types: TypeParser, out: ByteWriter) {
    this.parser = parser;
    this.scopes = scopes;
    this.types = types;
    this.out = out;
  }

  opcode(instruction: Instruction): void {
    writeOpcode(this.out, instruction);
  }

  /** The parser stands just after the instruction's keyword. */
  encode(instruction: Instruction): void {
    const { parser, out, types } = this;
    if (instruction.name === 'select' && parser.at('open', 'result')) {
      this.opcode(instructionNamed('select_typed'));
      out.vector(types.results(), (type) => writeValueType(out, type));
    } else if (instruction.name === 'ref.test' || instruction.name === 'ref.cast') {
      const { nullable, heap } = types.refType();
      this.opcode(nullable ? instructionNamed(`${instruction.name}_null` satisfies InstructionName) : instruction);
      writeHeapType(out, heap);
    } else {
      this.opcode(instruction);
      this.immediates(instruction);
    }
  }

  private immediates(instruction: Instruction): void {
    const { parser, out, scopes, types } = this;
    switch (instruction.immediates) {
      case 'none':
      case 'valueTypes':
        break;
      case 'zeroByte':
        out.u8(0);
        break;
      case 'block':
        this.blockType();
        break;
      case 'tryTable':
        this.blockType();
        this.catchClauses();
        break;
      case 'label':
        this.index(this.labels);
        break;
      case 'labelTable':
        this.labelTable();
        break;
      case 'branchCast':
        this.branchCast();
        break;
      case 'function':
        this.index(scopes.func);
        break;
      case 'local':
        this.index(this.locals);
        break;
      case 'type':
      case 'global':
      case 'tag':
        this.index(scopes[instruction.immediates]);
        break;
      case 'element':
        this.index(scopes.elem);
        break;
      case 'data':
        this.dataIndex();
        break;
      case 'table':
      case 'memory':
        out.unsignedLeb(this.optionalIndex(scopes[instruction.immediates]));
        break;
      case 'indirect': {
        const table = this.optionalIndex(scopes.table);
        out.unsignedLeb(types.resolve(types.typeUse()));
        out.unsignedLeb(table);
        break;
      }
      case 'memoryInit': {
        const memory = this.leadingIndex(scopes.memory);
        this.dataIndex();
        out.unsignedLeb(memory);
        break;
      }
      case 'tableInit': {
        const table = this.leadingIndex(scopes.table);
        this.index(scopes.elem);
        out.unsignedLeb(table);
        break;
      }
      case 'memoryCopy':
        this.indexPair(scopes.memory);
        break;
      case 'tableCopy':
        this.indexPair(scopes.table);
        break;
      case 'field':
        this.index(scopes.fields.get(this.index(scopes.type)) ?? new Scope('field'));
        break;
      case 'arrayFixed':
        this.index(scopes.type);
        out.unsignedLeb(parser.u32('a length'));
        break;
      case 'arrayData':
        this.index(scopes.type);
        this.dataIndex();
        break;
      case 'arrayElement':
        this.index(scopes.type);
        this.index(scopes.elem);
        break;
      case 'arrayCopy':
        this.index(scopes.type);
        this.index(scopes.type);
        break;
      case 'heapType':
        writeHeapType(out, types.heapType());
        break;
      case 'memarg':
        this.memarg(instruction, this.optionalIndex(scopes.memory));
        break;
      case 'memargLane':
        this.memarg(instruction, this.leadingIndex(scopes.memory));
        this.lane();
        break;
      case 'lane':
        this.lane();
        break;
      case 'shuffle':
        this.shuffle();
        break;
      case 'i32':
        out.signedLeb(parser.integer(32));
        break;
      case 'i64':
        out.signedLeb(parser.integer(64));
        break;
      case 'f32':
        out.u32(Number(parser.float(F32)));
        break;
      case 'f64':
        out.u64(parser.float(F64));
        break;
      case 'v128':
        this.vector();
        break;
      default:
        instruction.immediates satisfies never;
    }
  }

  private index(scope: Scope | Labels): number {
    const index = scope.index(this.parser);
    this.out.unsignedLeb(index);
    return index;
  }

  private dataIndex(): void {
    this.usesData = true;
    this.index(this.scopes.data);
  }

  private optionalIndex(scope: Scope): number {
    return this.parser.atIndex() ? scope.index(this.parser) : 0;
  }

  /** An index that may be left out although another number must follow it. */
  private leadingIndex(scope: Scope): number {
    const { parser } = this;
    if (!parser.atIndex()) return 0;
    const isFollowed = parser.lookPast(() => parser.atIndex() || this.atField('offset') || this.atField('align'));
    return isFollowed ? scope.index(parser) : 0;
  }

  /** Both indices, or neither. */
  private indexPair(scope: Scope): void {
    const areGiven = this.parser.atIndex();
    this.out.unsignedLeb(areGiven ? scope.index(this.parser) : 0);
    this.out.unsignedLeb(areGiven ? scope.index(this.parser) : 0);
  }

  private blockType(): void {
    const use = this.types.typeUse();
    const { params, results } = use.signature;
    if (use.index !== undefined || params.length > 0 || results.length > 1) {
      this.out.signedLeb(BigInt(this.types.resolve(use)));
    } else if (results.length === 1) {
      writeValueType(this.out, results[0]);
    } else {
      this.out.u8(TYPE_FORMS.emptyBlock);
    }
  }

  private catchClauses(): void {
    const { parser, out } = this;
    const start = out.length;
    let count = 0;
    for (; ; count++) {
      const kind = CATCH_KINDS.find((keyword) => parser.accept('open', keyword));
      if (kind === undefined) break;
      out.u8(CATCH_KINDS.indexOf(kind));
      if (kind === 'catch' || kind === 'catch_ref') this.index(this.scopes.tag);
      this.index(this.labels);
      parser.close();
    }
    const clauses = out.takeFrom(start);
    out.unsignedLeb(count);
    out.bytes(clauses);
  }

  private labelTable(): void {
    const targets = [this.labels.index(this.parser)];
    while (this.parser.atIndex()) targets.push(this.labels.index(this.parser));
    this.out.unsignedLeb(targets.length - 1);
    for (const target of targets) this.out.unsignedLeb(target);
  }

  private branchCast(): void {
    const { out } = this;
    const label = this.labels.index(this.parser);
    const source = this.types.refType();
    const target = this.types.refType();
    out.u8((source.nullable ? 1 : 0) | (target.nullable ? 2 : 0));
    out.unsignedLeb(label);
    writeHeapType(out, source.heap);
    writeHeapType(out, target.heap);
  }

  private memarg({ width }: Instruction, memory: number): void {
    const { parser, out } = this;
    const offset = this.field('offset') ?? 0n;
    const { start } = parser;
    const alignment = this.field('align') ?? BigInt(width);
    if (alignment === 0n || (alignment & (alignment - 1n)) !== 0n)
      parser.fail('alignment must be a power of two', start);
    writeMemarg(out, memory, alignment.toString(2).length - 1, offset);
  }

  private atField(name: 'offset' | 'align'): boolean {
    return this.parser.at('word') && this.parser.word.startsWith(`${name}=`);
  }

  private field(name: 'offset' | 'align'): bigint | undefined {
    const { parser } = this;
    if (!this.atField(name)) return undefined;
    const literal = parser.word.slice(name.length + 1);
    if (!/^[0-9]/.test(literal) || !isIntegerLiteral(literal)) parser.unexpected(`an unsigned ${name}`);
    const value = integerValue(literal, 64) ?? parser.fail(`i64 constant out of range: ${quotation(literal)}`);
    parser.advance();
    return BigInt.asUintN(64, value);
  }

  private lane(): void {
    this.out.u8(Number(this.parser.unsigned(8, 'a lane index')));
  }

  private shuffle(): void {
    const { parser } = this;
    const count = countLiterals(parser);
    if (count !== SHUFFLE_LANES)
      parser.fail(`invalid lane length: a shuffle takes ${SHUFFLE_LANES} lanes, not ${count}`);
    for (let index = 0; index < count; index++) {
      if (!parser.atUnsigned()) parser.fail(`i8 constant out of range: ${quotation(parser.word)}`);
      this.lane();
    }
  }

  private vector(): void {
    const { type, lanes } = readVector(this.parser, readLane);
    for (const lane of lanes) {
      for (let shift = 0; shift < type.width; shift += 8) this.out.u8(Number(BigInt.asUintN(8, lane >> BigInt(shift))));
    }
  }
}

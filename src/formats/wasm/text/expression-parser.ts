// Parses sequences of instructions, plain and folded. An explicit stack holds what is open, so depth costs no recursion.

import { ByteWriter } from '../../../support/byte-writer.ts';
import { type Instruction, type InstructionName, instructionNamed } from '../../../wasm-binary/instructions/index.ts';
import type { Expression } from '../../../wasm-binary/module-image.ts';
import { InstructionEncoder } from './instruction-encoder.ts';
import type { OffsetPairs, Origins } from './origins.ts';
import type { Parser } from './parser.ts';
import { type ModuleScopes, Scope } from './scopes.ts';
import type { TypeParser } from './type-parser.ts';
import { INSTRUCTIONS_BY_KEYWORD } from './vocabulary.ts';

/** An instruction that has been read but waits for its folded operands. */
interface Deferred {
  readonly bytes: Uint8Array;
  readonly start: number;
}

type Frame =
  /** `(i32.add`: folded operands follow. */
  | { readonly kind: 'operands'; readonly deferred: Deferred }
  /** `(if`: folded operands follow, and then `(then`. */
  | { readonly kind: 'condition'; readonly deferred: Deferred; readonly label: string | undefined }
  /** `block` and its kin, up to `end`. `part` is the keyword that began the current part. */
  | { readonly kind: 'plain'; part: string }
  /** `(block`, `(loop` or `(try_table`: instructions follow. */
  | { readonly kind: 'folded' }
  /** Between the clauses of `(if` or `(try`. */
  | { readonly kind: 'clauses'; part: string }
  /** Inside one of those clauses. */
  | { readonly kind: 'clause' };

/** For each keyword that continues a block, the parts that it may follow. */
const CONTINUATIONS: ReadonlyMap<string, readonly string[]> = new Map([
  ['else', ['if']],
  ['catch', ['try', 'catch']],
  ['catch_all', ['try', 'catch']],
  ['delegate', ['try']],
]);

const END = instructionNamed('end');

export class ExpressionParser {
  private readonly parser: Parser;
  private readonly origins: Origins;
  private readonly out = new ByteWriter();
  private readonly encoder: InstructionEncoder;
  private readonly frames: Frame[] = [];
  private positions: OffsetPairs = { inBytes: [], inText: [] };

  constructor(parser: Parser, scopes: ModuleScopes, types: TypeParser, origins: Origins) {
    this.parser = parser;
    this.origins = origins;
    this.encoder = new InstructionEncoder(parser, scopes, types, this.out);
  }

  get usesData(): boolean {
    return this.encoder.usesData;
  }

  /** Reads instructions up to a closing parenthesis, which it leaves. */
  sequence(locals: Scope = new Scope('local')): Expression {
    this.encoder.locals = locals;
    while (this.frames.length > 0 || !this.parser.at('close')) this.step();
    return this.finish();
  }

  /** Reads one folded instruction. */
  folded(): Expression {
    this.encoder.locals = new Scope('local');
    do this.step();
    while (this.frames.length > 0);
    return this.finish();
  }

  /** The expression that an abbreviation stands for. */
  implied(name: 'ref.func' | 'i32.const' | 'i64.const', immediate: number): Expression {
    this.notePosition(this.parser.start);
    this.encoder.opcode(instructionNamed(name));
    this.out.unsignedLeb(immediate);
    return this.finish();
  }

  private finish(): Expression {
    this.notePosition(this.parser.start);
    this.encoder.opcode(END);
    const expression = this.origins.detailed(this.out.takeFrom(0), this.positions);
    this.positions = { inBytes: [], inText: [] };
    return expression;
  }

  private notePosition(start: number): void {
    this.positions.inBytes.push(this.out.length);
    this.positions.inText.push(start);
  }

  private step(): void {
    const { parser } = this;
    const frame = this.frames.at(-1);
    if (frame?.kind === 'clauses') this.nextClause(frame);
    else if (frame?.kind === 'condition' && parser.at('open', 'then')) this.thenClause(frame);
    else if (frame !== undefined && parser.at('close')) this.closeFrame(frame);
    else if (parser.at('open')) this.foldedInstruction();
    else if (frame?.kind === 'operands' || frame?.kind === 'condition') parser.unexpected('a folded instruction');
    else if (frame?.kind === 'plain' && parser.at('word', 'end')) this.plainEnd();
    else if (frame?.kind === 'plain' && parser.at('word') && this.canContinue(frame)) this.plainContinuation(frame);
    else this.plainInstruction();
  }

  private readKeyword(): Instruction {
    const { parser } = this;
    const instruction = parser.at('word') || parser.at('open') ? INSTRUCTIONS_BY_KEYWORD.get(parser.word) : undefined;
    if (instruction === undefined || instruction === END || CONTINUATIONS.has(instruction.name)) {
      return parser.unexpected('an instruction');
    }
    parser.advance();
    return instruction;
  }

  /** Reads what follows a block's keyword. Its own label is not in scope for its catch clauses. */
  private openBlock(instruction: Instruction, frame: Frame): void {
    const label = this.parser.optionalId();
    this.encoder.encode(instruction);
    this.encoder.labels.push(label);
    this.frames.push(frame);
  }

  private endBlock(start: number): void {
    this.notePosition(start);
    this.encoder.opcode(END);
    this.encoder.labels.pop();
    this.frames.pop();
  }

  private plainInstruction(): void {
    this.notePosition(this.parser.start);
    const instruction = this.readKeyword();
    if (opensBlock(instruction)) this.openBlock(instruction, { kind: 'plain', part: instruction.name });
    else this.encoder.encode(instruction);
  }

  private plainEnd(): void {
    const { start } = this.parser;
    this.parser.advance();
    this.encoder.labels.confirm(this.parser);
    this.endBlock(start);
  }

  private canContinue(frame: { part: string }): boolean {
    return CONTINUATIONS.get(this.parser.word)?.includes(frame.part) === true;
  }

  private plainContinuation(frame: { part: string }): void {
    const { parser } = this;
    const instruction = this.beginPart(frame);
    const endsWithIndex = instruction.immediates !== 'none';
    if (!endsWithIndex || (parser.at('id') && parser.lookPast(() => parser.atIndex()))) {
      this.encoder.labels.confirm(parser);
    }
    this.encodeContinuation(instruction);
  }

  private beginPart(frame: { part: string }): Instruction {
    frame.part = this.parser.word;
    this.notePosition(this.parser.start);
    this.parser.advance();
    return instructionNamed(frame.part as InstructionName);
  }

  /** `delegate` ends its block, and counts labels from outside it. */
  private encodeContinuation(instruction: Instruction): void {
    if (instruction.name === 'delegate') {
      this.encoder.labels.pop();
      this.frames.pop();
    }
    this.encoder.encode(instruction);
  }

  private foldedInstruction(): void {
    const { parser, frames } = this;
    const { start } = parser;
    const instruction = this.readKeyword();
    if (instruction.name === 'if') {
      const label = parser.optionalId();
      frames.push({ kind: 'condition', label, deferred: this.defer(instruction, start) });
    } else if (!opensBlock(instruction)) {
      frames.push({ kind: 'operands', deferred: this.defer(instruction, start) });
    } else {
      this.notePosition(start);
      this.openBlock(instruction, instruction.name === 'try' ? { kind: 'clauses', part: 'try' } : { kind: 'folded' });
      if (instruction.name !== 'try') return;
      parser.open('do');
      frames.push({ kind: 'clause' });
    }
  }

  private defer(instruction: Instruction, start: number): Deferred {
    const { length } = this.out;
    this.encoder.encode(instruction);
    return { bytes: this.out.takeFrom(length), start };
  }

  private emit({ bytes, start }: Deferred): void {
    this.notePosition(start);
    this.out.bytes(bytes);
  }

  private thenClause(frame: Extract<Frame, { kind: 'condition' }>): void {
    this.parser.advance();
    this.emit(frame.deferred);
    this.encoder.labels.push(frame.label);
    this.frames.pop();
    this.frames.push({ kind: 'clauses', part: 'if' }, { kind: 'clause' });
  }

  private nextClause(frame: { part: string }): void {
    const { parser } = this;
    if (!parser.at('open') || !this.canContinue(frame)) {
      this.endBlock(parser.start);
      parser.close();
      return;
    }
    const instruction = this.beginPart(frame);
    this.encodeContinuation(instruction);
    if (instruction.name === 'delegate') {
      parser.close();
      parser.close();
    } else {
      this.frames.push({ kind: 'clause' });
    }
  }

  private closeFrame(frame: Frame): void {
    const { parser } = this;
    if (frame.kind === 'plain') parser.unexpected('end');
    if (frame.kind === 'condition') parser.unexpected('(then');
    if (frame.kind === 'operands') this.emit(frame.deferred);
    if (frame.kind === 'folded') this.endBlock(parser.start);
    else this.frames.pop();
    parser.advance();
  }
}

function opensBlock({ immediates }: Instruction): boolean {
  return immediates === 'block' || immediates === 'tryTable';
}

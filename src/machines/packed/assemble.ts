// The assembler of the packed machines. Instructions fill a word until it is full or one of them ends it; a label or
// a directive also starts a new word.

import { writeObjectFile } from '../../../runtime/machines/object-file.ts';
import type { Assembly } from '../../formats/format.ts';
import { Labels, lookUp } from '../../support/assembly/names.ts';
import { checkRange, patternRange, readLines, type TokenReader } from '../../support/assembly/reader.ts';
import { Section } from '../../support/assembly/section.ts';
import { failAt, type Lexicon, quoted, type Token } from '../../support/assembly/tokens.ts';
import type { PackedMachine } from './family.ts';
import type { Instruction } from './instruction-set.ts';
import { encodingOf } from './instruction-set.ts';

const LEXICON: Lexicon = { comments: [';'], punctuation: ':,' };

const MAX_IMAGE_BYTES = 1 << 24;

/** An offset to a label that is not yet defined is given at least this many bytes. */
const FORWARD_OFFSET_BYTES = 2;

/** A number, or a label plus one. */
interface Expression {
  readonly token: Token;
  readonly label: Token | undefined;
  readonly addend: bigint;
}

interface Placed {
  readonly instruction: Instruction;
  readonly operand: Expression | undefined;
}

function hasLiteral({ instruction }: Placed): boolean {
  const { operand } = encodingOf(instruction);
  return operand === 'literal' || operand === 'relative';
}

function listOf(item: (line: TokenReader) => void): (line: TokenReader) => void {
  return (line) => {
    do item(line);
    while (line.accept(','));
  };
}

export function assemblePacked(machine: PackedMachine, text: string): Assembly {
  const lines = readLines(text, LEXICON);
  let wordBytes = 4;
  let bigEndian = false;
  let lowerCase = false;
  const [header] = lines;
  if (header?.accept(`.${machine.name}`)) {
    if (machine.objectKind.hasWordSize && header.atNumber) {
      const { position } = header;
      wordBytes = header.integer('the size of a word', [2, 8]);
      if (![2, 4, 8].includes(wordBytes)) failAt(position, `a word has 2, 4 or 8 bytes, not ${wordBytes}`);
    }
    bigEndian = header.accept('big-endian');
    lowerCase = machine.objectKind.signatures.length > 1 && header.accept('lower-case');
    header.end();
  }
  const assembler = new Assembler(machine, wordBytes, bigEndian && machine.objectKind.hasWordSize);
  for (const line of lines) while (!line.atEnd) assembler.statement(line);
  const image = assembler.finish();
  const bytes = writeObjectFile(machine.objectKind, { image, bigEndian, wordBytes, lowerCase });
  return { bytes, positionOf: (offset) => assembler.section.positionOf(offset - (bytes.length - image.length)) };
}

class Assembler {
  readonly section: Section;
  private readonly machine: PackedMachine;
  private readonly wordBytes: number;
  private readonly labels = new Labels();
  private readonly mnemonics: ReadonlyMap<string, Instruction>;
  private readonly directives: ReadonlyMap<string, (line: TokenReader) => void>;
  /** The instructions of the word that is being filled. */
  private word: Placed[] = [];

  constructor(machine: PackedMachine, wordBytes: number, bigEndian: boolean) {
    const limit = Math.min(MAX_IMAGE_BYTES, 256 ** wordBytes - 1);
    const section = new Section(bigEndian ? 'big' : 'little', limit);
    this.section = section;
    this.machine = machine;
    this.wordBytes = wordBytes;
    this.mnemonics = new Map(machine.instructions.map((instruction) => [instruction[1], instruction]));
    this.directives = new Map([
      ['.word', listOf((line) => this.emitWord(this.expression(line), 0))],
      ['.byte', listOf((line) => section.integer(1, line.integer('a byte', patternRange(8))))],
      ['.ascii', listOf((line) => section.bytes(line.string('a string')))],
      ['.space', (line) => section.zeros(line.integer('a number of bytes', [0, limit]))],
    ]);
  }

  statement(line: TokenReader): void {
    const label = line.label();
    if (label !== undefined) {
      this.closeWord();
      this.section.align(this.wordBytes);
      this.labels.define(label, this.address);
      return;
    }
    const name = line.word('an instruction');
    if (name.text.startsWith('.')) {
      if (name.text === `.${this.machine.name}`) failAt(name, `${quoted(name.text)} must come first`);
      this.closeWord();
      this.section.mark(name);
      lookUp(this.directives, name, 'directive')(line);
      return;
    }
    const instruction = lookUp(this.mnemonics, name, 'instruction', name.text.toUpperCase());
    const { operand, ends } = encodingOf(instruction);
    const placed = { instruction, operand: operand && this.expression(line) };
    if (this.word.length > 0 && !this.fits(placed)) this.closeWord();
    if (this.word.length === 0) {
      this.section.align(this.wordBytes);
      this.section.mark(name);
    }
    this.word.push(placed);
    if (ends !== undefined || this.word.length === this.wordBytes) this.closeWord();
  }

  finish(): Uint8Array {
    this.closeWord();
    if (!this.machine.objectKind.hasWordSize) this.section.align(this.wordBytes);
    return this.section.finish();
  }

  private get address(): number {
    return this.machine.loadAddress + this.section.length;
  }

  private expression(line: TokenReader): Expression {
    const what = 'a number or a label';
    const token = line.peek() ?? line.expected(what);
    const bits = BigInt(8 * this.wordBytes);
    const range = [-(1n << (bits - 1n)), (1n << bits) - 1n] as const;
    if (line.atNumber) return { token, label: undefined, addend: line.bigInteger('a word', range) };
    const [, name, addend = '0'] = /^(.+?)([+-]\d{1,9})?$/s.exec(line.word(what).text) as RegExpExecArray;
    return { token, label: { ...token, text: name }, addend: BigInt(addend) };
  }

  private valueOf({ label, addend }: Expression): bigint {
    return addend + BigInt(label === undefined ? 0 : this.labels.resolve(label));
  }

  /** The program counter once the current word and its literals have been fetched. */
  private get counter(): number {
    return this.address + this.wordBytes * (1 + this.word.filter(hasLiteral).length);
  }

  /** What goes in the word after the last instruction. */
  private restOf({ instruction, operand }: Placed, counter: number): bigint {
    const encoding = encodingOf(instruction);
    if (operand === undefined || hasLiteral({ instruction, operand })) return encoding.rest ?? 0n;
    const value = BigInt.asIntN(8 * this.wordBytes, this.valueOf(operand));
    if (encoding.operand === 'immediate') return value;
    if (value % BigInt(this.wordBytes) !== 0n) failAt(operand.token, 'the target is not the address of a word');
    return (value - BigInt(counter)) / BigInt(this.wordBytes);
  }

  /** The values that the rest of a word can have after so many opcodes. */
  private restRange(opcodes: number): readonly [bigint, bigint] {
    const count = 1n << BigInt(8 * (this.wordBytes - opcodes));
    if (count === 1n) return [0n, 0n];
    return this.machine.isSigned ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
  }

  private fits(placed: Placed): boolean {
    const label = hasLiteral(placed) ? undefined : placed.operand?.label;
    if (label && !this.labels.all.has(label.text)) return this.wordBytes - this.word.length > FORWARD_OFFSET_BYTES;
    const [least, greatest] = this.restRange(this.word.length + 1);
    const rest = this.restOf(placed, this.counter);
    return rest >= least && rest <= greatest;
  }

  private closeWord(): void {
    const { word, counter } = this;
    if (word.length === 0) return;
    this.word = [];
    this.section.fixUp(this.wordBytes, () => {
      const last = word[word.length - 1];
      const rest = this.restOf(last, counter);
      const what = encodingOf(last.instruction).operand === 'offset' ? 'the distance in words' : 'the operand';
      if (last.operand) checkRange(last.operand.token, what, rest, this.restRange(word.length));
      return word.reduceRight((later, { instruction: [opcode] }) => (later << 8n) | BigInt(opcode), rest);
    });
    for (const { instruction, operand } of word.filter(hasLiteral)) {
      this.emitWord(operand as Expression, encodingOf(instruction).operand === 'relative' ? this.address : 0);
    }
  }

  private emitWord(expression: Expression, origin: number): void {
    this.section.align(this.wordBytes);
    this.section.fixUp(this.wordBytes, () => this.valueOf(expression) - BigInt(origin));
  }
}

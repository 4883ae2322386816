// The assembly syntax of the BPF conformance suite, with more forms of `lddw` and the legacy packet loads.

import { failUnknown, Labels } from '../../../support/assembly/names.ts';
import {
  checkRange,
  patternRange,
  readLines,
  signedRange,
  type TokenReader,
} from '../../../support/assembly/reader.ts';
import { Section } from '../../../support/assembly/section.ts';
import { failAt, type Lexicon, type Token } from '../../../support/assembly/tokens.ts';
import type { Assembly } from '../../format.ts';
import { type Field, FORMS, type Form, type Operand, SLOT_SIZE } from '../instructions.ts';

const LEXICON: Lexicon = { comments: ['#', '//', ';'], punctuation: ',:[]+-' };

const LABEL = /^[\p{L}_.][\p{L}\p{N}_.$]*$/u;
const REGISTER = /^%?r(\d|10)$/;

const MAX_BYTES = 1 << 26;

const ALIASES: Readonly<Record<string, string>> = {
  swap16: 'bswap16',
  swap32: 'bswap32',
  swap64: 'bswap64',
  'call helper': 'call',
  'call runtime': 'call btf',
};

const FORMS_OF_MNEMONIC = new Map(
  [...FORMS.map(({ mnemonic }) => mnemonic), ...Object.keys(ALIASES)].map((name) => [
    name,
    FORMS.filter(({ mnemonic }) => mnemonic === (ALIASES[name] ?? name)),
  ]),
);

/** A distance is a function while it waits for its label. */
type Operands = Record<Field | 'nextImm', number | (() => number)>;

/** Takes the longest run of words that is a mnemonic. None has more than three. */
function readMnemonic(line: TokenReader): readonly Form[] {
  const words = [0, 1, 2].map((ahead) => line.peek(ahead)?.text ?? '');
  for (; words.length > 0; words.pop()) {
    const forms = FORMS_OF_MNEMONIC.get(words.join(' '));
    if (forms === undefined) continue;
    for (const word of words) line.expect(word);
    return forms;
  }
  const first = line.word('an instruction');
  if (first.text === 'lock') line.expected('an atomic operation');
  failUnknown(first, 'instruction', FORMS_OF_MNEMONIC.keys());
}

/** A mnemonic has at most two forms, which differ in whether one operand is a register or a number. */
function chooseForm(line: TokenReader, forms: readonly Form[]): Form {
  if (forms.length === 1) return forms[0];
  const differing = forms[0].operands.findIndex((operand, index) => operand !== forms[1].operands[index]);
  // The operands before it are single tokens, each with its comma.
  const isRegister = /^[%r]/.test(line.peek(2 * differing)?.text ?? '');
  return forms[isRegister ? 1 : 0];
}

function readRegister(line: TokenReader): number {
  const match = REGISTER.exec(line.peek()?.text ?? '') ?? line.expected('a register from %r0 to %r10');
  line.next('a register');
  return Number(match[1]);
}

class Assembler {
  private readonly section: Section;
  private readonly littleEndian: boolean;
  private readonly labels = new Labels(LABEL);
  /** `exit` names the first such instruction, unless it is defined as a label. */
  private firstExit: number | undefined = undefined;

  constructor(littleEndian: boolean) {
    this.littleEndian = littleEndian;
    this.section = new Section(littleEndian ? 'little' : 'big', MAX_BYTES);
  }

  assemble(text: string): Assembly {
    for (const line of readLines(text, LEXICON)) {
      for (let label = line.label(); label; label = line.label()) this.labels.define(label, this.slot);
      if (!line.atEnd) this.instruction(line);
    }
    if (this.slot === 0) failAt({ line: 1, column: 1 }, 'there are no instructions');
    return { bytes: this.section.finish(), positionOf: (offset) => this.section.positionOf(offset) };
  }

  private get slot(): number {
    return this.section.length / SLOT_SIZE;
  }

  private instruction(line: TokenReader): void {
    this.section.mark(line.position);
    const form = chooseForm(line, readMnemonic(line));
    const operands: Operands = { dst: 0, src: 0, offset: 0, imm: 0, nextImm: 0, ...form.fixed };
    for (const [index, operand] of form.operands.entries()) {
      if (index > 0) line.expect(',');
      Object.assign(operands, this.operand(line, operand));
    }
    line.end();
    if (form.kind === 'exit') this.firstExit ??= this.slot;
    this.encode(form, operands);
  }

  private operand(line: TokenReader, operand: Operand): Partial<Operands> {
    switch (operand) {
      case 'dst':
      case 'src':
        return { [operand]: readRegister(line) };
      case 'imm':
      case 'nextImm':
        return { [operand]: line.integer('a number', patternRange(32)) };
      case 'imm64': {
        const value = line.bigInteger('a number', [-(2n ** 63n), 2n ** 64n - 1n]);
        return { imm: Number(BigInt.asIntN(32, value)), nextImm: Number(value >> 32n) };
      }
      case 'near':
        return { offset: this.distance(line, 16) };
      case 'far':
        return { imm: this.distance(line, 32) };
      case '[dst]':
      case '[src]': {
        line.expect('[');
        const register = readRegister(line);
        const hasOffset = line.peek()?.text === '+' || line.peek()?.text === '-';
        const offset = hasOffset ? line.integer('an offset', signedRange(16)) : 0;
        line.expect(']');
        return { [operand.slice(1, -1)]: register, offset };
      }
    }
  }

  private distance(line: TokenReader, bits: number): number | (() => number) {
    if (line.atNumber) return line.integer('a distance', signedRange(bits));
    const label = line.word('a label');
    const next = this.slot + 1;
    return () => checkRange(label, 'the distance to the label', this.resolve(label) - next, signedRange(bits));
  }

  private resolve(label: Token): number {
    const isImplicit = label.text === 'exit' && !this.labels.all.has('exit');
    return (isImplicit ? this.firstExit : undefined) ?? this.labels.resolve(label);
  }

  private encode(form: Form, { dst, src, offset, imm, nextImm }: Operands): void {
    const { section } = this;
    const field = (size: number, value: Operands[Field]): void =>
      typeof value === 'number' ? section.integer(size, value) : section.fixUp(size, value);
    const [lowNibble, highNibble] = (this.littleEndian ? [dst, src] : [src, dst]) as number[];
    section.bytes([form.opcode, lowNibble | (highNibble << 4)]);
    field(2, offset);
    field(4, imm);
    if (form.kind !== 'immediate') return;
    section.zeros(4);
    field(4, nextImm);
  }
}

export function assemble(text: string, littleEndian: boolean): Assembly {
  return new Assembler(littleEndian).assemble(text);
}

// The specification has no assembly language. Ours spells instructions as its table does.

import { CKPM_FORMS, type CkpmForm, type CkpmOperand } from '../../../runtime/ckpm/instructions.ts';
import { failUnknown, Labels, lookUp } from '../../support/assembly/names.ts';
import { checkRange, patternRange, readLines, signedRange, type TokenReader } from '../../support/assembly/reader.ts';
import { Section } from '../../support/assembly/section.ts';
import { failAt, quoted, type Token } from '../../support/assembly/tokens.ts';
import { F32, F64, type FloatFormat, floatBits, isFloatLiteral } from '../../support/number-literals.ts';
import type { Assembly } from '../format.ts';
import { encodeObjectFile, HEADER_BYTES, type ObjectSymbol } from './object-file.ts';

const LEXICON = { comments: [';'], punctuation: ',:()' };

const MAX_SEGMENT_BYTES = 1 << 23;

/** A load or a store has a form for each way of addressing. */
const FORMS = new Map<string, CkpmForm[]>();
for (const form of CKPM_FORMS.values()) FORMS.set(form.mnemonic, [...(FORMS.get(form.mnemonic) ?? []), form]);

type Place = Pick<ObjectSymbol, 'kind' | 'address'>;

function readFloat(line: TokenReader, format: FloatFormat): bigint {
  if (!isFloatLiteral(line.peek()?.text ?? '')) line.expected('a number');
  const token = line.word('a number');
  return floatBits(token.text, format) ?? failAt(token, `${quoted(token.text)} is too large`);
}

function addressingOf(line: TokenReader): CkpmOperand {
  if (line.peek()?.text === '(') return 'indirect';
  const register = line.peek(1)?.text === ',' ? line.peek(2) : undefined;
  if (register === undefined) return 'absolute';
  return register.text === 'fp' || register.text === 'sp'
    ? register.text
    : failUnknown(register, 'register', ['fp', 'sp']);
}

class Assembler {
  private readonly segments = {
    code: new Section('big', MAX_SEGMENT_BYTES),
    data: new Section('big', MAX_SEGMENT_BYTES),
  };
  private readonly labels = new Labels<Place>();
  private readonly exported: Token[] = [];
  private readonly references: { name: Token; offset: number }[] = [];
  private segment: 'code' | 'data' = 'code';

  private readonly directives = new Map<string, (line: TokenReader) => unknown>([
    ['.code', () => (this.segment = 'code')],
    ['.data', () => (this.segment = 'data')],
    ['.global', (line) => this.each(line, () => this.exported.push(line.word('a name')))],
    [
      '.extern',
      (line) => this.each(line, () => this.labels.define(line.word('a name'), { kind: 'import', address: 0 })),
    ],
    ['.byte', (line) => this.integers(line, 1)],
    ['.short', (line) => this.integers(line, 2)],
    ['.int', (line) => this.integers(line, 4)],
    ['.long', (line) => this.integers(line, 8)],
    ['.float', (line) => this.each(line, () => this.out.integer(4, readFloat(line, F32)))],
    ['.double', (line) => this.each(line, () => this.out.integer(8, readFloat(line, F64)))],
    ['.string', (line) => this.out.bytes([...line.string('a string'), 0])],
    ['.space', (line) => this.out.zeros(line.integer('a length', [0, MAX_SEGMENT_BYTES]))],
  ]);

  private get out(): Section {
    return this.segments[this.segment];
  }

  assemble(text: string): Assembly {
    for (const line of readLines(text, LEXICON)) {
      const label = line.label();
      if (label) this.labels.define(label, { kind: this.segment, address: this.out.length });
      if (line.atEnd) continue;
      this.out.mark(line.position);
      const word = line.word('an instruction');
      if (word.text.startsWith('.')) lookUp(this.directives, word, 'directive')(line);
      else this.instruction(word, line);
      line.end();
    }
    const { code, data } = this.segments;
    const bytes = encodeObjectFile({ code: code.finish(), data: data.finish(), symbols: this.symbols() });
    return { bytes, positionOf: (offset) => code.positionOf(offset - HEADER_BYTES) };
  }

  private each(line: TokenReader, read: () => void): void {
    do read();
    while (line.accept(','));
  }

  private integers(line: TokenReader, size: number): void {
    const half = 1n << BigInt(8 * size - 1);
    this.each(line, () => this.out.integer(size, line.bigInteger('a number', [-half, 2n * half - 1n])));
  }

  private instruction(mnemonic: Token, line: TokenReader): void {
    const forms = lookUp(FORMS, mnemonic, 'instruction');
    if (this.segment === 'data') failAt(mnemonic, 'an instruction is in the data segment; put ".code" before it');
    const addressing = forms.length > 1 ? addressingOf(line) : forms[0].operand;
    const form = forms.find(({ operand }) => operand === addressing) as CkpmForm;
    this.out.integer(1, form.opcode);
    if (addressing === 'indirect') line.expect('(');
    if (addressing !== 'none') this.operand(line, form);
    if (addressing === 'indirect') line.expect(')');
    if (addressing === 'fp' || addressing === 'sp') {
      line.expect(',');
      line.expect(addressing);
    }
  }

  private operand(line: TokenReader, { mnemonic, operand, operandBytes: size }: CkpmForm): void {
    const { out } = this;
    const what = `the operand of ${mnemonic}`;
    if (line.atNumber || (size < 4 && operand !== 'distance')) {
      out.integer(size, line.integer(what, size === 4 ? patternRange(32) : signedRange(8 * size)));
    } else if (operand === 'distance') {
      const name = line.word(what);
      const origin = out.length - 1;
      out.fixUp(size, () => {
        const { kind, address } = this.labels.resolve(name);
        if (kind !== 'code')
          failAt(name, `a branch must stay in this file's code, and ${quoted(name.text)} is not there`);
        return checkRange(name, 'the distance', address - origin, signedRange(16));
      });
    } else {
      this.references.push({ name: line.word(what), offset: out.length });
      out.zeros(size);
    }
  }

  private symbols(): ObjectSymbol[] {
    const { labels } = this;
    for (const name of [...this.exported, ...this.references.map(({ name }) => name)]) labels.resolve(name);
    const exported = new Set(this.exported.map(({ text }) => text));
    const uses = new Map(Array.from(labels.all.keys(), (name): [string, number[]] => [name, []]));
    for (const { name, offset } of this.references) uses.get(name.text)?.push(offset);
    return Array.from(labels.all, ([name, place]) => ({
      name,
      ...place,
      isGlobal: exported.has(name) || place.kind === 'import',
      uses: uses.get(name) as number[],
    }));
  }
}

export function assemble(text: string): Assembly {
  return new Assembler().assemble(text);
}

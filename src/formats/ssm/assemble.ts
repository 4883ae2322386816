// The course's assembly language. Beyond it, a label may stand wherever an address or a distance is meant.

import { SSM_FIELDS, SSM_REGISTER_NAMES, SSM_ROWS, type SsmField } from '../../../runtime/ssm/instructions.ts';
import { SSM_WORDS } from '../../../runtime/ssm/state.ts';
import { failUnknown, Labels, lookUp } from '../../support/assembly/names.ts';
import {
  checkRange,
  patternRange,
  type Range,
  readLines,
  signedRange,
  type TokenReader,
  unsignedRange,
} from '../../support/assembly/reader.ts';
import { Section } from '../../support/assembly/section.ts';
import { failAt } from '../../support/assembly/tokens.ts';
import type { Assembly } from '../format.ts';
import { HEADER_BYTES, MAGIC } from './object-file.ts';

const LEXICON = { comments: ['#'], punctuation: ',:=[]+-' };

const ROWS = new Map(Object.entries(SSM_ROWS));

const REGISTERS = new Map(
  SSM_REGISTER_NAMES.flatMap((name, index) => [[name, index] as const, [`$${index}`, index] as const]),
);

const ADDRESSES: Range = [0, SSM_WORDS - 1];

/** Where each directive's operand, and the length of its section, go in the header. */
const HEADER = { entry: 4, textLength: 8, dataStart: 12, dataLength: 16, stackBottom: 20 };

/** A number that may have to wait for a label. */
type Pending = () => number;

class Assembler {
  private readonly out = new Section('little', HEADER_BYTES + 4 * SSM_WORDS);
  private readonly labels = new Labels();
  private readonly dataNames = new Labels<undefined>();
  private readonly lines: TokenReader[];
  private next = 0;

  constructor(text: string) {
    this.lines = readLines(text, LEXICON);
  }

  assemble(): Assembly {
    const { out } = this;
    out.bytes(MAGIC);
    out.zeros(HEADER_BYTES - MAGIC.length);

    const start = this.directive('.text');
    const entry = this.numberOrLabel(start, 'the start address', ADDRESSES, 0);
    start.end();
    this.section(HEADER.textLength, (line) => this.instruction(line));

    const data = this.addressDirective('.data', HEADER.dataStart);
    this.section(HEADER.dataLength, (line) => this.declaration(line));
    const stack = this.addressDirective('.stack', HEADER.stackBottom);
    this.directive('.end').end();
    this.lines[this.next]?.expected('nothing after ".end"');

    out.patch(HEADER.entry, 4, entry());
    const headerLine = (offset: number): TokenReader =>
      offset >= HEADER.stackBottom ? stack : offset >= HEADER.dataStart ? data : start;
    return {
      bytes: out.finish(),
      positionOf: (offset) => (offset < HEADER_BYTES ? headerLine(offset).line.tokens[1] : out.positionOf(offset)),
    };
  }

  private directive(name: string): TokenReader {
    const end = this.lines.at(-1)?.position ?? { line: 1, column: 1 };
    const line = this.lines[this.next++] ?? failAt(end, `expected "${name}", but the text ends`);
    line.expect(name);
    return line;
  }

  private addressDirective(name: string, headerOffset: number): TokenReader {
    const line = this.directive(name);
    this.out.patch(headerOffset, 4, line.integer('an address', ADDRESSES));
    line.end();
    return line;
  }

  /** Assembles the lines up to the next directive. */
  private section(lengthOffset: number, assembleLine: (line: TokenReader) => void): void {
    const start = this.out.length;
    while (this.lines[this.next]?.peek()?.text.startsWith('.') === false) {
      const line = this.lines[this.next++];
      this.out.mark(line.position);
      assembleLine(line);
      line.end();
    }
    this.out.patch(lengthOffset, 4, (this.out.length - start) / 4);
  }

  private instruction(line: TokenReader): void {
    const address = (this.out.length - HEADER_BYTES) / 4;
    const label = line.label();
    if (label) this.labels.define(label, address);
    if (line.atEnd) return;
    const { pattern, operands } = lookUp(ROWS, line.word('an instruction'), 'instruction');
    const fields = operands.map((field, index) => {
      if (index > 0) line.expect(',');
      const value = this.operand(line, field, address);
      const { shift, bits } = SSM_FIELDS[field];
      return () => (value() & (2 ** bits - 1)) << shift;
    });
    this.out.fixUp(4, () => fields.reduce((word, field) => word | field(), pattern));
  }

  private operand(line: TokenReader, field: SsmField, address: number): Pending {
    const { bits, signed } = SSM_FIELDS[field];
    const range = signed && field !== 'count' ? signedRange(bits) : unsignedRange(bits);
    const known = (value: number): Pending => {
      return () => value;
    };
    switch (field) {
      case 'register':
      case 'source':
        return known(lookUp(REGISTERS, line.word('a register'), 'register'));
      case 'offset':
      case 'sourceOffset':
        return known(line.integer('an offset', range));
      case 'count':
        return known(line.integer('a shift count', range));
      case 'mask':
        return known(line.integer('a mask', range));
      case 'distance':
      case 'shortDistance':
        return this.numberOrLabel(line, 'the distance', range, address);
      default:
        return this.numberOrLabel(line, field === 'address' ? 'an address' : 'a value', range, 0);
    }
  }

  /** A label gives its distance from `origin`. */
  private numberOrLabel(line: TokenReader, what: string, range: Range, origin: number): Pending {
    if (line.atNumber) {
      const value = line.integer(what, range);
      return () => value;
    }
    const name = line.word(what);
    return () => checkRange(name, what, this.labels.resolve(name) - origin, range);
  }

  private declaration(line: TokenReader): void {
    const kinds = ['WORD', 'CHAR', 'STRING'];
    const kind = line.word('a declaration');
    if (!kinds.includes(kind.text)) failUnknown(kind, 'kind of data', kinds);
    let words = 1;
    if (kind.text === 'STRING') {
      line.expect('[');
      words = line.integer('a length in words', [1, SSM_WORDS]);
      line.expect(']');
    }
    this.dataNames.define(line.word('a name'), undefined);

    const end = this.out.length + 4 * words;
    if (line.accept('=')) this.initialValue(line, 4 * words);
    this.out.zeros(end - this.out.length);
  }

  private initialValue(line: TokenReader, room: number): void {
    if (line.peek()?.kind !== 'string') {
      this.out.fixUp(4, this.numberOrLabel(line, 'a value', patternRange(32), 0));
      return;
    }
    const { position } = line;
    const bytes = line.string('a string');
    if (bytes.length >= room) {
      failAt(position, `with its final zero the string needs STRING[${Math.floor(bytes.length / 4) + 1}]`);
    }
    this.out.bytes(bytes);
  }
}

export function assemble(text: string): Assembly {
  return new Assembler(text).assemble();
}

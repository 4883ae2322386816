// The course's assembly language and its listing. `.byte` is our addition, so that any image can be written as text.

import { CM_FORMS, type CmForm } from '../../../runtime/cm/instructions.ts';
import { upperHex } from '../../../runtime/hex.ts';
import { Labels, lookUp } from '../../support/assembly/names.ts';
import { checkRange, patternRange, signedRange, TokenReader, unsignedRange } from '../../support/assembly/reader.ts';
import { Section } from '../../support/assembly/section.ts';
import { failAt, quoted, type ScannedLine, scanLines, type Token } from '../../support/assembly/tokens.ts';
import type { Assembly } from '../format.ts';
import { MAX_IMAGE_BYTES, PREFIX_BYTES } from './image.ts';

const LEXICON = { comments: [';'], punctuation: ',' };

/** The Cm compiler's labels have dollar signs, dots and at signs in them. */
const LABEL = /^[\p{L}_$~][\p{L}\p{N}_$~.@]*$/u;

const END_OF_FILE = '\x1a';

const FORMS = new Map(CM_FORMS.map((form) => [form.mnemonic, form]));
FORMS.set('calls.i16', FORMS.get('call.i16') as CmForm);

const LISTING_HEADER = 'Line Addr Code          Label         Mne   Operand       Comments        ';

interface Statement {
  readonly line: ScannedLine;
  readonly label: Token | undefined;
  readonly start: number;
  readonly end: number;
}

function formOf(mnemonic: Token): CmForm {
  const sized = CM_FORMS.filter((form) => form.name === mnemonic.text && form.mnemonic !== form.name);
  if (sized.length > 0) {
    failAt(
      mnemonic,
      `${mnemonic.text} needs the size of its operand: ${sized.map((form) => form.mnemonic).join(', ')}`,
    );
  }
  return lookUp(FORMS, mnemonic, 'instruction');
}

function readOperand(reader: TokenReader, form: CmForm, address: number, labels: Labels): () => number {
  const { mnemonic, bits, signed, relative } = form;
  const range = bits === 32 ? patternRange(bits) : signed ? signedRange(bits) : unsignedRange(bits);
  if (!relative) {
    const value = bits === 0 ? 0 : reader.integer(`the operand of ${mnemonic}`, range);
    return () => value;
  }
  if (reader.atNumber) reader.expected(`a label after ${mnemonic}`);
  const label = reader.word(`a label after ${mnemonic}`);
  return () => checkRange(label, `the distance of ${mnemonic}`, labels.resolve(label) - address, range);
}

function assembleInstruction(reader: TokenReader, out: Section, labels: Labels): void {
  if (reader.accept('.cstring')) {
    out.bytes([...reader.string('a string'), 0]);
  } else if (reader.accept('.byte')) {
    do out.integer(1, reader.integer('a byte', patternRange(8)));
    while (reader.accept(','));
  } else {
    const form = formOf(reader.word('an instruction'));
    const operand = readOperand(reader, form, out.length, labels);
    if (form.length === 1) {
      out.fixUp(1, () => form.opcode + (operand() & ((1 << form.bits) - 1)));
    } else {
      out.integer(1, form.opcode);
      out.fixUp(form.length - 1, operand);
    }
  }
  reader.end();
}

function listStatement({ line, label, start, end }: Statement, image: Uint8Array): string {
  const column = (text: string, width: number): string => `${text} `.padEnd(width);
  const [mnemonic = '', ...operands] = line.tokens.slice(label ? 1 : 0).map(({ text }) => text);
  const code = Array.from(image.subarray(start, end), (byte) => upperHex(byte, 2)).join(' ');
  const place = column(`${line.number}`, 5) + column(upperHex(start, 4), 5) + column(code, 14);
  const rest = (column(operands.join(''), 10) + line.comment).trimEnd();
  return place + column(label?.text ?? '', 14) + column(mnemonic, 10) + rest;
}

/** The course pads every line but the last. */
function list(statements: readonly Statement[], image: Uint8Array, labels: Labels): string {
  const lines = [LISTING_HEADER, ...statements.map((statement) => listStatement(statement, image))];
  const table = Array.from(labels.all, ([name, address]) => `${upperHex(address, 4)} ${name}\n`);
  return `${lines.join('\n').trimEnd()}\n${table.length > 0 ? `\nAddr Label\n${table.join('')}` : ''}`;
}

export function assemble(text: string): Assembly {
  const out = new Section('big', MAX_IMAGE_BYTES);
  const labels = new Labels(LABEL);
  const statements = scanLines(text.split(END_OF_FILE)[0], LEXICON).map((line): Statement => {
    const reader = new TokenReader(line);
    const start = out.length;
    const label = reader.peek()?.column === 1 ? reader.word('a label') : undefined;
    if (label && (FORMS.has(label.text) || label.text.startsWith('.'))) {
      failAt(label, `${quoted(label.text)} must be indented: a name in the first column is a label`);
    }
    if (label) labels.define(label, start);
    if (!reader.atEnd) {
      out.mark(reader.position);
      assembleInstruction(reader, out, labels);
    }
    return { line, label, start, end: out.length };
  });
  const image = out.finish();
  return {
    bytes: Uint8Array.from([image.length >> 8, image.length, ...image]),
    positionOf: (offset) => out.positionOf(offset - PREFIX_BYTES),
    listing: () => list(statements, image, labels),
  };
}

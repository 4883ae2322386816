// The paper's assembler: words between blanks, with no comments.

import {
  STACK_CORE_NAMES,
  STACK_FIRST_OPTIONAL,
  STACK_OPTIONAL_EFFECTS,
  STACK_PUSH_BYTE,
  STACK_PUSH_WORD,
} from '../../../runtime/stack/instructions.ts';
import { failUnknown, Labels } from '../../support/assembly/names.ts';
import { checkRange, signedRange } from '../../support/assembly/reader.ts';
import { Section } from '../../support/assembly/section.ts';
import { failAt, quoted, scanLines, type Token } from '../../support/assembly/tokens.ts';
import type { Assembly } from '../format.ts';

/** The greatest address that a program can push is 32767. */
export const MAX_PROGRAM_BYTES = 0x8000;

export const COLOURS = ['black', 'blue', 'green', 'cyan', 'red', 'magenta', 'yellow', 'white'];

export const FINAL_WORDS = ['ret', 'halt', 'jmp'];

const LEXICON = { comments: [';'], punctuation: '[]' };

const LABEL = /^[A-Za-z]\w*$/;

// biome-ignore format: a table
const SYMBOLS = new Map(Object.entries({
  '+': 'add', '-': 'sub', '*': 'mul', '/': 'div', '%': 'mod', '<': 'lt', '<=': 'le', '=': 'eq', '>=': 'ge', '>': 'gt',
}));

const ENCODINGS = new Map<string, number[]>();
for (const [opcode, name] of STACK_CORE_NAMES.entries()) if (name !== 'push') ENCODINGS.set(name, [opcode]);
for (const [index, [name, effect]] of Object.entries(STACK_OPTIONAL_EFFECTS).entries()) {
  ENCODINGS.set(name, [STACK_FIRST_OPTIONAL + index, effect]);
}

const SEMITONES_FROM_A: Readonly<Record<string, number>> = { C: -9, D: -7, E: -5, F: -4, G: -2, A: 0, B: 2 };

/** A piece of the program. A label has no bytes; a reference is to a label, and is pushed or stored. */
interface Item {
  readonly token: Token;
  readonly kind: 'bytes' | 'label' | 'reference';
  readonly bytes: number[];
  size: number;
}

function bytesItem(token: Token, bytes: number[]): Item {
  return { token, kind: 'bytes', bytes, size: bytes.length };
}

function labelItem(token: Token, name: string): Item {
  return { token: { ...token, text: name }, kind: 'label', bytes: [], size: 0 };
}

export function encodePush(value: number): number[] {
  const [low, high] = [value & 0xff, (value >> 8) & 0xff];
  return value >= -128 && value < 128 ? [STACK_PUSH_BYTE, low] : [STACK_PUSH_WORD, low, high];
}

/** Equal temperament, with A4 at 440 Hz. */
function frequencyOf(text: string): number | undefined {
  const [, letter, accidental, octave] = /^([A-G])([#b]?)(\d)$/.exec(text) ?? [];
  if (letter === undefined) return undefined;
  const semitones = SEMITONES_FROM_A[letter] + (accidental === '#' ? 1 : accidental === 'b' ? -1 : 0);
  return Math.round(440 * 2 ** (Number(octave) - 4 + semitones / 12));
}

/** The value of a number, a colour or a note. */
function constantOf(token: Token): number | undefined {
  const { text } = token;
  if (/^[+-]?\d{1,15}$/.test(text)) return checkRange(token, 'a number', Number(text), signedRange(16));
  if (/^0x[\da-f]{2}$/i.test(text)) return (Number(text) << 24) >> 24;
  if (/^0x[\da-f]{4}$/i.test(text)) return (Number(text) << 16) >> 16;
  if (/^[+-]?\d/.test(text)) failAt(token, `${quoted(text)} is no decimal number, nor 0x with two or four hex digits`);
  const colour = COLOURS.indexOf(text.toLowerCase());
  return colour < 0 ? frequencyOf(text) : colour;
}

function encodingOf({ text }: Token): number[] | undefined {
  return ENCODINGS.get(SYMBOLS.get(text) ?? text.toLowerCase());
}

function parseWord(token: Token, isData: boolean): Item {
  const encoding = encodingOf(token);
  if (encoding && isData) failAt(token, `the instruction ${quoted(token.text)} is in the data segment`);
  if (encoding) return bytesItem(token, encoding);
  const value = constantOf(token);
  if (value === undefined)
    return { token, kind: 'reference', bytes: isData ? [] : [STACK_PUSH_WORD], size: isData ? 2 : 3 };
  return bytesItem(token, isData ? [value & 0xff, (value >> 8) & 0xff] : encodePush(value));
}

function parseLabel(token: Token): Item {
  const item = labelItem(token, token.text.slice(0, -1));
  const name = item.token;
  if (LABEL.test(name.text) && (encodingOf(name) || constantOf(name) !== undefined)) {
    failAt(name, `${quoted(name.text)} is an instruction or a constant, so it cannot be a label`);
  }
  return item;
}

/** The items in the order of their addresses: the code, and then the data. */
function parse(tokens: readonly Token[]): Item[] {
  const code: Item[] = [];
  const data: Item[] = [];
  let segment = code;
  let rawBlock: Token | undefined;
  for (const token of tokens) {
    const { text } = token;
    if (text.endsWith(':')) {
      segment.push(parseLabel(token));
    } else if (rawBlock) {
      if (text === ']') rawBlock = undefined;
      else if (/^0x[\da-f]{2}$/i.test(text)) code.push(bytesItem(token, [Number(text)]));
      else failAt(token, `expected a byte such as 0x20, or "]", but found ${quoted(text)}`);
    } else if (text === '[') {
      if (segment === data) failAt(token, 'raw opcodes belong in the code segment');
      rawBlock = token;
    } else if (/^\.(code|data)$/i.test(text)) {
      const name = text.slice(1).toLowerCase();
      segment = name === 'code' ? code : data;
      segment.push(labelItem(token, name));
    } else {
      segment.push(parseWord(token, segment === data));
    }
  }
  if (rawBlock) failAt(rawBlock, 'the closing "]" is missing');
  const last = tokens.at(-1) ?? { kind: 'word', text: '', line: 1, column: 1 };
  if (!FINAL_WORDS.includes(last.text.toLowerCase())) code.push(bytesItem(last, ENCODINGS.get('halt') as number[]));
  return [...code, ...data];
}

function placeLabels(items: readonly Item[]): Labels {
  const labels = new Labels(LABEL);
  let address = 0;
  for (const { token, kind, size } of items) {
    if (kind === 'label') labels.define(token, address);
    address += size;
  }
  return labels;
}

/** Pushes of labels start long. Shortening one may bring another label below 128, so this repeats. */
function settleLabels(items: readonly Item[]): Labels {
  for (;;) {
    const labels = placeLabels(items);
    const addressOf = (token: Token): number =>
      labels.all.get(token.text) ?? failUnknown(token, 'word', [...labels.all.keys(), ...ENCODINGS.keys(), ...COLOURS]);
    const shortened = items.filter(
      ({ kind, token, size }) => kind === 'reference' && addressOf(token) < 128 && size === 3,
    );
    if (shortened.length === 0) return labels;
    for (const item of shortened) {
      item.bytes[0] = STACK_PUSH_BYTE;
      item.size = 2;
    }
  }
}

export function assemble(text: string): Assembly {
  const items = parse(scanLines(text, LEXICON).flatMap(({ tokens }) => tokens));
  const labels = settleLabels(items);
  const out = new Section('little', MAX_PROGRAM_BYTES);
  for (const { token, kind, bytes, size } of items) {
    out.mark(token);
    out.bytes(bytes);
    if (kind !== 'reference') continue;
    out.integer(size - bytes.length, checkRange(token, 'an address', labels.resolve(token), signedRange(16)));
  }
  return { bytes: out.finish(), positionOf: (offset) => out.positionOf(offset) };
}

// Splits text into tokens, one at a time: the text of a large module is too big to hold as a tree.

import { upperHex } from '../../../../runtime/hex.ts';
import { decodeUtf8, encodeUtf8 } from '../../../../runtime/utf8.ts';
import { ByteWriter } from '../../../support/byte-writer.ts';
import { InputError, type InputErrorKind } from '../../../support/errors.ts';
import { LineIndex, type TextPosition } from '../../../support/text.ts';

/** Every list opens with a keyword, so `open` is a parenthesis together with that word. Numbers are words. */
export type TokenKind = 'open' | 'close' | 'word' | 'id' | 'string' | 'end';

export interface Annotation {
  readonly id: string;
  /** Where its contents start. */
  readonly offset: number;
}

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const DOLLAR = 0x24;
const OPEN = 0x28;
const CLOSE = 0x29;
const SEMICOLON = 0x3b;
const AT = 0x40;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;

export const PLAIN_ID = /^[0-9A-Za-z!#$%&'*+\-./:<=>?@\\^_`|~]+$/;
const ID_CHARACTERS = Array.from({ length: 0x80 }, (_, code) => PLAIN_ID.test(String.fromCharCode(code)));
const ESCAPES: Record<string, number | undefined> = { t: 0x09, n: 0x0a, r: 0x0d, '"': 0x22, "'": 0x27, '\\': 0x5c };
const BYTE_ESCAPE = /[0-9a-fA-F]{2}/y;
const UNICODE_ESCAPE = /u\{([0-9a-fA-F](?:_?[0-9a-fA-F])*)\}/y;
const NO_ANNOTATIONS: readonly Annotation[] = [];

export class Lexer {
  readonly text: string;
  kind: TokenKind = 'end';
  /** The word, the keyword of an `open`, or the name of an `id` without its dollar sign. */
  word = '';
  start = 0;
  /** Those that stand between the previous token and this one. Otherwise they count as white space. */
  annotations: readonly Annotation[] = NO_ANNOTATIONS;
  private end = 0;
  private previousEnd = 0;
  private lines: LineIndex | undefined;

  constructor(text: string) {
    this.text = text;
    this.advance();
  }

  /** A mark that `rewind` can return to. */
  get mark(): number {
    return this.previousEnd;
  }

  rewind(mark: number): void {
    this.end = mark;
    this.advance();
  }

  positionOf(offset: number): TextPosition {
    this.lines ??= new LineIndex(this.text);
    return this.lines.positionOf(offset);
  }

  fail(reason: string, offset: number = this.start, kind: InputErrorKind = 'malformed'): never {
    throw new InputError(kind, reason, this.positionOf(offset));
  }

  advance(): void {
    this.previousEnd = this.end;
    this.annotations = NO_ANNOTATIONS;
    const start = this.skipSpaceAndAnnotations(this.end);
    const code = this.text.charCodeAt(start);
    this.start = start;
    this.word = '';
    if (start >= this.text.length) this.finish('end', start);
    else if (code === CLOSE) this.finish('close', start + 1);
    else if (code === OPEN) this.readOpen(start);
    else if (code === QUOTE) this.finishAtom('string', this.stringEnd(start));
    else if (code === DOLLAR) this.readId(start);
    else this.readWord('word', start);
  }

  /** The bytes that the string at `start` stands for. */
  stringBytes(start: number = this.start): Uint8Array {
    const out = new ByteWriter();
    for (let offset = start + 1; ; ) {
      const point = this.text.codePointAt(offset) as number;
      if (point === QUOTE) return out.toBytes();
      if (point === BACKSLASH) {
        offset = this.readEscape(offset + 1, out);
        continue;
      }
      if (point < 0x80) out.u8(point);
      else out.bytes(encodeUtf8(String.fromCodePoint(point)));
      offset += point > 0xffff ? 2 : 1;
    }
  }

  stringText(start: number = this.start): string {
    return decodeUtf8(this.stringBytes(start)) ?? this.fail('malformed UTF-8 encoding in a name', start);
  }

  private readEscape(offset: number, out: ByteWriter): number {
    const { text } = this;
    BYTE_ESCAPE.lastIndex = offset;
    if (BYTE_ESCAPE.test(text)) {
      out.u8(Number.parseInt(text.slice(offset, offset + 2), 16));
      return offset + 2;
    }
    const byte = ESCAPES[text[offset]];
    if (byte !== undefined) {
      out.u8(byte);
      return offset + 1;
    }
    UNICODE_ESCAPE.lastIndex = offset;
    const digits = UNICODE_ESCAPE.exec(text)?.[1] ?? this.fail('illegal escape in a string', offset - 1);
    const point = Number.parseInt(digits.replaceAll('_', ''), 16);
    if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) {
      this.fail('illegal escape: not a Unicode scalar value', offset - 1);
    }
    out.bytes(encodeUtf8(String.fromCodePoint(point)));
    return UNICODE_ESCAPE.lastIndex;
  }

  private finish(kind: TokenKind, end: number): void {
    this.kind = kind;
    this.end = end;
  }

  private finishAtom(kind: TokenKind, end: number): void {
    const next = this.text.charCodeAt(end);
    if (next === QUOTE || ID_CHARACTERS[next]) this.fail('unknown operator: tokens need a space between them', end);
    this.finish(kind, end);
  }

  private readOpen(start: number): void {
    const { annotations } = this;
    const head = this.skipSpaceAndAnnotations(start + 1);
    this.annotations = annotations;
    const code = this.text.charCodeAt(head);
    if (head >= this.text.length || code === OPEN || code === CLOSE || code === QUOTE) {
      this.fail('unexpected token: expected a keyword after the parenthesis', head);
    }
    this.readWord('open', head);
  }

  private readWord(kind: TokenKind, start: number): void {
    const end = this.wordEnd(start);
    if (end === start) this.illegalCharacter(start);
    this.word = this.text.slice(start, end);
    this.finishAtom(kind, end);
  }

  private readId(start: number): void {
    const { name, end } = this.nameAt(start + 1);
    if (name === '') this.fail('empty identifier', start);
    this.word = name;
    this.finishAtom('id', end);
  }

  /** The plain or quoted name after `$` or `(@`. */
  private nameAt(start: number): { name: string; end: number } {
    if (this.text.charCodeAt(start) === QUOTE) {
      const last = this.stringStop(start);
      return { name: this.text.charCodeAt(last) === QUOTE ? this.stringText(start) : '', end: last + 1 };
    }
    const end = this.wordEnd(start);
    return { name: this.text.slice(start, end), end };
  }

  private wordEnd(start: number): number {
    let end = start;
    while (end < this.text.length && ID_CHARACTERS[this.text.charCodeAt(end)]) end++;
    return end;
  }

  /** The offset of the closing quote, or of whatever cuts the string short. */
  private stringStop(start: number): number {
    const { text } = this;
    let offset = start + 1;
    for (; offset < text.length; offset++) {
      const code = text.charCodeAt(offset);
      if (code === QUOTE || code < SPACE || code === DELETE) break;
      if (code === BACKSLASH && text.charCodeAt(offset + 1) >= SPACE) offset++;
    }
    return offset;
  }

  private stringEnd(start: number): number {
    const stop = this.stringStop(start);
    const code = this.text.charCodeAt(stop);
    if (code === QUOTE) return stop + 1;
    if (stop >= this.text.length || code === LINE_FEED || code === CARRIAGE_RETURN) this.fail('unclosed string', start);
    return this.illegalCharacter(stop);
  }

  private illegalCharacter(offset: number): never {
    const point = this.text.codePointAt(offset) as number;
    const shown = point > SPACE && point < DELETE ? `'${this.text[offset]}'` : `U+${upperHex(point, 4)}`;
    this.fail(`illegal character ${shown}`, offset);
  }

  private skipSpaceAndAnnotations(start: number): number {
    let offset = this.skipSpace(start);
    let found: Annotation[] | undefined;
    while (this.text.charCodeAt(offset) === OPEN && this.text.charCodeAt(offset + 1) === AT) {
      const { name, end } = this.nameAt(offset + 2);
      if (name === '') this.fail('empty annotation id', offset);
      found ??= [];
      found.push({ id: name, offset: end });
      offset = this.skipSpace(this.annotationEnd(offset, end));
    }
    if (found !== undefined) this.annotations = found;
    return offset;
  }

  /** An annotation may hold any tokens, provided that its parentheses match. */
  private annotationEnd(start: number, contents: number): number {
    let offset = contents;
    for (let depth = 1; depth > 0; ) {
      offset = this.skipSpace(offset);
      if (offset >= this.text.length) this.fail('unclosed annotation', start);
      const code = this.text.charCodeAt(offset);
      if (code < SPACE || code >= DELETE) this.illegalCharacter(offset);
      if (code === OPEN) depth++;
      if (code === CLOSE) depth--;
      offset = code === QUOTE ? this.stringEnd(offset) : offset + 1;
    }
    return offset;
  }

  private skipSpace(start: number): number {
    const { text } = this;
    let offset = start;
    while (offset < text.length) {
      const code = text.charCodeAt(offset);
      if (code === SPACE || code === LINE_FEED || code === TAB || code === CARRIAGE_RETURN) offset++;
      else if (code === SEMICOLON && text.charCodeAt(offset + 1) === SEMICOLON) offset = this.lineEnd(offset);
      else if (code === OPEN && text.charCodeAt(offset + 1) === SEMICOLON) offset = this.blockCommentEnd(offset);
      else break;
    }
    return offset;
  }

  private lineEnd(start: number): number {
    let offset = start;
    while (offset < this.text.length && this.text[offset] !== '\n' && this.text[offset] !== '\r') offset++;
    return offset;
  }

  private blockCommentEnd(start: number): number {
    let offset = start + 2;
    for (let depth = 1; depth > 0; ) {
      if (offset >= this.text.length) this.fail('unclosed comment', start);
      const opens = this.text.startsWith('(;', offset);
      const closes = this.text.startsWith(';)', offset);
      if (opens) depth++;
      if (closes) depth--;
      offset += opens || closes ? 2 : 1;
    }
    return offset;
  }
}

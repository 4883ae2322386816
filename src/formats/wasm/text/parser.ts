// The small steps of parsing that modules and scripts share. `at` looks, `accept` takes if it can, the rest insist.

import { lowerHex } from '../../../../runtime/hex.ts';
import { ByteWriter } from '../../../support/byte-writer.ts';
import {
  type FloatFormat,
  floatBits,
  integerValue,
  isFloatLiteral,
  isIntegerLiteral,
} from '../../../support/number-literals.ts';
import { Lexer, type TokenKind } from './lexer.ts';
import { isKeyword } from './vocabulary.ts';

/** Numbers that need neither BigInt nor a range check, which is nearly all of them. */
const SMALL_NUMBER = /^[0-9]{1,9}$/;
const LONGEST_QUOTATION = 40;

/** Text from the input, cut short and made safe for a one-line message. */
export function quotation(text: string): string {
  const shown = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}...` : text;
  return shown.replace(/\p{Cc}/gu, (control) => `\\${lowerHex(control.charCodeAt(0), 2)}`);
}

export class Parser extends Lexer {
  at(kind: TokenKind, word?: string): boolean {
    return this.kind === kind && (word === undefined || this.word === word);
  }

  accept(kind: TokenKind, word?: string): boolean {
    const matches = this.at(kind, word);
    if (matches) this.advance();
    return matches;
  }

  /** Asks about the token after this one. */
  lookPast(test: () => boolean): boolean {
    const { mark } = this;
    this.advance();
    const result = test();
    this.rewind(mark);
    return result;
  }

  unexpected(expected: string): never {
    const word = quotation(this.word);
    if ((this.at('word') || this.at('open')) && !isKeyword(this.word) && !isFloatLiteral(this.word)) {
      this.fail(`unknown operator ${word}, expected ${expected}`);
    }
    const found = {
      open: `(${word}`,
      close: ')',
      word,
      id: `$${word}`,
      string: '"..."',
      end: 'at the end of the text',
    };
    this.fail(`unexpected token ${found[this.kind]}, expected ${expected}`);
  }

  open(keyword: string): void {
    if (!this.accept('open', keyword)) this.unexpected(`(${keyword}`);
  }

  close(): void {
    if (!this.accept('close')) this.unexpected(')');
  }

  neverClosed(start: number): never {
    this.fail('unexpected end of the text: this parenthesis is never closed', start);
  }

  /** Passes over one token, or a whole list. */
  skip(): void {
    const { start } = this;
    let depth = 0;
    do {
      if (this.kind === 'end') this.neverClosed(start);
      if (this.kind === 'open') depth++;
      if (this.kind === 'close') depth--;
      this.advance();
    } while (depth > 0);
  }

  /** Reads items up to the closing parenthesis, which it takes too. */
  untilClose<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept('close')) items.push(read());
    return items;
  }

  optionalId(): string | undefined {
    const { word } = this;
    return this.accept('id') ? word : undefined;
  }

  /** A string that must be UTF-8. */
  name(): string {
    if (!this.at('string')) this.unexpected('a string');
    const name = this.stringText();
    this.advance();
    return name;
  }

  /** Any number of strings, joined. */
  strings(): Uint8Array {
    const out = new ByteWriter();
    for (; this.at('string'); this.advance()) out.bytes(this.stringBytes());
    return out.toBytes();
  }

  /** Runs `read` on the contents of each annotation `id` that stands before the current token. */
  readAnnotations<Result>(id: string, read: () => Result): Result[] {
    const wanted = this.annotations.filter((annotation) => annotation.id === id);
    if (wanted.length === 0) return [];
    const { mark } = this;
    const results = wanted.map(({ offset }) => {
      this.rewind(offset);
      const result = read();
      if (!this.at('close')) this.unexpected(')');
      return result;
    });
    this.rewind(mark);
    return results;
  }

  atUnsigned(): boolean {
    return this.kind === 'word' && this.word[0] >= '0' && this.word[0] <= '9' && isIntegerLiteral(this.word);
  }

  /** Whether an identifier or a number that could be an index comes next. */
  atIndex(): boolean {
    return this.kind === 'id' || this.atUnsigned();
  }

  u32(expected: string): number {
    if (this.kind !== 'word' || !SMALL_NUMBER.test(this.word)) return Number(this.unsigned(32, expected));
    const value = Number(this.word);
    this.advance();
    return value;
  }

  unsigned(width: number, expected: string): bigint {
    if (!this.atUnsigned()) this.unexpected(expected);
    return BigInt.asUintN(width, this.integer(width, `i${width} constant out of range`));
  }

  /** An integer, written signed or unsigned, as its signed value. */
  integer(width: number, outOfRange = 'constant out of range'): bigint {
    if (this.kind !== 'word' || !isIntegerLiteral(this.word)) this.unexpected('an integer');
    const value = integerValue(this.word, width) ?? this.fail(`${outOfRange}: ${quotation(this.word)}`);
    this.advance();
    return value;
  }

  /** The bits of a float. */
  float(format: FloatFormat): bigint {
    if (this.kind !== 'word' || !isFloatLiteral(this.word)) this.unexpected('a number');
    const bits = floatBits(this.word, format) ?? this.fail(`constant out of range: ${quotation(this.word)}`);
    this.advance();
    return bits;
  }
}

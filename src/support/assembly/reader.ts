import type { TextPosition } from '../text.ts';
import { parseInteger, stringBytes } from './literals.ts';
import { failAt, type Lexicon, quoted, type ScannedLine, scanLines, type Token } from './tokens.ts';

/** The least and the greatest value allowed. */
export type Range = readonly [min: number, max: number];

export function signedRange(bits: number): Range {
  return [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
}

export function unsignedRange(bits: number): Range {
  return [0, 2 ** bits - 1];
}

/** Any number that can be meant as a pattern of so many bits. */
export function patternRange(bits: number): Range {
  return [-(2 ** (bits - 1)), 2 ** bits - 1];
}

export function checkRange<Value extends number | bigint>(
  place: TextPosition,
  what: string,
  value: Value,
  [min, max]: readonly [Value, Value],
): Value {
  if (value < min || value > max) failAt(place, `${what} must be from ${min} to ${max}, not ${value}`);
  return value;
}

/** A reader for each line that holds a token. */
export function readLines(text: string, lexicon: Lexicon): TokenReader[] {
  return scanLines(text, lexicon)
    .filter(({ tokens }) => tokens.length > 0)
    .map((line) => new TokenReader(line));
}

/** Takes the tokens of one line in order. `what` names the thing wanted, with its article, for the error message. */
export class TokenReader {
  readonly line: ScannedLine;
  private index = 0;

  constructor(line: ScannedLine) {
    this.line = line;
  }

  get atEnd(): boolean {
    return this.index === this.line.tokens.length;
  }

  /** Of the next token, or just after the last. */
  get position(): TextPosition {
    const last = this.line.tokens.at(-1);
    return this.peek() ?? { line: this.line.number, column: last ? last.column + last.text.length : 1 };
  }

  peek(ahead = 0): Token | undefined {
    return this.line.tokens[this.index + ahead];
  }

  expected(what: string): never {
    const found = this.peek();
    failAt(this.position, `expected ${what}, but ${found ? `found ${quoted(found.text)}` : 'the line ends'}`);
  }

  next(what: string): Token {
    if (this.atEnd) this.expected(what);
    return this.line.tokens[this.index++];
  }

  word(what: string): Token {
    if (this.peek()?.kind !== 'word') this.expected(what);
    return this.next(what);
  }

  /** Takes the next token if it is spelt so. */
  accept(text: string): boolean {
    if (this.peek()?.text !== text) return false;
    this.index++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(`"${text}"`);
  }

  end(): void {
    if (!this.atEnd) this.expected('the end of the line');
  }

  /** Takes `name:` if that comes next. The colon must be in the lexicon's punctuation. */
  label(): Token | undefined {
    if (this.peek()?.kind !== 'word' || this.peek(1)?.text !== ':') return undefined;
    this.index += 2;
    return this.line.tokens[this.index - 2];
  }

  /** Whether what comes next is meant as a number, well formed or not. */
  get atNumber(): boolean {
    return /^(?:[+-]?\d|[+-]$|')/.test(this.peek()?.text ?? '');
  }

  /** A number or a character in single quotes. A sign may be a token of its own. */
  bigInteger(what: string, range: readonly [bigint, bigint]): bigint {
    const start = this.position;
    const isNegative = !this.accept('+') && this.accept('-');
    const token = this.peek() ?? this.expected(what);
    const value = token.kind === 'character' ? characterValue(token) : parseInteger(token.text);
    if (value === undefined) this.expected(what);
    this.index++;
    return checkRange(start, what, isNegative ? -value : value, range);
  }

  integer(what: string, [min, max]: Range): number {
    return Number(this.bigInteger(what, [BigInt(min), BigInt(max)]));
  }

  /** The bytes of a string in double quotes. */
  string(what: string): number[] {
    if (this.peek()?.kind !== 'string') this.expected(what);
    return stringBytes(this.next(what));
  }
}

function characterValue(token: Token): bigint {
  const bytes = stringBytes(token);
  if (bytes.length !== 1) failAt(token, `a character must be one byte, but ${quoted(token.text)} is ${bytes.length}`);
  return BigInt(bytes[0]);
}

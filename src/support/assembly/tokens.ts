// Cuts assembly text into lines of tokens, each of which knows its place.

import { InputError } from '../errors.ts';
import { refuseStrayBytes, type TextPosition } from '../text.ts';

/** How one assembly language spells its tokens. */
export interface Lexicon {
  /** Each of these starts a comment that runs to the end of the line. */
  readonly comments: readonly string[];
  /** Characters that are tokens by themselves. Any other run of characters between blanks is one word. */
  readonly punctuation: string;
}

export interface Token extends TextPosition {
  /** A `string` is in double quotes and a `character` in single ones. Their `text` includes the quotes. */
  readonly kind: 'word' | 'punctuation' | 'string' | 'character';
  readonly text: string;
}

export interface ScannedLine {
  readonly number: number;
  readonly tokens: readonly Token[];
  /** With its marker, or empty. */
  readonly comment: string;
}

const BLANK = /\s/;
const LONGEST_QUOTATION = 40;

export function failAt({ line, column }: TextPosition, reason: string): never {
  throw new InputError('malformed', reason, { line, column });
}

/** A piece of the input, fit for a one-line message. */
export function quoted(text: string): string {
  const shown = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}...` : text;
  const escaped = shown.replace(/\p{C}/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
  return /^["']/.test(text) ? escaped : `"${escaped}"`;
}

/** One entry for each line, empty ones too. The text comes from `decodeText`. */
export function scanLines(text: string, lexicon: Lexicon): ScannedLine[] {
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines.map((line, index) => scanLine(line, index + 1, lexicon));
}

function scanLine(text: string, line: number, { comments, punctuation }: Lexicon): ScannedLine {
  const startsComment = (at: number): boolean => comments.some((marker) => text.startsWith(marker, at));
  const endsWord = (at: number): boolean =>
    at === text.length || BLANK.test(text[at]) || punctuation.includes(text[at]) || startsComment(at);
  const tokens: Token[] = [];
  let at = 0;
  while (at < text.length && !startsComment(at)) {
    const start = at;
    const first = text[at++];
    if (BLANK.test(first)) continue;
    let kind: Token['kind'] = 'word';
    if (punctuation.includes(first)) {
      kind = 'punctuation';
    } else if (first === '"' || first === "'") {
      kind = first === '"' ? 'string' : 'character';
      while (at < text.length && text[at] !== first) at += text[at] === '\\' ? 2 : 1;
      if (at++ >= text.length) failAt({ line, column: start + 1 }, `the closing ${first} is missing`);
    } else {
      while (!endsWord(at)) at++;
    }
    tokens.push({ kind, text: text.slice(start, at), line, column: start + 1 });
  }
  refuseStrayBytes(text.slice(0, at), { line, column: 1 });
  return { number: line, tokens, comment: text.slice(at) };
}

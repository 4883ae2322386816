// Labels, and what to say about a name that is not known.

import { failAt, quoted, type Token } from './tokens.ts';

const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_.]*$/u;

/** Whether the names are the same but for case and one slip: a letter added, lost, changed or swapped with the next. */
function isNearMiss(typed: string, known: string): boolean {
  const [a, b] = [typed.toLowerCase(), known.toLowerCase()];
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const restsAgree = (inA: number, inB: number): boolean => a.slice(start + inA) === b.slice(start + inB);
  const isSwap = a[start] === b[start + 1] && a[start + 1] === b[start] && restsAgree(2, 2);
  return isSwap || restsAgree(1, 1) || restsAgree(1, 0) || restsAgree(0, 1);
}

/** Fails on a name that is none of `known`, and offers the one that was probably meant. */
export function failUnknown(token: Token, what: string, known: Iterable<string>): never {
  const close = [...known].filter((name) => isNearMiss(token.text, name));
  const sameLetters = close.find((name) => name.toLowerCase() === token.text.toLowerCase());
  const meant = sameLetters ?? (token.text.length > 2 ? close[0] : undefined);
  failAt(
    token,
    `unknown ${what} ${quoted(token.text)}${meant === undefined ? '' : `; did you mean ${quoted(meant)}?`}`,
  );
}

/** Looks a mnemonic, a register or the like up. `key` is the token's text as the table spells it. */
export function lookUp<Value>(table: ReadonlyMap<string, Value>, token: Token, what: string, key = token.text): Value {
  return table.get(key) ?? failUnknown(token, what, table.keys());
}

/** The labels of one source. A label's value is usually an address, in whatever unit the machine counts. */
export class Labels<Value = number> {
  private readonly values = new Map<string, Value>();
  private readonly lines = new Map<string, number>();
  private readonly spelling: RegExp;

  constructor(spelling: RegExp = IDENTIFIER) {
    this.spelling = spelling;
  }

  define(name: Token, value: Value): void {
    if (!this.spelling.test(name.text)) failAt(name, `${quoted(name.text)} cannot be the name of a label`);
    const earlier = this.lines.get(name.text);
    if (earlier !== undefined) failAt(name, `the label ${quoted(name.text)} is already defined on line ${earlier}`);
    this.values.set(name.text, value);
    this.lines.set(name.text, name.line);
  }

  /** In order of definition. */
  get all(): ReadonlyMap<string, Value> {
    return this.values;
  }

  resolve(name: Token): Value {
    return lookUp(this.values, name, 'label');
  }
}

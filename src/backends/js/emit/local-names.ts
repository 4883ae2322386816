import type { Identifier } from 'estree';
import { identifier } from '../estree.ts';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const KEYWORDS = ['do', 'if', 'in'];

const SHORT_NAMES = [...LETTERS, ...[...LETTERS].flatMap((first) => [...LETTERS].map((second) => first + second))]
  .filter((name) => !KEYWORDS.includes(name))
  .map(identifier);

/** The name of a variable or a label. */
export function localName(index: number): Identifier {
  return SHORT_NAMES[index] ?? identifier(`v${index}`);
}

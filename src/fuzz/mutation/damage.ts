// The ways in which a binary or a text is damaged. None knows a format.

import { encodeUtf8 } from '../../support/text.ts';
import type { Choices } from '../choices.ts';

const EDGE_BYTES = [0, 1, 0x3f, 0x40, 0x7f, 0x80, 0xfe, 0xff];

/** Counts and offsets that no small file can back, as fixed-width integers in both orders and as varints. */
// biome-ignore format: one number on each line
const HUGE_NUMBERS: readonly (readonly number[])[] = [
  [0xff, 0xff],
  [0xff, 0xff, 0xff, 0xff],
  [0xff, 0xff, 0xff, 0x7f],
  [0x7f, 0xff, 0xff, 0xff],
  [0, 0, 0, 0x80],
  [0x80, 0, 0, 0],
  [0xdf, 0xff, 0xff, 0xff],
  [0xff, 0xff, 3],
  [0xff, 0xff, 0xff, 0xff, 0x07],
  [0xff, 0xff, 0xff, 0xff, 0x0f],
  [0x80, 0x80, 0x80, 0x80, 0x80, 0],
  [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff],
  [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01],
];

const EDGE_NUMBERS = [
  ...['0', '-0', '-1', '1.5', '08', '0x', '1_', '1e', '1e999', '-0x1p-9999', 'nan', 'inf', '9'.repeat(400)],
  ...[7, 8, 15, 16, 24, 31, 32, 53, 63, 64].flatMap((bits) => {
    const power = 1n << BigInt(bits);
    return [`${power}`, `${power - 1n}`, `-${power}`, `-${power + 1n}`, `0x${power.toString(16)}`];
  }),
];

const ODD_TOKENS = [
  ...'()[]{}<>"\'\\,.:;#$%@*+-/=\0\t\n\r\x1a\u00a0\u2028\ufeff',
  ...['(;', ';)', '""', "''", '"\\', '\\u{110000}', '\u{1f600}', '__proto__', 'constructor', 'toString'],
];

const TOKEN = /\s+|[\w$.%]+|./gsu;

/** How often a token is repeated, to find recursion and quadratic work. */
const MANY_TIMES = 10_000;

/** A few edits, and most often one, so that the input gets well into its decoder before anything is wrong. */
function countEdits(choices: Choices): number {
  return choices.pick([1, 1, 2, 2, 3, 4, 6]);
}

/** Edits that suit any sequence. */
function rearrange<Item>(items: Item[], choices: Choices): void {
  const [at, from] = [choices.below(items.length), choices.below(items.length)];
  const length = choices.pick([1, 1, 2, 3, 4, 8, 32]);
  choices.weighted<unknown>([
    [3, () => items.splice(at, length)],
    [3, () => items.splice(at, 0, ...items.slice(from, from + length))],
    [3, () => items.splice(at, length, ...items.slice(from, from + length))],
    [1, () => items.splice(at)],
  ]);
}

function editBytes(bytes: number[], choices: Choices): void {
  const at = choices.below(bytes.length);
  const overwrite = (start: number, run: readonly number[]): unknown => bytes.splice(start, run.length, ...run);
  choices.weighted<unknown>([
    [4, () => overwrite(at, [bytes[at] ^ (1 << choices.below(8))])],
    [4, () => overwrite(at, [choices.below(256)])],
    [2, () => overwrite(at, [choices.pick(EDGE_BYTES)])],
    [2, () => overwrite(at, [bytes[at] + choices.pick([-4, -1, 1, 4])])],
    [1, () => overwrite(at, choices.pick(HUGE_NUMBERS))],
    [1, () => overwrite(at - (at % 4), choices.pick(HUGE_NUMBERS))],
    [1, () => bytes.splice(at, choices.below(2), ...choices.pick(HUGE_NUMBERS))],
    [3, () => rearrange(bytes, choices)],
  ]);
}

export function damageBinary(original: Uint8Array, choices: Choices): Uint8Array {
  // `Array.from` takes several times as long.
  const bytes = new Array<number>(original.length);
  for (let index = 0; index < original.length; index++) bytes[index] = original[index];
  for (let left = countEdits(choices); left > 0; left--) editBytes(bytes, choices);
  return new Uint8Array(bytes);
}

export function splitIntoTokens(text: string): string[] {
  return text.match(TOKEN) ?? [];
}

function editTokens(tokens: string[], choices: Choices): void {
  const findNext = (pattern: RegExp): number => {
    const start = choices.below(tokens.length);
    const found = tokens.findIndex((token, index) => index >= start && pattern.test(token));
    return found < 0 ? start : found;
  };
  const at = findNext(/\S/);
  const token = tokens[at] ?? '';
  choices.weighted<unknown>([
    [100, () => tokens.splice(at, 1, tokens[findNext(/\S/)] ?? '')],
    [100, () => tokens.splice(findNext(/^\d/), 1, choices.pick(EDGE_NUMBERS))],
    [100, () => tokens.splice(at, choices.below(2), choices.pick(ODD_TOKENS))],
    [40, () => tokens.splice(at, 1, token.slice(0, choices.below(token.length)))],
    [120, () => rearrange(tokens, choices)],
    [token.length < 10 ? 0.2 : 0, () => tokens.splice(at, 1, token.repeat(MANY_TIMES))],
  ]);
}

/** Now and then the damage is to the encoding. */
export function damageText(original: readonly string[], choices: Choices): Uint8Array {
  if (choices.chance(0.1)) return damageBinary(encodeUtf8(original.join('')), choices);
  const tokens = [...original];
  for (let left = countEdits(choices); left > 0; left--) editTokens(tokens, choices);
  return encodeUtf8(tokens.join(''));
}

import { InputError } from '../../support/errors.ts';
import type { Code } from './model.ts';

function readLinesOrNone({ readLines }: Code): [address: number, line: number][] {
  try {
    return readLines?.() ?? [];
  } catch (error) {
    // Obfuscators damage debug information, and the code runs all the same.
    if (!(error instanceof InputError)) throw error;
    return [];
  }
}

const cache = new WeakMap<Code, readonly number[]>();

/** The line of source of each instruction, or zero where the file does not say. */
export function linesOf(code: Code): readonly number[] {
  const known = cache.get(code);
  if (known !== undefined) return known;
  const starts = readLinesOrNone(code);
  let passed = 0;
  const lines = code.instructions.map(({ address }) => {
    while (starts[passed]?.[0] <= address) passed++;
    return Math.max(starts[passed - 1]?.[1] ?? 0, 0);
  });
  cache.set(code, lines);
  return lines;
}

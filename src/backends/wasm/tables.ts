// Writes a switch as a `br_table` where its values are dense, and otherwise as a binary search among smaller ones.

import type { CodeWriter } from '../../wasm-binary/code-writer.ts';

/** Engines refuse a longer `br_table`. */
const MAX_TABLE_LENGTH = 65520;
/** An entry takes a byte, and a step of the search about this many. */
const ENTRIES_PER_VALUE = 12;
const ALWAYS_DENSE = 64;
/** To subtract the least value takes more bytes than this many leading entries. */
const MAX_LEADING_DEFAULTS = 3;

export interface Jump {
  readonly value: number;
  /** Of its label. */
  readonly depth: number;
}

function isDense(count: number, least: number, greatest: number): boolean {
  const length = greatest - least + 1;
  return length <= Math.min(ALWAYS_DENSE + ENTRIES_PER_VALUE * count, MAX_TABLE_LENGTH - MAX_LEADING_DEFAULTS);
}

/** Whether a switch on these values reads its subject only once. */
export function fitsOneTable(values: readonly number[]): boolean {
  const sorted = Int32Array.from(values).sort();
  return sorted.length === 0 || isDense(sorted.length, sorted[0], sorted[sorted.length - 1]);
}

export function writeTable(out: CodeWriter, writeSubject: () => void, jumps: Jump[], otherwise: number): void {
  jumps.sort((first, second) => first.value - second.value);

  /** `nesting` counts the `if`s of the search so far, each of which puts the labels further away. */
  const search = (start: number, end: number, nesting: number): void => {
    writeSubject();
    if (end - start <= 1 || isDense(end - start, jumps[start].value, jumps[end - 1].value)) {
      writeDense(out, jumps.slice(start, end), otherwise, nesting);
      return;
    }
    const middle = (start + end) >> 1;
    out.i32(jumps[middle].value);
    out.op('i32.lt_s');
    out.open('if');
    search(start, middle, nesting + 1);
    out.op('end');
    search(middle, end, nesting);
  };
  search(0, jumps.length, 0);
}

function writeDense(out: CodeWriter, jumps: readonly Jump[], otherwise: number, nesting: number): void {
  const least = jumps[0]?.value ?? 0;
  const base = least >= 0 && least <= MAX_LEADING_DEFAULTS ? 0 : least;
  if (base !== 0) {
    out.i32(base);
    out.op('i32.sub');
  }
  const depths: number[] = [];
  for (const { value, depth } of jumps) {
    while (depths.length < value - base) depths.push(otherwise);
    depths.push(depth);
  }
  out.op('br_table');
  out.vector(depths, (depth) => out.unsignedLeb(depth + nesting));
  out.unsignedLeb(otherwise + nesting);
}

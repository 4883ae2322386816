import { runtimePieces } from './runtime.generated.ts';

const PIECES = new Map(runtimePieces.map(([name, needs, code, bases]) => [name, { name, needs, code, bases }]));

interface Piece {
  readonly name: string;
  readonly needs: readonly string[];
  readonly code: string;
  readonly bases: readonly string[];
}

/** Classes may need one another in a cycle, yet each must follow those that it extends. */
function withBasesFirst(pieces: readonly Piece[]): Piece[] {
  const waiting = new Map(pieces.map((piece) => [piece.name, piece]));
  const ordered: Piece[] = [];
  const place = (name: string): void => {
    const piece = waiting.get(name);
    if (piece === undefined) return;
    waiting.delete(name);
    piece.bases.forEach(place);
    ordered.push(piece);
  };
  for (const { name } of pieces) place(name);
  return ordered;
}

/** These parts of the runtime and all that they need, each after what it needs, leaving out any that `isPresent`. */
function collectPieces(names: Iterable<string>, isPresent: (name: string) => boolean): Piece[] {
  const seen = new Set<string>();
  const pieces: Piece[] = [];
  const include = (name: string): void => {
    if (seen.has(name) || isPresent(name)) return;
    seen.add(name);
    const piece = PIECES.get(name);
    if (piece === undefined) throw new Error(`the runtime does not export ${name}`);
    piece.needs.forEach(include);
    pieces.push(piece);
  };
  for (const name of names) include(name);
  return withBasesFirst(pieces);
}

const textOf = (pieces: readonly Piece[]): string => pieces.map(({ code }) => code).join('\n');

/** The runtime as text, for a module that carries its own copy. */
export function linkRuntime(names: Iterable<string>): string {
  return textOf(collectPieces(names, () => false));
}

const evaluated = new Map<string, unknown>();

/** A part of the one copy of the runtime that all code compiled at run time shares. */
export function runtimeValue(name: string): unknown {
  const pieces = collectPieces([name], (needed) => evaluated.has(needed));
  if (pieces.length > 0) {
    const given = [...new Set(pieces.flatMap(({ needs }) => needs))].filter((needed) => evaluated.has(needed));
    const body = `"use strict";\n${textOf(pieces)}\nreturn [${pieces.map((piece) => piece.name)}];`;
    const values: unknown[] = new Function(...given, body)(...given.map((needed) => evaluated.get(needed)));
    for (const [index, piece] of pieces.entries()) evaluated.set(piece.name, values[index]);
  }
  return evaluated.get(name);
}

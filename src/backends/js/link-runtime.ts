import { runtimePieces } from './runtime.generated.ts';

const PIECES = new Map(runtimePieces.map(([name, needs, code]) => [name, { needs, code }]));

/** The text of these parts of the runtime and of all that they need, each after what it needs. */
export function linkRuntime(names: Iterable<string>): string {
  const seen = new Set<string>();
  const lines: string[] = [];
  const include = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const piece = PIECES.get(name);
    if (piece === undefined) throw new Error(`the runtime does not export ${name}`);
    piece.needs.forEach(include);
    lines.push(piece.code);
  };
  for (const name of names) include(name);
  return lines.join('\n');
}

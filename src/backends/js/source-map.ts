import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Origin } from '../../support/origin.ts';
import type { Mapping } from './print.ts';

export interface SourceMapInput {
  originOf(offset: number): Origin;
  /** The text of those sources that should travel in the map. */
  readonly contents: ReadonlyMap<string, string>;
}

/** `mappings` are in the order of the generated code. */
export function writeSourceMap(mappings: readonly Mapping[], { originOf, contents }: SourceMapInput): string {
  const sourceIndices = new Map<string, number>();
  const lines: SourceMapSegment[][] = [];
  // Some readers let a mapping run on over later lines, unless one with no source ends it.
  const addUnmappedLine = (): void => {
    lines.push(lines.at(-1)?.[0]?.length === 4 ? [[0]] : []);
  };
  for (const { line, column, offset } of mappings) {
    while (lines.length < line - 1) addUnmappedLine();
    lines[line - 1] ??= [];
    const origin = originOf(offset);
    const sourceIndex = sourceIndices.get(origin.source) ?? sourceIndices.size;
    sourceIndices.set(origin.source, sourceIndex);
    lines[line - 1].push([column, sourceIndex, origin.line - 1, origin.column]);
  }
  // Node misreads such a segment at the very end of a map, so an empty line follows it.
  addUnmappedLine();
  addUnmappedLine();
  const sources = [...sourceIndices.keys()];
  const sourcesContent = contents.size === 0 ? undefined : sources.map((source) => contents.get(source) ?? null);
  return JSON.stringify({ version: 3, sources, sourcesContent, names: [], mappings: encode(lines) });
}

import { SourceMapGenerator } from 'source-map';
import type { Origin } from '../../support/origin.ts';
import type { Mapping } from './print.ts';

export interface SourceMapInput {
  originOf(offset: number): Origin;
  /** The text of those sources that should travel in the map. */
  readonly contents: ReadonlyMap<string, string>;
}

/** `mappings` are in the order of the generated code. */
export function writeSourceMap(mappings: readonly Mapping[], { originOf, contents }: SourceMapInput): string {
  const generator = new SourceMapGenerator({ skipValidation: true });
  mappings.forEach(({ line, column, offset }, index) => {
    const { source, ...original } = originOf(offset);
    generator.addMapping({ generated: { line, column }, original, source });
    // Some readers let a mapping run on over later lines, unless one with no source ends it.
    const isLastOfRun = (mappings[index + 1]?.line ?? Number.POSITIVE_INFINITY) > line + 1;
    if (isLastOfRun) generator.addMapping({ generated: { line: line + 1, column: 0 } } as never);
  });
  for (const [source, content] of contents) generator.setSourceContent(source, content);
  return generator.toString();
}

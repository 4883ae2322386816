// Reads the source map that came with a binary. The package `source-map` would do, but its consumer is asynchronous
// and needs WebAssembly, and it cannot be bundled for a browser.

import { decode } from '@jridgewell/sourcemap-codec';
import { InputError } from './errors.ts';
import type { Origin } from './origin.ts';
import { lastAtOrBelow } from './search.ts';

export interface InputSourceMap {
  originOf(offset: number): Origin | undefined;
  readonly contents: ReadonlyMap<string, string>;
}

interface RawMap {
  sourceRoot?: unknown;
  sources: unknown[];
  sourcesContent?: unknown[];
  mappings: string;
}

function parseMap(json: string, url: string): RawMap {
  const refuse = (reason: string): never => {
    throw new InputError('malformed', `this is no source map: ${reason}`, undefined, url);
  };
  let map: Partial<RawMap> | null = null;
  try {
    map = JSON.parse(json);
  } catch {
    refuse('it is not JSON');
  }
  const isComplete = Array.isArray(map?.sources) && typeof map.mappings === 'string';
  return isComplete ? (map as RawMap) : refuse('it lacks "sources" or "mappings"');
}

function resolveIn(folder: string, path: string): string {
  const isAbsolute = /^(\/|[a-z][\w+.-]*:)/i.test(path);
  return isAbsolute || folder === '' ? path : `${folder.replace(/\/$/, '')}/${path}`;
}

/** The sources that it gives are relative to whatever `url`, the map's own place, is relative to. */
export function readInputSourceMap(json: string, url: string): InputSourceMap {
  const map = parseMap(json, url);
  const folder = url.slice(0, url.lastIndexOf('/') + 1);
  const root = typeof map.sourceRoot === 'string' ? map.sourceRoot : '';
  const sources = map.sources.map((source) =>
    resolveIn(folder, resolveIn(root, typeof source === 'string' ? source : '')),
  );
  const contents = new Map<string, string>();
  sources.forEach((source, index) => {
    const content = map.sourcesContent?.[index];
    if (typeof content === 'string') contents.set(source, content);
  });
  // A binary is one line.
  const [segments] = decode(map.mappings);
  const offsets = segments.map(([offset]) => offset);
  return {
    contents,
    originOf(offset: number): Origin | undefined {
      const [, sourceIndex = -1, line = -1, column = -1] = segments[lastAtOrBelow(offsets, offset)] ?? [];
      const source = sources[sourceIndex];
      return source === undefined || line < 0 || column < 0 ? undefined : { source, line: line + 1, column };
    },
  };
}

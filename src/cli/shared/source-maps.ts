// Finds the source map that an input names, and says where things are as seen from the output.

import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { decodeText } from '../../support/text.ts';
import type { SourceMapOptions } from '../../translate.ts';
import { accessing } from './files.ts';
import { printError } from './terminal.ts';

const INLINE_MAP = /^data:application\/json[^,]*;base64,/;

function urlBetween(folder: string, path: string): string {
  return relative(folder, path).split(sep).map(encodeURIComponent).join('/');
}

/** A map is never downloaded. One that is named by a URL, or by a path on another machine, may lie beside the input. */
function findMapFile(inputPath: string, url: string): string | undefined {
  const candidates = [url, basename(url)].map((path) => resolve(dirname(inputPath), path));
  return candidates.find((path) => {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  });
}

export function sourceMapOptions(
  inputPath: string,
  ownMapUrl: string | undefined,
  outputPath: string,
): SourceMapOptions {
  const outputFolder = dirname(resolve(outputPath));
  const sourceUrl = urlBetween(outputFolder, inputPath);
  if (ownMapUrl === undefined) return { sourceUrl };
  if (INLINE_MAP.test(ownMapUrl)) {
    return {
      sourceUrl,
      inputMap: { json: Buffer.from(ownMapUrl.replace(INLINE_MAP, ''), 'base64').toString(), url: sourceUrl },
    };
  }
  const path = findMapFile(inputPath, ownMapUrl);
  if (path === undefined) {
    printError(
      `warning: ${inputPath}: its source map ${JSON.stringify(ownMapUrl)} was not found, so ours gives byte offsets`,
    );
    return { sourceUrl };
  }
  const json = decodeText(accessing(path, () => readFileSync(path)));
  return { sourceUrl, inputMap: { json, url: urlBetween(outputFolder, path) } };
}

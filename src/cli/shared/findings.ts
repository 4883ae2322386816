// How both kinds of fuzzing show and keep what they find.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { accessing, writeOutputs } from './files.ts';
import { printText } from './terminal.ts';

export interface FindingFlags {
  readonly format: string;
  readonly output: string;
}

/** Also makes the command fail. */
export function printFinding(heading: string, description: string): void {
  printText(`${heading}\n${description.replace(/^/gm, '  ')}\n`);
  process.exitCode = 1;
}

function quoted(word: string): string {
  return /^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Prints the command that replays the file, which needs `options`. */
export function saveFinding(
  name: string,
  content: string | Uint8Array,
  { format, output }: FindingFlags,
  options: readonly string[],
): void {
  const path = join(output, name);
  accessing(output, () => mkdirSync(output, { recursive: true }));
  writeOutputs([{ path, content }]);
  const command = ['bytelift', 'fuzz', '--format', format, ...options, '--replay', path];
  printText(`replay with: ${command.map(quoted).join(' ')}\n`);
}

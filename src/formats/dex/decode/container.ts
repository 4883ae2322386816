// Finds the dex files in an input: a plain one, a container of version 041, or an APK or JAR.

import { type UnzipFileInfo, unzipSync } from 'fflate';
import { startsWith } from '../../../support/bytes.ts';
import { InputError, withFileName } from '../../../support/errors.ts';
import { DexFile } from './file.ts';
import { DEX_MAGIC, readHeader } from './header.ts';

const ZIP_MAGIC = [0x50, 0x4b, 3, 4];
const DEX_ENTRY = /^classes([2-9]|[1-9]\d+)?\.dex$/;

/** Deflate cannot expand its input by more than this. */
const MAX_EXPANSION = 1032;

const MAX_UNPACKED_BYTES = 2 ** 30;

function unzip(bytes: Uint8Array, filter: (entry: UnzipFileInfo) => boolean): Record<string, Uint8Array> {
  let entriesLeft = bytes.length;
  const bounded = (entry: UnzipFileInfo): boolean => {
    if (entriesLeft-- === 0) throw new Error('it lists more entries than it can hold');
    return filter(entry);
  };
  try {
    return unzipSync(bytes, { filter: bounded });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError('malformed', `the archive is damaged: ${(error as Error).message}`);
  }
}

export function isDexInput(bytes: Uint8Array): boolean {
  return startsWith(bytes, DEX_MAGIC) || startsWith(bytes, ZIP_MAGIC);
}

/** In the order in which Android searches them. */
function extractDexEntries(archive: Uint8Array): [name: string, bytes: Uint8Array][] {
  let unpacked = 0;
  let hasClassFiles = false;
  const entries = unzip(archive, ({ name, size, originalSize }) => {
    hasClassFiles ||= name.endsWith('.class');
    if (!DEX_ENTRY.test(name)) return false;
    unpacked += Math.max(size, originalSize);
    if (unpacked > archive.length * MAX_EXPANSION)
      throw new Error(`${name} claims a size that the archive cannot hold`);
    if (unpacked > MAX_UNPACKED_BYTES)
      throw new InputError('limit', 'unpacked, its dex files are over the limit of 1 GiB');
    return true;
  });
  const numberOf = (name: string): number => Number(DEX_ENTRY.exec(name)?.[1] ?? 1);
  const sorted = Object.entries(entries).sort(([first], [second]) => numberOf(first) - numberOf(second));
  if (sorted.length > 0) return sorted;
  const advice = hasClassFiles ? '; convert its .class files to dex first, with d8' : '';
  throw new InputError('unsupported', `this ZIP archive holds no classes.dex${advice}`);
}

function splitContainer(name: string | undefined, bytes: Uint8Array): DexFile[] {
  const files: DexFile[] = [];
  do {
    const start = files.at(-1)?.header.end ?? 0;
    const header = withFileName(name, () => readHeader(bytes, start));
    files.push(new DexFile(name, bytes, header));
  } while (files[files.length - 1].header.end < bytes.length);
  return files;
}

export function openDexFiles(name: string | undefined, bytes: Uint8Array): DexFile[] {
  if (!startsWith(bytes, ZIP_MAGIC)) return splitContainer(name, bytes);
  return withFileName(name, () => extractDexEntries(bytes)).flatMap(([entry, content]) =>
    splitContainer(name === undefined ? entry : `${name}!${entry}`, content),
  );
}

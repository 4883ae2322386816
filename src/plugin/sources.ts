// Where the bytes of a module are: in a file of their own, or inside a script.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { modulesInBase64 } from './embedded.ts';
import { scanScript } from './scan.ts';

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A package may keep a file out of its `exports`, or export it only under conditions that the bundler sets. */
function findInPackages(specifier: string, folder: string): string | undefined {
  const require = createRequire(join(folder, 'index.js'));
  try {
    return require.resolve(specifier);
  } catch {
    return require.resolve
      .paths(specifier)
      ?.map((root) => join(root, specifier))
      .find(isFile);
  }
}

/** Finds a file by a path from `folder`, or else by an import specifier. */
export function findFile(reference: string, folder: string): string | undefined {
  const path = reference.replace(/\?[\w&=-]*$/, '');
  // A leading slash may be all that is left of `${__dirname}/x.wasm`.
  const beside = [join(folder, path), resolve(folder, path)].find(isFile);
  return beside ?? (path.startsWith('.') || isAbsolute(path) ? undefined : findInPackages(path, folder));
}

export function findBeside(reference: string, scriptPath: string): string | undefined {
  return findFile(reference, dirname(scriptPath));
}

/** The modules in a file: itself, or those embedded in it if it is a script or JSON. */
export function readModules(path: string): Uint8Array[] {
  const content = readFileSync(path);
  if (path.endsWith('.json')) return modulesInBase64(content.toString());
  return /\.[cm]?[jt]sx?$/.test(path) ? [...scanScript(content.toString(), path).embedded] : [content];
}

/** A folder that is not there has none. */
export function listWasmFiles(folder: string): string[] {
  try {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return names.filter((name) => name.endsWith('.wasm')).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

export function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

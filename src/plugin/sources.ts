// Where the bytes of a module are: in a file of their own, or in Base64 inside a script.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';

const EMBEDDED_MODULE = /AGFzbQ[A-Za-z0-9+/]*/g;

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

export function decodeEmbedded(text: string): Uint8Array[] {
  return Array.from(text.matchAll(EMBEDDED_MODULE), ([base64]) => Buffer.from(base64, 'base64'));
}

/** The modules in a file: itself, or those embedded in it if it is a script or JSON. */
export function readModules(path: string): Uint8Array[] {
  const content = readFileSync(path);
  return /\.([cm]?[jt]sx?|json)$/.test(path) ? decodeEmbedded(content.toString('latin1')) : [content];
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

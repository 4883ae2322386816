// The packages under test and the peers. They install on first use, outside the project.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installTools } from '../../scripts/tools.mjs';

const installed = installTools('bench-packages', [
  'sql.js@1.17.0',
  'wasmoon@1.16.0',
  '@bokuweb/zstd-wasm@0.0.27',
  'brotli-wasm@3.0.1',
  '@jsquash/jpeg@1.6.0',
  '@resvg/resvg-wasm@2.6.2',
  'hash-wasm@4.13.0',
  'esbuild-wasm@0.28.2',
  'quickjs-emscripten@0.32.0',
  '@jsquash/webp@1.5.0',
  'tiktoken@1.0.22',
  'binaryen@132.0.0',
  'polywasm@0.2.0',
]);

export const { folder, require: requirePackage } = installed;
export const pathOf = (file) => join(folder, 'node_modules', file);
export const readPackageFile = (file) => readFileSync(pathOf(file));
export const importPackage = (file) => import(pathToFileURL(pathOf(file)));

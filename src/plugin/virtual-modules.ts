// The modules that the plugin adds to a build. Each id says all that is needed to write the module, because a bundler
// may ask for it on the strength of its cache, without having shown us the script that imports it.

import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fingerprintOf } from '../../runtime/precompiled/fingerprint.ts';
import { compileModule } from '../compiler.ts';
import { decodeModule } from '../formats/wasm/decode/index.ts';
import { liftModule } from '../formats/wasm/lift/index.ts';
import type { WasmModule } from '../formats/wasm/module.ts';
import { shapeOfModule } from '../formats/wasm/shape.ts';
import { validateModule } from '../formats/wasm/validate/index.ts';
import { withFileName } from '../support/errors.ts';
import { withSlashes } from './sources.ts';

const RUNTIME_PATH = fileURLToPath(new URL('../../runtime/precompiled/index.js', import.meta.url));

export const NAMESPACE_ID = 'virtual-bytelift-namespace.js';

/** Matches the ids that `idOf` makes. */
export const MODULE_ID = /^(.*)\.([\da-z-]+)\.bytelift-(compiled|entry|instance)\.js$/;

/**
 * - `compiled`: the translation, with the module's imports and exports.
 * - `entry`: a function that makes it known to the namespace. A bundler could drop a bare import as having no effect.
 * - `instance`: what `import { f } from './x.wasm'` gets.
 */
export type ModuleRole = 'compiled' | 'entry' | 'instance';

/** A module, and the file that is it or holds it. */
export interface Located {
  readonly path: string;
  readonly bytes: Uint8Array;
}

export interface CodeOptions {
  readonly preferNative?: boolean;
  readonly exactNan?: boolean;
  readonly jit?: boolean;
}

const quote = JSON.stringify;

export function idOf({ path, bytes }: Located, role: ModuleRole): string {
  return `${withSlashes(path)}.${fingerprintOf(bytes)}.bytelift-${role}.js`;
}

export function checkModule({ path, bytes }: Located): WasmModule {
  return withFileName(path, () => {
    const module = decodeModule(bytes);
    validateModule(module);
    return module;
  });
}

export function writeNamespace(listed: readonly Located[], { preferNative }: CodeOptions): string {
  return [
    `import { precompiledNamespace, usableNativeNamespace } from ${quote(RUNTIME_PATH)};`,
    ...listed.map((module, index) => `import { register as register${index} } from ${quote(idOf(module, 'entry'))};`),
    `function prepare() { ${listed.map((_, index) => `register${index}();`).join(' ')}`,
    `return ${preferNative ? 'usableNativeNamespace() || ' : ''}precompiledNamespace; }`,
    'export const namespace = prepare();',
  ].join('\n');
}

function writeCompiled(located: Located, { exactNan, jit }: CodeOptions): string {
  const module = checkModule(located);
  const { code } = withFileName(located.path, () => compileModule(liftModule(module), { exactNan, jit }));
  const { imports, exports } = shapeOfModule(module);
  return `${code}const $imports = ${quote(imports)}, $exports = ${quote(exports)};\nexport { $imports as imports, $exports as exports };\n`;
}

function writeEntry(located: Located, { preferNative }: CodeOptions): string {
  const compiled = quote(idOf(located, 'compiled'));
  const module = preferNative ? `() => import(${compiled})` : 'compiled';
  return [
    `import { registerPrecompiled } from ${quote(RUNTIME_PATH)};`,
    preferNative ? '' : `import * as compiled from ${compiled};`,
    `export function register() { registerPrecompiled(${quote(fingerprintOf(located.bytes))}, ${module}); }`,
  ].join('\n');
}

/** Only since ES2022 may a name be a string. */
function spellExportName(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name);
}

function writeInstantiation(located: Located, { preferNative }: CodeOptions): string[] {
  const compiled = quote(idOf(located, 'compiled'));
  if (!preferNative) return [`import { instantiate } from ${compiled};`, 'const instance = instantiate(imports);'];
  // Every host that has Wasm has `atob`.
  const bytes = `Uint8Array.from(atob(${quote(Buffer.from(located.bytes).toString('base64'))}), (c) => c.charCodeAt(0))`;
  return [
    `import { usableNativeNamespace } from ${quote(RUNTIME_PATH)};`,
    'const native = usableNativeNamespace();',
    `const instance = native ? (await native.instantiate(${bytes}, imports)).instance`,
    `  : (await import(${compiled})).instantiate(imports);`,
  ];
}

function writeInstance(located: Located, options: CodeOptions): string {
  const module = checkModule(located);
  const namespaces = [...new Set(module.imports.map((entry) => entry.module))];
  const specifierOf = (name: string): string => (/^\.\.?\//.test(name) ? resolve(dirname(located.path), name) : name);
  return [
    ...namespaces.map((name, index) => `import * as import${index} from ${quote(specifierOf(name))};`),
    `const imports = { ${namespaces.map((name, index) => `[${quote(name)}]: import${index}`).join(', ')} };`,
    ...writeInstantiation(located, options),
    ...module.exports.map(
      ({ name }, index) =>
        `const export${index} = instance.exports[${quote(name)}]; export { export${index} as ${spellExportName(name)} };`,
    ),
  ].join('\n');
}

export function writeVirtualModule(located: Located, role: ModuleRole, options: CodeOptions): string {
  return { compiled: writeCompiled, entry: writeEntry, instance: writeInstance }[role](located, options);
}

// Enforces the directions in which imports may point.

import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const FILES = ['src', 'runtime'].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .map((path) => `${folder}/${path}`.replaceAll('\\', '/'))
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.generated.ts')),
);

function importsOf(file: string) {
  const statements = readFileSync(file, 'utf8').matchAll(
    /(?:^(?:import|export)\b[^;]*?\bfrom |^import |\bimport\()'([^']+)'/gm,
  );
  return Array.from(statements, ([, target]) =>
    target.startsWith('.') ? posix.join(posix.dirname(file), target) : target,
  );
}

const IMPORTS = new Map(FILES.map((file) => [file, importsOf(file)]));

const FOR_NODE = /^src\/(cli|plugin)\/|\/node-[^/]*$/;
const ENTRY_POINTS = 'cli/|plugin/|polyfill/|index\\.ts|translate\\.ts';

/** Each rule is `[its name, the importers that it binds, what they may not import]`. */
test.each([
  ['the runtime stands alone', /^runtime\//, /^(?!runtime\/|node:)/],
  ['the support code uses nothing above it', /^src\/support\//, /^src\/(?!support\/)/],
  ['the IR uses nothing above it', /^src\/ir\//, /^src\/(?!ir\/|support\/)/],
  ['a pass names no format and no back end', /^src\/passes\//, /^src\/(formats\/|backends\/|compiler\.ts)/],
  ['a back end, and the compiler, name no format', /^src\/(backends\/|wasm-binary\/|compiler\.ts)/, /^src\/formats\//],
  ['a format names no pass and no back end', /^src\/(formats|machines)\//, /^src\/(passes\/|backends\/|compiler\.ts)/],
  ['nothing below uses an entry point', new RegExp(`^src/(?!${ENTRY_POINTS})`), new RegExp(`^src/(${ENTRY_POINTS})`)],
  [
    'an interpreter does not see the IR',
    /^src\/formats\/.*\/interpret/,
    /\/lift[/.]|^src\/ir\/(ops|ssa|builder|emitter)/,
  ],
])('%s', (_, importers, forbidden) => {
  const bound = [...IMPORTS].filter(([file]) => importers.test(file));
  expect(bound.flatMap(([, targets]) => targets)).not.toHaveLength(0);
  const offences = bound.flatMap(([file, targets]) =>
    targets.filter((target) => forbidden.test(target)).map((target) => `${file} -> ${target}`),
  );
  expect(offences).toEqual([]);
});

test('no format uses another, except that NanoWasm is a subset of WebAssembly', () => {
  const formatOf = (file: string) => /^src\/formats\/([^/]+)\//.exec(file)?.[1];
  const pairs = [...IMPORTS].flatMap(([file, targets]) => targets.map((target) => [formatOf(file), formatOf(target)]));
  const crossings = pairs.filter(([from, to]) => from && to && from !== to).map((pair) => pair.join(' -> '));
  expect([...new Set(crossings)]).toEqual(['nanowasm -> wasm']);
});

test('only the command line, the plugin and files named for Node use Node', () => {
  const usesNode = (target: string) => target.startsWith('node:') || FOR_NODE.test(target);
  expect(FILES.filter((file) => !FOR_NODE.test(file) && IMPORTS.get(file).some(usesNode))).toEqual([]);
});

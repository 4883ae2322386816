import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { parse } from 'acorn';
import { compile, interpret } from 'bytelift';
import { buildSync } from 'esbuild';
import { SourceMapConsumer } from 'source-map';
import { expect, test } from 'vitest';
import { runtimePieces } from '../../src/backends/js/runtime.generated.ts';
import { assemble } from '../../src/formats/wasm/text/assemble.ts';
import { node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

const PI = readFileSync('fixtures/wasm/c/pi.wasm');

const NAMES = [
  'default',
  '__proto__',
  'constructor',
  'new',
  '',
  '"\'`\\',
  'a\nb\u2028c\u2029',
  '</script><!--',
  '*/',
  '\0',
  '0',
  '💥',
];
const spell = (name: string) =>
  `"${Array.from(Buffer.from(name), (byte) => `\\${byte.toString(16).padStart(2, '0')}`).join('')}"`;

/** Imports a function under each name, and exports one that calls it, under the same name. */
const HOSTILE = `(module
  ${NAMES.map((name) => `(import ${spell(name)} ${spell(name)} (func (result i32)))`).join('\n')}
  ${NAMES.map((name, index) => `(func $${spell(`${name}_`)} (export ${spell(name)}) (result i32) call ${index})`).join('\n')})`;

/** A realm with the language's own globals alone: no `TextDecoder`, `atob`, `structuredClone` or `eval`. */
function loadInBareRealm(code: string) {
  const options = { contextCodeGeneration: { strings: false, wasm: false } };
  return runInNewContext(`${code}; bytelift`, {}, options);
}

test.each([
  ['compiled', () => loadInBareRealm(compile(HOSTILE, { module: 'iife' }).code)],
  ['interpreted', () => interpret(HOSTILE)],
])('hostile names arrive unchanged: %s', (_, load) => {
  const imports = Object.fromEntries(NAMES.map((name, index) => [name, { [name]: () => index }]));
  const { exports } = load().instantiate(imports);
  expect(Object.keys(exports).sort()).toEqual([...NAMES].sort());
  expect(NAMES.map((name) => exports[name]())).toEqual(NAMES.map((_, index) => index));
});

test('hostile names stay text in code, declarations and source map', () => {
  const fileName = NAMES.join('');
  const { code, declarations, map } = compile(HOSTILE, { sourceMap: true, fileName });
  expect(code + declarations).not.toMatch(/<\/script|<!--|[^\n -~]/i);
  expect(JSON.parse(map).sources).toEqual([fileName]);
});

test('the declarations describe the module, and accept WASI as its imports', () => {
  const typed = `(module (import "env" "base" (global i64)) (memory (export "memory") 1) (table (export "table") 1 funcref)
    (global (export "count") (mut i32) (i32.const 0))
    (func (export "pair") (param i64) (result i32 i64) i32.const 0 local.get 0))`;
  const cwd = scratchFolder({
    'pi.d.mts': compile(PI).declarations,
    'hostile.d.mts': compile(HOSTILE).declarations,
    'typed.d.mts': compile(typed).declarations,
    'script.d.ts': compile(typed, { module: 'iife', globalName: 'Typed' }).declarations,
    'main.mts': `
      import { createWasi } from ${JSON.stringify(resolve('dist/runtime/wasi/index.js'))};
      import * as hostile from './hostile.mjs';
      import * as pi from './pi.mjs';
      import * as typed from './typed.mjs';
      const wasi = createWasi();
      wasi.start(pi.instantiate(wasi.imports));
      declare const names: hostile.Exports;
      ${NAMES.map((name) => `names[${JSON.stringify(name)}]() satisfies number;`).join('\n')}
      const { exports } = typed.instantiate({ env: { base: 1n } });
      exports.pair(1n) satisfies [number, bigint];
      Typed.instantiate({ env: { base: 1n } }).exports.count.value = exports.memory.grow(exports.table.length);
      // @ts-expect-error
      exports.pair(1);
      // @ts-expect-error
      typed.instantiate();`,
  });
  const flags = '--noEmit --strict --module nodenext --target es2020 --lib es2020 main.mts script.d.ts'.split(' ');
  expect(node([resolve('node_modules/typescript/bin/tsc'), ...flags], { cwd })).toMatchObject({
    status: 0,
    stdout: '',
  });
});

test("a binary's source map gives byte offsets as columns", async () => {
  const bytes = assemble('(module (func (export "f") nop nop unreachable))');
  const columns = await SourceMapConsumer.with(compile(bytes, { sourceMap: true }).map, null, (consumer) => {
    const found: number[] = [];
    consumer.eachMapping(({ source, originalColumn }) => source && found.push(originalColumn));
    return found;
  });
  expect(columns).toContain(bytes.length - 2);
});

test('output and runtime are ES2017, and need nothing that a small host lacks', () => {
  const runtimeFiles = readdirSync('dist/runtime', { recursive: true }).filter((path) =>
    /^(?!.*node-).*\.js$/.test(path),
  );
  const scripts = [
    compile(PI).code,
    compile(PI, { exactNan: true, optimise: false }).code,
    ...runtimePieces.map(([, , code]) => code),
    ...runtimeFiles.map((path) => readFileSync(join('dist/runtime', path), 'utf8')),
  ];
  const newerLibrary =
    /\b(TextDecoder|TextEncoder|atob)\b|\.(flat|flatMap|at|findLast|findLastIndex|replaceAll|matchAll|fromEntries|hasOwn)\(/;
  for (const script of scripts) {
    parse(script, { ecmaVersion: 2017, sourceType: 'module' });
    expect(script).not.toMatch(newerLibrary);
  }
});

test('the library can be bundled for a browser, and needs nothing of Node', () => {
  const { outputFiles } = buildSync({
    entryPoints: ['dist/src/index.js'],
    bundle: true,
    globalName: 'library',
    write: false,
  });
  const { code } = runInNewContext(`${outputFiles[0].text}; library.compile(text, { sourceMap: true })`, {
    text: HOSTILE,
  });
  expect(code).toBe(compile(HOSTILE).code);
});

test('the same input gives the same output', () => {
  expect(compile(PI, { sourceMap: true })).toEqual(compile(PI, { sourceMap: true }));
});

test('options are checked', () => {
  expect(() => compile(PI, { module: 'amd' as never })).toThrow('unknown kind of module "amd"');
  expect(() => compile(PI, { globalName: 'a;b' })).toThrow('no identifier');
  expect(() => compile(PI, { sourceMap: { inputMap: { json: '{}', url: 'pi.map' } } })).toThrow(
    'pi.map: this is no source map',
  );
});

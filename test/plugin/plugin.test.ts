import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assemble } from '../../src/formats/wasm/text/assemble.ts';
import { LOCKED_DOWN, node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';
import { BUNDLERS } from './bundlers.ts';

const constant = (value: number) => assemble(`(module (func (export "f") (result i32) i32.const ${value}))`);
const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');

const PROJECT = {
  'package.json': '{ "sideEffects": false }',
  'lib/beside.wasm': constant(1),
  'lib/glue.cjs': `'use strict'
    const FILE = 'beside.wasm';
    exports.run = async (read) => (await WebAssembly.instantiate(read('lib/' + FILE))).instance.exports.f();
    exports.fail = () => { throw new WebAssembly.RuntimeError('in the glue'); };`,
  'lib/embedded.mjs': `
    const bytes = Buffer.from('${base64(constant(2))}', 'base64');
    export const run = async () => new globalThis.WebAssembly.Instance(await globalThis.WebAssembly.compile(bytes)).exports.f();`,
  'lib/host.mjs': 'export const twice = (x) => 2n * x;',
  'lib/imported.wasm': assemble(`(module
    (import "./host.mjs" "twice" (func $twice (param i64) (result i64)))
    (func (export "g") (export "default") (export "a b") (param i64) (result i64) (call $twice (local.get 0))))`),
  'data/listed.bin': constant(4),
  'data/unknown.bin': constant(5),
  'main.mjs': `
    import { readFileSync } from 'node:fs';
    import * as embedded from './lib/embedded.mjs';
    import glue from './lib/glue.cjs';
    import { g } from './lib/imported.wasm';
    const run = (path) => WebAssembly.instantiate(readFileSync(path)).then(({ instance }) => instance.exports.f(), String);
    console.log(await glue.run(readFileSync), await embedded.run(), g(3n), await run('data/listed.bin'));
    console.log(await run('data/unknown.bin'));
    try { glue.fail(); } catch (error) { console.log(error.stack); }`,
};

describe.each(Object.entries(BUNDLERS))('%s', (_, bundle) => {
  test('makes a bundle that needs neither WebAssembly nor eval', async () => {
    const cwd = scratchFolder(PROJECT);
    await bundle(cwd, 'main.mjs', { modules: [join(cwd, 'data/listed.bin')] });
    const { stdout, stderr } = node([...LOCKED_DOWN, '--enable-source-maps', 'out/main.mjs'], { cwd });
    const [results, unknown, ...stack] = stdout.split('\n');
    expect(results, stderr).toBe('1 2 6n 4');
    expect(unknown).toMatch(/^CompileError: .* not compiled with the bundle; list .* in the `modules` option/);
    expect(stack.join('\n')).toMatch(/lib\/glue\.cjs:4:/);
    expect(readFileSync(join(cwd, 'out/main.mjs'), 'utf8')).not.toMatch(/\beval\(|new Function\(/);
  });

  test('can prefer native WebAssembly, and load the JavaScript only without it', async () => {
    const cwd = scratchFolder(PROJECT);
    await bundle(cwd, 'main.mjs', { modules: [constant(4)], preferNative: true });
    const without = node([...LOCKED_DOWN, 'out/main.mjs'], { cwd });
    expect(without.stdout, without.stderr).toMatch(/^1 2 6n 4\nCompileError/);

    const isTranslation = (name: string) => /function instantiate\(/.test(readFileSync(join(cwd, 'out', name), 'utf8'));
    const translations = readdirSync(join(cwd, 'out')).filter((name) => name.endsWith('.mjs') && isTranslation(name));
    expect(translations).toHaveLength(4);
    for (const name of translations) rmSync(join(cwd, 'out', name));
    const native = node(['out/main.mjs'], { cwd });
    expect(native.stdout, native.stderr).toMatch(/^1 2 6n 4\n5\n/);
  });
});

test('TypeScript that esbuild hands over untouched is rewritten too', async () => {
  const cwd = scratchFolder({
    'one.wasm': constant(1),
    'two.wasm': constant(2),
    'main.ts': `
      import { readFileSync } from 'node:fs';
      import { f } from './one.wasm';
      const module: WebAssembly.Module = new globalThis.WebAssembly.Module(readFileSync('two.wasm'));
      console.log(f(), (new WebAssembly.Instance(module).exports.f as () => number)());`,
  });
  await BUNDLERS.esbuild(cwd, 'main.ts');
  expect(node([...LOCKED_DOWN, 'out/main.mjs'], { cwd }).stdout).toBe('1 2\n');
});

test('an array of bytes and a path from the project are compiled, but a probe for a feature is not', async () => {
  const cwd = scratchFolder({
    'data/two.wasm': constant(2),
    'src/main.mjs': `
      import { readFileSync } from 'node:fs';
      const run = (bytes) => new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f();
      const hasThreads = WebAssembly.validate(new Uint8Array([${assemble('(memory 1 1 shared)')}]));
      console.log(run(new Uint8Array([${constant(1)}])), run(readFileSync('data/two.wasm')), hasThreads);`,
  });
  await BUNDLERS.esbuild(cwd, 'src/main.mjs');
  expect(node([...LOCKED_DOWN, 'out/main.mjs'], { cwd }).stdout).toBe('1 2 false\n');
});

test('a listed module that is missing or invalid fails the build', async () => {
  const cwd = scratchFolder({ 'main.mjs': 'console.log(WebAssembly)', 'cut.wasm': constant(1).subarray(0, 12) });
  await expect(BUNDLERS.esbuild(cwd, 'main.mjs', { modules: ['./no.wasm'] })).rejects.toThrow(
    'cannot find "./no.wasm"',
  );
  await expect(BUNDLERS.esbuild(cwd, 'main.mjs', { modules: ['./cut.wasm'] })).rejects.toThrow(/cut.wasm: at byte 0x/);
});

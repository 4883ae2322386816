import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { formatNamed } from '../../../src/formats/registry.ts';
import { Driver } from '../../../src/fuzz/driver.ts';
import { createEngines } from '../../../src/fuzz/engines.ts';
import { compile, createTranslator, interpret } from '../../../src/index.ts';
import { translate } from '../../../src/translate.ts';
import { toolsFor } from '../../formats/machine-tools.ts';
import { bytelift, CLI, LOCKED_DOWN, node } from '../../processes.ts';
import { scratchFolder } from '../../scratch.ts';

const PI = resolve('fixtures/wasm/c/pi.wasm');
const KERNELS = resolve('fixtures/bpf/kernels.o');
const DIVIDE = '(func (export "divide") (param i32 i32) (result i32) (i32.div_s (local.get 0) (local.get 1)))';

const CHECKSUM = 'instantiate().exports.programs.checksum.call(new Uint8Array(999).fill(1))';
const expectedChecksum = () =>
  interpret(readFileSync(KERNELS)).instantiate().exports.programs.checksum.call(new Uint8Array(999).fill(1));

test('WebAssembly gives one binary, which runs in place of the original', () => {
  const cwd = scratchFolder();
  expect(bytelift(['compile', PI, '--emit', 'wasm', '-o', 'x.wasm'], { cwd }).status).toBe(0);
  expect(readdirSync(cwd)).toEqual(['x.wasm']);
  expect(bytelift(['run', 'x.wasm', '--engine', 'wasm', '--', '30'], { cwd }).stdout).toContain(
    '3.14159265358979323846',
  );
});

test('another format gives a binary and its loader, which finds it from any folder', () => {
  const folder = scratchFolder();
  bytelift(['compile', KERNELS, '--emit', 'wasm', '-o', join(folder, 'a #1.wasm')]);
  bytelift(['compile', KERNELS, '--emit', 'wasm', '--no-dts', '-o', join(folder, 'b.cjs')]);
  expect(readdirSync(folder).sort()).toEqual(['a #1.d.mts', 'a #1.mjs', 'a #1.wasm', 'b.cjs', 'b.wasm']);
  const script = `for (const name of ['a%20%231.mjs', 'b.cjs']) {
    const { instantiate } = await import('file://${folder}/' + name);
    console.log(String(${CHECKSUM}));
  }`;
  expect(node(['--input-type=module', '-e', script]).stdout).toBe(`${expectedChecksum()}\n`.repeat(2));
});

test('a loader that was served fetches its binary', async () => {
  const { code, wasm } = compile(DIVIDE, { emit: 'wasm', wasmFile: 'x.wasm' });
  const server = createServer(({ url }, response) => response.writeHead(url === '/app/x.wasm' ? 200 : 404).end(wasm));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const importFrom = (folder) => {
    const url = JSON.stringify(`http://127.0.0.1:${server.address().port}/${folder}/x.mjs`);
    return import(`data:text/javascript,${encodeURIComponent(code.replace('import.meta.url', url))}`);
  };
  expect((await importFrom('app')).instantiate().exports.divide(42, 6)).toBe(7);
  await expect(importFrom('elsewhere')).rejects.toThrow('status 404');
});

test('the engine needs WebAssembly, but not eval', () => {
  const args = [CLI, 'run', 'fixtures/cm/fibonacci.cmasm', '--engine', 'wasm'];
  expect(node([...LOCKED_DOWN, ...args]).stderr).toContain('bytelift: this host has no WebAssembly');
  const { status, stderr } = node(['--disallow-code-generation-from-strings', ...args]);
  expect([status, stderr]).toEqual([0, '']);
});

test("the binary beside a loader may not replace the command's input", () => {
  const cwd = scratchFolder({ 'x.wasm': readFileSync(PI) });
  const { status, stderr } = bytelift(['compile', 'x.wasm', '--emit', 'wasm', '-o', 'x.js'], { cwd });
  expect([status, stderr]).toEqual([2, 'bytelift: x.wasm: the output would replace the input\n']);
});

test("the library's loader holds its binary", () => {
  const { code, wasm } = compile(readFileSync(KERNELS), { emit: 'wasm', module: 'iife' });
  expect(WebAssembly.validate(wasm)).toBe(true);
  const run = new Function('globalThis', `${code}; return globalThis.bytelift.${CHECKSUM}`);
  expect(run(Object.create(globalThis))).toBe(expectedChecksum());
});

test.each([
  [DIVIDE, ['--invoke', 'divide', '1', '0'], 'trap: integer divide by zero'],
  ['(func $spin (loop (br 0))) (start $spin)', ['--fuel', '100'], 'trap: out of fuel'],
  ['(tag $t) (func (export "_start") (throw $t))', [], 'the program threw an exception that nothing caught'],
])('run reports a failure as on the other engines: %s', (text, args, message) => {
  const cwd = scratchFolder({ 'x.wat': text });
  const { status, stderr } = bytelift(['run', 'x.wat', '--engine', 'wasm', ...args], { cwd });
  expect([status, stderr]).toEqual([1, `bytelift: x.wat: ${message}\n`]);
});

test('wast sees vectors, the bits of NaNs and the kind of a trap', () => {
  const script = `(module ${DIVIDE} (global (export "g") f32 (f32.const nan:0x1))
      (func (export "same") (param v128 f64 externref) (result v128 f64 externref) local.get 0 local.get 1 local.get 2))
    (assert_return (get "g") (f32.const nan:0x1))
    (assert_return (invoke "same" (v128.const i64x2 -1 2) (f64.const -nan:0x1) (ref.extern 3))
      (v128.const i64x2 -1 2) (f64.const -nan:0x1) (ref.extern 3))
    (assert_trap (invoke "divide" (i32.const 1) (i32.const 0)) "integer divide by zero")
    (assert_trap (invoke "divide" (i32.const 1) (i32.const 0)) "integer overflow")
    (assert_return (get "g") (f32.const nan:0x2))`;
  const { stdout } = bytelift(['wast', '--engine', 'wasm', '-'], { input: script });
  expect(stdout).toMatch(/:7: expected a trap "integer overflow".*\n.*:8: .*\n4 passed, 2 failed\n$/);
});

test.each(['dex', 'dis'])('%s is refused', (name) => {
  const input = { format: formatNamed(name), binaries: [{ name: 'x', bytes: new Uint8Array() }], settings: {} };
  expect(() => translate(input, undefined, { emit: 'wasm' })).toThrow(
    `x: a ${name} program keeps its objects on JavaScript's heap, so it cannot be compiled to WebAssembly`,
  );
});

test.each(['wasm', 'nanowasm', 'bpf', 'ssm', 'cm', 'ckpm', 'stack', 'beetle', 'smite', 'mit'])(
  'generated %s programs agree with the interpreter',
  async (name) => {
    const format = formatNamed(name);
    const engines = createEngines({ verify: true }).filter(({ isWasm }) => isWasm);
    const driver = new Driver({ format, fuzzer: await format.fuzzer(), engines });
    for (let seed = 1; seed <= 8; seed++) expect(driver.checkSeed(seed)).toEqual({ kind: 'agreed' });
    expect(driver.totals.get('wasm').get('programs')).toBeGreaterThan(0);
  },
);

test("the library's translator serves a machine that is WebAssembly, from the same fuel", () => {
  const module = {};
  new Function(
    'exports',
    compile('BRANCH 2048', { format: 'beetle', emit: 'wasm', fuel: 100_000, module: 'cjs' }).code,
  )(module);
  const machine = module.instantiate({ translator: createTranslator() }).exports;
  machine.loadObject(toolsFor('beetle').assemble('top: 1 DROP BRANCHI top'), 2048);
  expect(() => machine.run()).toThrow('out of fuel');
  expect(machine.statistics.translated).toBe(1);
});

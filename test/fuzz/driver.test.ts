import { expect, onTestFinished, test } from 'vitest';
import { wasmFuzzer } from '../../src/formats/wasm/generate/index.ts';
import { wasm } from '../../src/formats/wasm/index.ts';
import { assemble } from '../../src/formats/wasm/text/assemble.ts';
import { Choices } from '../../src/fuzz/choices.ts';
import { Driver, type Mismatch } from '../../src/fuzz/driver.ts';
import { createEngines, type Engine } from '../../src/fuzz/engines.ts';
import { opNamed } from '../../src/ir/ops/index.ts';

const driverFor = (engines: Engine[], fuzzer = wasmFuzzer) => new Driver({ format: wasm, fuzzer, engines });

/** An engine that runs some other module. */
const impostor = (text: string, isNative = false): Engine => ({
  name: 'impostor',
  isNative,
  build: () => wasm.load([{ name: undefined, bytes: assemble(text) }], {}).interpret(),
});

test('all engines agree on generated modules', () => {
  const driver = driverFor(createEngines({ verify: true }));
  for (let seed = 1; seed <= 20; seed++) expect(driver.checkSeed(seed), `seed ${seed}`).toEqual({ kind: 'agreed' });
  expect(driver.totals.get('optimised')?.get('programs')).toBe(20);
  expect(driver.totals.get('native')?.get('programs')).toBeGreaterThan(5);
});

test('a wrong folding rule is caught and reduced', () => {
  const row = opNamed('i32.and');
  const { fold } = row;
  onTestFinished(() => void Object.assign(row, { fold }));
  Object.assign(row, { fold: (a: number, b: number) => a & b & 0x7fffffff });
  const driver = driverFor(createEngines().filter(({ name }) => name === 'optimised'));
  let seed = 1;
  while (seed < 500 && driver.checkSeed(seed).kind === 'agreed') seed++;
  const found = driver.checkSeed(seed);
  expect(found).toMatchObject({ kind: 'mismatch', isCrash: false });
  const { program } = driver.reduceSeed(seed, found as Mismatch);
  expect(program.length).toBeLessThan(wasmFuzzer.generate(new Choices(seed)).length / 4);
  expect(driver.check(program).kind).toBe('mismatch');
  Object.assign(row, { fold });
  expect(driver.check(program).kind).toBe('agreed');
});

test.each([
  ['a result', '(func (export "f") (result f64) (f64.const 0))', '(func (export "f") (result f64) (f64.const -0))'],
  ['a trap', '(func (export "f") unreachable)', '(func (export "f"))'],
  [
    'a global',
    '(global (export "g") i64 (i64.const 1)) (func (export "f"))',
    '(global (export "g") i64 (i64.const 2)) (func (export "f"))',
  ],
  ['memory', '(memory (export "m") 1)', '(memory (export "m") 1) (data (i32.const 65535) "\\80")'],
])('a difference in %s is a mismatch', (_, text, other) => {
  expect(driverFor([impostor(text)]).check(text).kind).toBe('agreed');
  expect(driverFor([impostor(other)]).check(text)).toMatchObject({ kind: 'mismatch', isCrash: false });
});

test("a trap's message is compared only among our own engines", () => {
  const text = '(func (export "f") unreachable)';
  const other = '(func (export "f") (drop (i32.div_u (i32.const 0) (i32.const 0))))';
  expect(driverFor([impostor(other)]).check(text)).toMatchObject({
    description: expect.stringContaining('traps: integer divide by zero'),
  });
  expect(driverFor([impostor(other, true)]).check(text).kind).toBe('agreed');
});

test("a guest's stack overflow is discarded, but a compiler's is a crash", () => {
  expect(driverFor([]).check('(func (export "f") (call 0))').kind).toBe('discarded');
  const endless: Engine = { name: 'endless', build: (program) => endless.build(program) };
  expect(driverFor([endless]).check('(module)')).toMatchObject({ kind: 'mismatch', isCrash: true, engine: endless });
});

test('a format with only a generator is judged by its output and exit status', () => {
  const command = (output: string, status: number) => `
    (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
    (memory (export "memory") 1) (data (i32.const 0) "\\10\\00\\00\\00\\01\\00\\00\\00") (data (i32.const 16) "${output}")
    (func (export "_start") (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8))) (call $exit (i32.const ${status})))`;
  const verdict = (engines: Engine[]) => driverFor(engines, { generate: () => command('\\fe', 3) }).checkSeed(1).kind;
  expect(verdict(createEngines())).toBe('agreed');
  expect(verdict([impostor(command('\\ff', 3))])).toBe('mismatch');
  expect(verdict([impostor(command('\\fe', 4))])).toBe('mismatch');
});

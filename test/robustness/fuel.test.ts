import { runInNewContext } from 'node:vm';
import { compile, interpret } from 'bytelift';
import { describe, expect, test } from 'vitest';
import { completeSystem } from '../../dist/runtime/system/system.js';
import { ENGINE_NAMES, engineFor } from '../../dist/src/cli/shared/engines.js';
import { compileModule } from '../../dist/src/compiler.js';
import { loadProgram, readInput } from '../../dist/src/formats/input.js';
import { FORMATS } from '../../dist/src/formats/registry.js';
import { Choices } from '../../dist/src/fuzz/choices.js';
import { Driver } from '../../dist/src/fuzz/driver.js';
import { withFuel, withImportedFuel } from '../../dist/src/passes/fuel.js';
import { loadCompiled } from '../../scripts/engines.mjs';
import { bytelift } from '../processes.ts';
import { ENDLESS } from './endless.ts';

const OUT_OF_FUEL = expect.objectContaining({ name: 'RuntimeError', message: 'out of fuel' });

/** So that a guest which is not stopped fails the test, and does not hang it. */
const bounded = (action) => () => runInNewContext('action()', { action }, { timeout: 60_000 });

function load(format: string, content: string | Uint8Array) {
  const input = readInput([{ name: undefined, bytes: Uint8Array.from(Buffer.from(content)) }], format, {});
  return { input, program: loadProgram(input) };
}

/** As `bytelift run` would. */
function run(format: string, content: string | Uint8Array, engine: string, fuel: number) {
  const guest = load(format, content);
  const { build, translate } = engineFor(guest, engine, { O: '1', jit: true, fuel });
  return guest.program.prepare({ system: completeSystem({ args: ['guest'], stdout: { write() {} } }), translate })(
    build(),
  )();
}

const LIBRARY = {
  interpreted: interpret,
  compiled: loadCompiled,
  'compiled with -O0': (content, options) => loadCompiled(content, { ...options, optimise: false }),
};

test('every format that has loops has an endless program here', () => {
  expect([...Object.keys(ENDLESS), 'nanowasm'].sort()).toEqual(FORMATS.map(({ name }) => name).sort());
});

describe.each(ENGINE_NAMES)('on the engine %s', (engine) => {
  // Dalvik and Dis do not compile to WebAssembly, and the handler of the Wasm program needs a newer Node than 20.
  const formats = Object.keys(ENDLESS).filter((format) => engine !== 'wasm' || !/^(dex|dis|wasm)$/.test(format));

  // There is enough fuel for a loop to be translated while it runs.
  test.each(formats)('an endless %s program stops, past its handlers', (format) => {
    expect(bounded(() => run(format, ENDLESS[format], engine, 50_000))).toThrow(OUT_OF_FUEL);
  });

  test('a plain Wasm loop stops', () => {
    expect(bounded(() => run('wasm', '(func (export "_start") (loop (br 0)))', engine, 1000))).toThrow(OUT_OF_FUEL);
  });

  test('a NanoWasm program takes one unit', () => {
    expect(run('nanowasm', 'i32.const 1', engine, 1)).toBe(0);
    expect(() => run('nanowasm', 'i32.const 1', engine, 0)).toThrow(OUT_OF_FUEL);
  });
});

const COUNTING = `(module
  (global $laps (export "laps") (mut i32) (i32.const 0))
  (func $lap (global.set $laps (i32.add (global.get $laps) (i32.const 1))))
  (func (export "repeat") (param i32)
    (loop (call $lap) (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))))
  (func $tail (export "tail") (return_call $tail)))`;

describe.each(Object.entries(LIBRARY))('%s by the library', (_, build) => {
  test('a call and a jump back take one unit each, from the instance', () => {
    const { instantiate } = build(COUNTING, { fuel: 20 });
    const { repeat, laps } = instantiate().exports;
    repeat(4);
    expect(() => repeat(7)).toThrow(OUT_OF_FUEL);
    expect(laps.value).toBe(10);
    expect(() => repeat(1)).toThrow(OUT_OF_FUEL);
    const fresh = instantiate().exports;
    fresh.repeat(10);
    expect(Object.keys(fresh)).toEqual(['laps', 'repeat', 'tail']);
  });

  test('tail calls and a start function are bounded', () => {
    expect(bounded(build(COUNTING, { fuel: 1000 }).instantiate().exports.tail)).toThrow(OUT_OF_FUEL);
    expect(bounded(build('(func (loop (br 0))) (start 0)', { fuel: 1000 }).instantiate)).toThrow(OUT_OF_FUEL);
  });

  test.each([-1, 1.5, 2 ** 53, '5'])('fuel of %j is refused', (fuel) => {
    expect(() => build(COUNTING, { fuel })).toThrow('fuel must be a whole number');
  });
});

const evaluateIr = (module) => new Function(compileModule(module, { module: 'function-body', verify: true }).code)();

test('code that is compiled during a run draws on the fuel of that run', () => {
  const module = withImportedFuel(load('wasm', '(func (export "f"))').program.lift());
  const { fuel } = interpret('(global (export "fuel") (mut f64) (f64.const 3))').instantiate().exports;
  const call = () => evaluateIr(module).instantiate({ fuel: { fuel } }).exports.f();
  for (let unit = 0; unit < 3; unit++) call();
  expect(call).toThrow(OUT_OF_FUEL);
});

test.each(FORMATS.filter(({ fuzzer }) => fuzzer))(
  'enough fuel changes nothing that $name programs do',
  async (format) => {
    const fuzzer = await format.fuzzer();
    const engine = { name: 'fuelled', build: (program) => evaluateIr(withFuel(program.lift(), 2 ** 40)) };
    const driver = new Driver({ format, fuzzer, engines: [engine] });
    for (let seed = 1; seed <= 2; seed++) {
      expect(driver.check(fuzzer.generate(new Choices(seed, 2)))).toEqual({ kind: 'agreed' });
    }
  },
);

test('without fuel, a module has no trace of it', () => {
  expect(compile(COUNTING).code).not.toContain('fuel');
  expect(compile(COUNTING, { fuel: 1 }).code).toContain('fuel');
});

test('a Dis program with fuel can load a module', () => {
  const args = ['run', 'fixtures/dis/modules.dis', '--dir', 'fixtures/dis::/lib', '--fuel', '1e5'];
  expect(bytelift(args)).toMatchObject({ status: 0, stdout: expect.stringContaining('callback: 49') });
});

test('the command reports the trap, and checks the amount', () => {
  const withAmount = (amount: string) => bytelift(['run', '-', '--fuel', amount], { input: ENDLESS.wasm });
  expect(withAmount('1e4')).toEqual({ status: 1, stdout: '', stderr: 'bytelift: <stdin>: trap: out of fuel\n' });
  expect(withAmount('lots')).toMatchObject({ status: 2, stderr: expect.stringContaining('Give a whole number') });
});

// What an instance promises its host, whichever way it was made.

import { readFileSync } from 'node:fs';
import { compile } from 'bytelift';
import { describe, expect, test } from 'vitest';
import { LOCKED_DOWN, node } from '../../processes.ts';
import { scratchFolder } from '../../scratch.ts';
import { thrownBy } from '../../thrown.ts';
import { COMPILERS, ENGINES, programOf } from './engines.ts';

const PAGE = 65536;
const OUT_OF_BOUNDS = { name: 'RuntimeError', message: 'out of bounds memory access' };

const STORES = { 'i32.store16': 2, 'i32.store': 4, 'i64.store32': 4, 'i64.store': 8, 'f32.store': 4, 'f64.store': 8 };

const accessors = (store: string) => {
  const type = store.slice(0, 3);
  const load = store.replace('store', 'load').replace(/\d$/, '$&_s');
  return `(func (export "${store}") (param i32) (${store} offset=4 (local.get 0) (${type}.const -3)))
    (func (export "${store} undone") (param i32) (result ${type}) (${load} offset=4 (local.get 0)))`;
};

const PROGRAM = programOf(`(import "host" "call" (func $host)) (memory (export "memory") 1 3)
  (global $depth (export "depth") (mut i32) (i32.const 0))
  ${Object.keys(STORES).map(accessors).join('')}
  (func (export "fill") (param i32 i32) (memory.fill (local.get 0) (i32.const 1) (local.get 1)))
  (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0)))
  (func (export "aroundHost") (param i32) (result i32)
    (i32.store (i32.const 0) (i32.const 1))
    (call $host)
    (i32.store (local.get 0) (i32.add (i32.load (i32.const 0)) (i32.const 1)))
    (i32.load (local.get 0)))
  (func (export "storeThenTrap") (param i32)
    (i32.store (i32.const 0) (i32.const 1))
    (drop (i32.load (local.get 0)))
    (i32.store (i32.const 0) (i32.const 2)))
  (func $recurse (export "recurse") (param i64) (result i64)
    (global.set $depth (i32.add (global.get $depth) (i32.const 1)))
    (if (result i64) (i64.eqz (local.get 0))
      (then (i64.const 0))
      (else (i64.add (call $recurse (i64.sub (local.get 0) (i64.const 1))) (i64.const 2)))))
  (func $inner_divide (param i32) (result i32) (i32.div_u (i32.const 1) (local.get 0)))
  (func $inner_load (param i32) (result i32) (i32.load (local.get 0)))
  (func $outer_sum (export "sum") (param i32) (result i32)
    (i32.add (call $inner_divide (local.get 0)) (call $inner_load (local.get 0))))`);

describe.each(Object.entries(ENGINES))('%s', (engine, build) => {
  const executable = build(PROGRAM);
  const instantiate = (call = () => {}) => executable.instantiate({ host: { call } }).exports;

  test('a store that traps writes nothing', () => {
    const exports = instantiate();
    for (const [store, width] of Object.entries(STORES)) {
      const straddling = Array.from({ length: width }, (_, inside) => PAGE - 4 - inside);
      for (const address of [...straddling, -1, -4, -8, 2 ** 31 - 4]) {
        expect(thrownBy(() => exports[store](address))).toMatchObject(OUT_OF_BOUNDS);
        expect(thrownBy(() => exports[`${store} undone`](address))).toMatchObject(OUT_OF_BOUNDS);
      }
    }
    expect(thrownBy(() => exports.fill(PAGE - 8, 9))).toMatchObject(OUT_OF_BOUNDS);
    expect(new Uint8Array(exports.memory.buffer).findIndex(Boolean)).toBe(-1);
  });

  test('an access may have any alignment, and end where the memory does', () => {
    const exports = instantiate();
    for (const [store, width] of Object.entries(STORES)) {
      for (const address of [0, 1, 2, 3, 4, PAGE - 4 - width]) {
        exports[store](address);
        expect(Number(exports[`${store} undone`](address))).toBe(-3);
      }
    }
  });

  test('a trap comes after the writes before it, and before those after it', () => {
    const { storeThenTrap, memory } = instantiate();
    expect(thrownBy(() => storeThenTrap(PAGE))).toMatchObject(OUT_OF_BOUNDS);
    expect(new Uint8Array(memory.buffer)[0]).toBe(1);
  });

  test("the host's errors pass through unchanged, even those that look like a bad access", () => {
    const likeBadAccess = thrownBy(() => new DataView(new ArrayBuffer(0)).getInt32(0));
    for (const error of [new Error('mine'), likeBadAccess, new TypeError('mine'), 'text', null, undefined]) {
      const { aroundHost } = instantiate(() => {
        throw error;
      });
      expect(thrownBy(() => aroundHost(0))).toBe(error);
    }
  });

  test('stack exhaustion leaves the instance usable', () => {
    const { recurse, depth } = instantiate();
    expect(thrownBy(() => recurse(-1n))).toMatchObject({ name: 'RangeError', message: /call stack/ });
    expect(depth.value).toBeGreaterThan(100);
    expect(recurse(50n)).toBe(100n);
  });

  test('growth detaches the old buffer and keeps its bytes, unless it fails', () => {
    const { grow, memory } = instantiate();
    const old = memory.buffer;
    new Uint8Array(old)[PAGE - 1] = 9;
    expect([grow(3), memory.buffer === old, old.byteLength]).toEqual([-1, true, PAGE]);
    expect([grow(1), old.byteLength, memory.buffer.byteLength]).toEqual([1, 0, 2 * PAGE]);
    expect([...new Uint8Array(memory.buffer, PAGE - 1, 2)]).toEqual([9, 0]);
  });

  test('a function sees what the host did to the memory during a call', () => {
    const { aroundHost, memory } = instantiate(() => {
      memory.grow(1);
      new Uint8Array(memory.buffer)[0] = 41;
    });
    expect(aroundHost(PAGE + 8)).toBe(42);
    expect(new Uint8Array(memory.buffer)[PAGE + 8]).toBe(42);
  });

  if (engine in COMPILERS) {
    test("a trap's stack has the names of the guest's functions", () => {
      const { sum } = instantiate();
      expect(thrownBy(() => sum(0)).stack).toMatch(/integer divide by zero.*inner_divide.*outer_sum/s);
      expect(thrownBy(() => sum(PAGE)).stack).toMatch(/out of bounds memory access.*inner_load.*outer_sum/s);
    });
  }
});

test('a module with one add function is under 2 KB', () => {
  const { code } = compile('(func (export "add") (param i32 i32) (result i32) local.get 0 local.get 1 i32.add)', {
    format: 'wasm',
  });
  expect(code.length).toBeLessThan(2000);
});

test.each([true, false])('with jit: %s, real code runs on a host with no JIT, eval or WebAssembly', (jit) => {
  const bytes = readFileSync('fixtures/wasm/simd/scalar.wasm');
  const checksums = ({ memory, ...kernels }) => JSON.stringify(Object.values(kernels).map((run) => `${run(1)}`));
  const cwd = scratchFolder({
    'kernels.mjs': compile(bytes, { jit }).code,
    'main.mjs': `import { instantiate } from './kernels.mjs'; console.log((${checksums})(instantiate().exports));`,
  });
  const expected = checksums(programOf(bytes).native().instantiate({}).exports);
  expect(node([...LOCKED_DOWN, 'main.mjs'], { cwd }).stdout).toBe(`${expected}\n`);
});

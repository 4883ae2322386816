import { expect, test } from 'vitest';
import { RuntimeError } from '../../../runtime/errors.ts';
import { compileModule } from '../../../src/compiler.ts';
import { interpretModule } from '../../../src/formats/wasm/interpret/index.ts';
import { liftModule } from '../../../src/formats/wasm/lift/index.ts';
import { load } from './load.ts';

type Exports = Record<string, (...args: unknown[]) => unknown>;

const interpreted = (text: string, imports = {}) => interpretModule(load(text)).instantiate(imports).exports as Exports;

function compiled(text: string, imports = {}): Exports {
  const { code } = compileModule(liftModule(load(text)), { module: 'function-body', exactNan: true });
  return new Function(code)().instantiate(imports).exports;
}

test.each([
  ['i32', '(i32.reinterpret_f32 (f32.neg (f32.const nan:0x1)))', 0xff800001 | 0],
  [
    'i64',
    '(i64.reinterpret_f64 (f64.copysign (f64.const nan:0x5) (f64.const -nan)))',
    BigInt.asIntN(64, 0xfff0000000000005n),
  ],
  ['i32', '(i32.reinterpret_f32 (f32.add (f32.const -nan:0x1) (f32.const 1)))', 0x7fc00000],
  ['f32', '(f32.convert_i64_s (i64.const 0x20000020000001))', 2 ** 53 + 2 ** 30],
  ['f64', '(f64.nearest (f64.const -0.5))', -0],
  ['f64', '(f64.nearest (f64.const 2.5))', 2],
  ['i64', '(i64.trunc_sat_f64_u (f64.const 1e30))', -1n],
  ['i64', '(i64.rotr (i64.const 1) (i64.const 65))', -(2n ** 63n)],
  ['i32', '(i32.rem_s (i32.const 0x80000000) (i32.const -1))', 0],
  [
    'i32',
    '(i16x8.extract_lane_s 0 (i16x8.relaxed_dot_i8x16_i7x16_s (i8x16.splat (i32.const -128)) (i8x16.splat (i32.const -128))))',
    32767,
  ],
  [
    'f64',
    `(f64x2.extract_lane 0 (f64x2.relaxed_madd (v128.const f64x2 0x1.00000004p0 0) (v128.const f64x2 0x1.00000004p0 0)
    (v128.const f64x2 -0x1.00000008p0 0)))`,
    0,
  ],
])('%s %s', (type, code, expected) => {
  expect(interpreted(`(func (export "f") (result ${type}) ${code})`).f()).toBe(expected);
});

test('a store that traps writes nothing', () => {
  const { store, last } = interpreted(`(memory 1)
    (func (export "store") (i64.store (i32.const 65532) (i64.const -1)))
    (func (export "last") (result i32) (i32.load (i32.const 65532)))`);
  expect(store).toThrow(new RuntimeError('out of bounds memory access'));
  expect(last()).toBe(0);
});

test('atomics wrap the expected value, check alignment, and cannot block', () => {
  const { exchange, wait } = interpreted(`(memory 1 1 shared) (data (i32.const 0) "\\05")
    (func (export "exchange") (result i64 i32)
      (i64.atomic.rmw8.cmpxchg_u (i32.const 0) (i64.const 0x105) (i64.const -1)) (i32.load (i32.const 0)))
    (func (export "wait") (param i32 i32 i64) (result i32) (memory.atomic.wait32 (local.get 0) (local.get 1) (local.get 2)))`);
  expect(exchange()).toEqual([5n, 255]);
  expect([wait(4, 1, -1n), wait(4, 0, 0n)]).toEqual([1, 2]);
  expect(() => wait(2, 0, 0n)).toThrow('unaligned atomic');
  expect(() => wait(4, 0, -1n)).toThrow(RuntimeError);
});

test('the alignment of an atomic access is judged exactly, however far out of bounds it is', () => {
  const { near, far } = interpreted(`(memory i64 1)
    (func (export "near") (param i64) (result i32) (i32.atomic.load (local.get 0)))
    (func (export "far") (param i64) (result i32) (i32.atomic.load offset=0xfffffffffffffff1 (local.get 0)))`);
  expect(() => near(-1n)).toThrow('unaligned atomic');
  expect(() => near(-4n)).toThrow('out of bounds');
  expect(() => far(0n)).toThrow('unaligned atomic');
  expect(() => far(3n)).toThrow('out of bounds');
});

test('exhausting the stack gives a RangeError that no handler sees, and leaves the instance usable', () => {
  const { depth } = interpreted(`(func $depth (export "depth") (param i32) (result i32)
    (if (i32.eqz (local.get 0)) (then (return (i32.const 0))))
    (try (result i32) (do (i32.add (call $depth (i32.sub (local.get 0) (i32.const 1))) (i32.const 1))) (catch_all (i32.const -1))))`);
  expect(() => depth(-1)).toThrow(RangeError);
  expect(depth(20_000)).toBe(20_000);
});

test("handlers catch the host's errors and rethrow them unchanged, but never see traps", () => {
  const error = new RangeError('from the host');
  const raise = () => {
    throw error;
  };
  const exports = interpreted(
    `(import "host" "raise" (func $raise))
    (global $seen (mut i32) (i32.const 0))
    (func (export "seen") (result i32) (global.get $seen))
    (func (export "pass") (try (do (call $raise)) (catch_all (global.set $seen (i32.const 1)) (rethrow 0))))
    (func (export "trap") (block (try_table (catch_all 0) (unreachable))))`,
    { host: { raise } },
  );
  expect(exports.pass).toThrow(expect.toSatisfy((thrown) => thrown === error));
  expect(exports.seen()).toBe(1);
  expect(exports.trap).toThrow(new RuntimeError('unreachable'));
});

const SHARED_TYPES = `
  (type $record (struct (field i8) (field i64) (field (mut v128)) (field f32)))
  (type $longs (array (mut i64)))
  (type $step (func (param i32 i64) (result i64)))`;

const countDown = (next: number) => `(func $step (type $step)
  (if (i32.eqz (local.get 0)) (then (return (local.get 1))))
  (return_call_indirect (type $step) (i32.sub (local.get 0) (i32.const 1)) (i64.add (local.get 1) (i64.const 3)) (i32.const ${next})))`;

const PROVIDER = `${SHARED_TYPES}
  (table (export "table") 2 funcref) (elem (i32.const 0) $step) ${countDown(1)}
  (tag $tag (export "tag") (param i64 f64))
  (func (export "throw") (throw $tag (i64.const -5) (f64.const 0.5)))
  (func (export "make") (result (ref $record) f32 (ref $longs))
    (struct.new $record (i32.const -1) (i64.const -2) (v128.const i32x4 1 2 3 4) (f32.const 1.5))
    (f32.const -nan:0x7)
    (array.new_fixed $longs 2 (i64.const 1) (i64.const 0x500000006)))`;

const CONSUMER = `${SHARED_TYPES}
  (import "p" "table" (table 2 funcref)) (import "p" "tag" (tag $tag (param i64 f64))) (import "p" "throw" (func $throw))
  (import "p" "make" (func $make (result (ref $record) f32 (ref $longs))))
  (elem (i32.const 1) $step) (export "count" (func $step)) ${countDown(0)}
  (func (export "catch") (result i64 f64) (try_table (catch $tag 0) (call $throw)) (unreachable))
  (func (export "read") (result i32 i64 i32 f32 i32 i32 i64)
    (local $record (ref $record)) (local $nan f32) (local $longs (ref $longs))
    (call $make) (local.set $longs) (local.set $nan) (local.set $record)
    (struct.get_u $record 0 (local.get $record)) (struct.get $record 1 (local.get $record))
    (i32x4.extract_lane 3 (struct.get $record 2 (local.get $record))) (struct.get $record 3 (local.get $record))
    (i32.reinterpret_f32 (local.get $nan))
    (array.len (local.get $longs)) (array.get $longs (local.get $longs) (i32.const 1)))`;

test.each([
  ['an interpreted instance', 'an interpreted one', interpreted, interpreted],
  ['an interpreted instance', 'a compiled one', interpreted, compiled],
  ['a compiled instance', 'an interpreted one', compiled, interpreted],
])('%s shares objects, exceptions and tail calls with %s', (_, __, provide, consume) => {
  const exports = consume(CONSUMER, { p: provide(PROVIDER) });
  expect(exports.read()).toEqual([255, -2n, 4, 1.5, 0xff800007 | 0, 2, 0x500000006n]);
  expect(exports.catch()).toEqual([-5n, 0.5]);
  expect(exports.count(60_000, 1n)).toBe(180_001n);
});

test('exports look as the JS API says', () => {
  const exports = interpreted(
    `(func (export "f") (export "g") (param i32 i64)) (func (export "vector") (result v128) unreachable)`,
  );
  expect([exports.f.name, exports.f.length, exports.f === exports.g]).toEqual(['0', 2, true]);
  expect(() => exports.f(1, 2)).toThrow(TypeError);
  expect(exports.vector).toThrow(TypeError);
});

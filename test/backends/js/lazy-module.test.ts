import { expect, test } from 'vitest';
import { compileOnDemand } from '../../../src/compiler.ts';
import { programOf } from './engines.ts';

const TEXT = `(global $count (mut i32) (i32.const 0)) (table (export "table") funcref (elem $double $never))
  (func $even (export "even") (param i32) (result i32)
    (if (result i32) (local.get 0) (then (call $odd (i32.sub (local.get 0) (i32.const 1)))) (else (i32.const 1))))
  (func $odd (param i32) (result i32)
    (if (result i32) (local.get 0) (then (call $even (i32.sub (local.get 0) (i32.const 1)))) (else (i32.const 0))))
  (func $double (param i64) (result i64) (i64.shl (local.get 0) (i64.const 1)))
  (func $never)
  (func $indirect (export "indirect") (param i64) (result i64)
    (call_indirect (param i64) (result i64) (local.get 0) (i32.const 0)))
  (func $count (export "count") (result i32)
    (global.set $count (i32.add (global.get $count) (i32.const 1))) (global.get $count))`;

/** `lifted` lists each function as it is compiled. With no size, none is lifted just to be inlined. */
function watchedModule() {
  const module = programOf(TEXT).lift();
  const lifted: string[] = [];
  const functions = module.functions.map(({ type, name, build }) => ({
    type,
    build() {
      lifted.push(name);
      return build();
    },
  }));
  return { lifted, instantiate: compileOnDemand({ ...module, functions }, { verify: true }) };
}

test('a function is compiled when it is first called, and only then', () => {
  const { lifted, instantiate } = watchedModule();
  const { even, indirect } = instantiate({}).exports;
  expect(lifted).toEqual([]);
  expect([even(0), lifted]).toEqual([1, ['even']]);
  expect([even(7), lifted]).toEqual([0, ['even', 'odd']]);
  expect([indirect(2n ** 40n), indirect(3n)]).toEqual([2n ** 41n, 6n]);
  expect(lifted).toEqual(['even', 'odd', 'indirect', 'double']);
});

test('instances share the compiling, but not their state', () => {
  const { lifted, instantiate } = watchedModule();
  const [first, second] = [instantiate({}).exports, instantiate({}).exports];
  expect([first.count(), first.count(), second.count()]).toEqual([1, 2, 1]);
  expect(lifted).toEqual(['count']);
});

test('a function is the same object before and after it is compiled', () => {
  const { table } = watchedModule().instantiate({}).exports;
  const before = table.get(0);
  expect(before(4n)).toBe(8n);
  expect(table.get(0)).toBe(before);
});

test('a first call with almost no stack left does no harm', () => {
  const { even } = watchedModule().instantiate({}).exports;
  const callFromTheDepths = () => {
    try {
      return callFromTheDepths();
    } catch {
      return even(3);
    }
  };
  expect([callFromTheDepths(), even(4)]).toEqual([0, 1]);
});

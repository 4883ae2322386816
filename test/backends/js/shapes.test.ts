// The forms of generated code that speed and size depend on, and that they still give the right results.

import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.ts';
import { ENGINES, outcomeOf, programOf } from './engines.ts';

const textOf = (source: string) => /function f0\b[\s\S]*?\nvar R\b/.exec(compile(source).code)[0];

function expectResults(source: string, cases: [number[], unknown][]) {
  for (const [name, engine] of Object.entries(ENGINES)) {
    const { f } = engine(programOf(source)).instantiate().exports;
    for (const [args, expected] of cases)
      expect(
        outcomeOf(() => f(...args)),
        `${name}: ${args}`,
      ).toBe(expected);
  }
}

test('a choice is made before the access that uses it', () => {
  const source = `(memory 1) (func (export "f") (param i32 i32) (result i32)
    (i32.store (i32.const 8) (i32.add (select (local.get 0) (i32.const 7) (local.get 1)) (i32.const 1)))
    (i32.load8_u (i32.const 8)))`;
  expect(textOf(source)).toMatch(/ = b \? a : 7;/);
  expectResults(source, [
    [[3, 1], 4],
    [[3, 0], 8],
  ]);
});

test('a sum is wrapped before it is stored', () => {
  const source = `(memory 1) (func (export "f") (param i32) (result i32)
    (i32.store16 (i32.const 0) (i32.add (local.get 0) (i32.const 2))) (i32.load (i32.const 0)))`;
  expect(textOf(source)).toContain('a + 2 | 0, true');
  expectResults(source, [[[0x7fffffff], 1]]);
});

test('a store does the rounding of an f32', () => {
  const source = `(memory 1) (func (export "f") (param f32 f32) (result i32)
    (f32.store (i32.const 0) (f32.add (local.get 0) (local.get 1)))
    (i32.load (i32.const 0)))`;
  expect(textOf(source)).not.toContain('fround');
  expectResults(source, [
    [[2 ** 24, 1], 0x4b800000],
    [[2 ** 24, 3], 0x4b800002],
  ]);
});

describe('a truncation behind a test of its size', () => {
  const guarded = (op: string, bound: number, tested = 0) => `(func (export "f") (param f64 f64) (result i32)
    (if (result i32) (f64.lt (f64.abs (local.get ${tested})) (f64.const ${bound}))
      (then (${op} (local.get 0)))
      (else (i32.const 5))))`;

  test('has no check of its own', () => {
    const source = guarded('i32.trunc_f64_s', 2 ** 31);
    expect(textOf(source)).not.toContain('trap');
    expectResults(source, [
      [[-2147483647.5], -2147483647],
      [[2 ** 31], 5],
      [[Number.NaN], 5],
    ]);
  });

  test('still traps where the test proves too little', () => {
    expectResults(guarded('i32.trunc_f64_s', 2 ** 32), [[[2 ** 31], 'trap']]);
    expectResults(guarded('i32.trunc_f64_u', 2 ** 31), [[[-1], 'trap']]);
    expectResults(guarded('i32.trunc_f64_s', 2 ** 31, 1), [[[2 ** 31, 0], 'trap']]);
  });
});

test('a jump names its target only if it must', () => {
  const source = `(func (export "f") (param i32) (result i32) (local i32)
    (block $done
      (loop $again
        (local.set 1 (i32.add (local.get 1) (i32.const 1)))
        (block $odd (block $even (br_table $even $odd $done (i32.rem_u (local.get 0) (i32.const 3))))
          (local.set 0 (i32.div_u (local.get 0) (i32.const 3)))
          (br_if $again (local.get 0))
          (br $done))
        (local.set 0 (i32.sub (local.get 0) (i32.const 1)))
        (br $again)))
    (local.get 1))`;
  expect(textOf(source)).toMatch(/continue;/);
  expect(textOf(source)).toMatch(/break [a-z];/);
  expectResults(source, [
    [[2], 1],
    [[0], 1],
    [[7], 3],
    [[9], 4],
  ]);
});

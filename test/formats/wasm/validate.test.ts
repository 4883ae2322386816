import { expect, test } from 'vitest';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { faultIn, load } from './load.ts';

test('an error names the instruction, the types and the function', () => {
  const bytes = assemble('(func) (func $sum (result i32) (i32.add (i32.const 1) (i64.const 2)))');
  const place = `at byte 0x${bytes.indexOf(0x6a).toString(16)}`;
  const reason = 'type mismatch: instruction requires [i32 i32] but stack has [i32 i64], in function 1 "sum"';
  expect(() => load(bytes)).toThrow(`${place}: ${reason}`);
});

test.each([
  ['unknown local 3', '(func (param i32) (local i64 i64) (drop (local.get 3)))'],
  ['unknown label 1', '(func (br 1))'],
  ['type mismatch: block requires [] but stack has [i32]', '(func (i32.const 0))'],
  ['type mismatch', '(func (result i32) (if (result i32) (i32.const 0) (then (i32.const 1))))'],
  ['type mismatch', '(func unreachable i64.const 0 i32.eqz drop)'],
  ['type mismatch', '(func unreachable ref.as_non_null f32.abs drop)'],
  ['type mismatch: the callee returns [i32]', '(func $f (result i32) i32.const 0) (func return_call $f)'],
  ['type mismatch: catch gives [i32]', '(tag (param i32)) (func (try_table (catch 0 0)))'],
  [
    'uninitialized local 1',
    '(func (param (ref func)) (local (ref func)) (block (local.set 1 (local.get 0))) (drop (local.get 1)))',
  ],
  ['immutable global 0', '(global i32 (i32.const 0)) (func (global.set 0 (i32.const 1)))'],
  ['constant expression required', '(global (mut i32) (i32.const 0)) (global i32 (global.get 0))'],
  ['unknown global 1', '(global i32 (global.get 1)) (global i32 (i32.const 0))'],
  ['undeclared function reference', '(func (drop (ref.func 0)))'],
  ['alignment must not be larger than natural', '(memory 1) (func (drop (i32.load8_u align=2 (i32.const 0))))'],
  ['atomic alignment must be natural', '(memory 1) (func (drop (i32.atomic.load align=2 (i32.const 0))))'],
  ['offset out of range', '(memory 1) (func (drop (i32.load offset=0x1_0000_0000 (i32.const 0))))'],
  ['shared memory must have maximum', '(memory 1 shared)'],
  ['invalid lane index 4', '(func (param v128) (drop (i32x4.extract_lane 4 (local.get 0))))'],
  ['invalid rethrow label', '(func (try (do (rethrow 0))))'],
  ['sub type 1 has final super type 0', '(type (struct)) (type (sub 0 (struct)))'],
  ['sub type 1 does not match', '(type (sub (array (mut anyref)))) (type (sub 0 (array (mut eqref))))'],
  ['unknown type 1', '(type (struct (field (ref 1)))) (type (struct))'],
  ['duplicate export name "f"', '(func (export "f") (export "f"))'],
])('%s: %s', (reason, text) => {
  const expected = `invalid: ${reason}`;
  expect(faultIn(text).slice(0, expected.length)).toBe(expected);
});

test.each([
  ['unreachable code', '(func (result f32) unreachable select br_table 0 0)'],
  [
    'equal recursive groups',
    `(rec (type (struct (field (ref null 0))))) (rec (type (struct (field (ref null 1)))))
    (func (param (ref 0)) (result (ref 1)) (local.get 0))`,
  ],
  ['50,000 nested blocks', `(func ${'block '.repeat(50_000)} br 49999 ${'end '.repeat(50_000)})`],
  ['a 60,000-way branch', `(func (block (br_table ${'0 1 '.repeat(30_000)} 0 (i32.const 0))))`],
  ['50,000 locals', `(func (param f32) (result i64) (local ${'i32 '.repeat(49_999)} i64) (local.get 50000))`],
])('accepts %s', (_, text) => {
  expect(faultIn(text)).toBe('none');
});

test('a limit is refused by name', () => {
  expect(faultIn(`(func (param ${'i32 '.repeat(1001)}))`)).toBe(
    'limit: too many parameters: 1001, where the limit is 1000',
  );
  const chain = Array.from({ length: 64 }, (_, index) => `(type (sub ${index} (struct)))`);
  expect(faultIn(`(type (sub (struct))) ${chain.join('')}`)).toMatch(/^limit: too many supertypes above a type: 64/);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { wasm } from '../../src/formats/wasm/index.ts';
import { parseFunction } from '../../src/ir/text/parse.ts';
import { printFunction } from '../../src/ir/text/print.ts';
import { verifyFunction } from '../../src/ir/verify.ts';
import { linesOf } from './functions.ts';

test('every kind of operand, immediate and terminator survives parsing and printing', () => {
  const text = `function (i32, (ref null 3)) -> (f64, i64) {
    b0(%0: i32, %1: (ref null 3)):
      %2: i32 = i32.load [1, 8] %0
      trap_if <"a \\u003e b"> %2
      global.set [2] (ref null extern) host.string <"two words">
      switch <[[1,2]]> %2 -> b3(f64 -0), b1
    b1:
      try -> b2, b4((ref exn) caught)
    b2:
      %3: f64 = call [7] v128 255, f32 NaN
      jump -> b3(%3)
    b3(%4: f64):
      return %4, i64 -9223372036854775808
    b4(%5: (ref exn)):
      trap <"unreachable">
    }`;
  const fn = parseFunction(text);
  verifyFunction(fn);
  expect(linesOf(printFunction(fn))).toEqual(linesOf(text));
});

test.each(['c/words', 'simd/simd'])('the functions of %s.wasm parse back to themselves', (name) => {
  const { functions } = wasm.load([{ name, bytes: readFileSync(`fixtures/wasm/${name}.wasm`) }], {}).lift();
  const texts = functions.flatMap(({ build }) => (build ? [printFunction(build())] : [])).slice(0, 30);
  expect(texts.length).toBeGreaterThan(10);
  for (const text of texts) {
    const fn = parseFunction(text);
    verifyFunction(fn);
    expect(printFunction(fn)).toBe(text);
  }
});

test.each([
  ['i32.frob %0\n return', 'unknown op "i32.frob"'],
  ['return %9', '%9 is never defined'],
  ['jump -> b1', 'b1 is never defined'],
  ['%1: i32 i32.clz %0\n return', 'expected "="'],
])('the parser refuses %j', (code, reason) => {
  expect(() => parseFunction(`function (i32) -> () {\n b0(%0: i32):\n ${code}\n }`)).toThrow(reason);
});

import { expect, test } from 'vitest';
import { emitBinary } from '../../../src/backends/wasm/module.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { exportsOf, lift, textOf, through } from './through.ts';

function loopText({ load = 'i32.load', size = 4, combine = 'add', repeats = 'lt_u', extra = '' }) {
  const type = load.slice(0, 3);
  return `(memory (export "memory") 1)
    (func (export "f") (param $base i32) (param $i i32) (param $end i32) (result ${type} i32) (local $total ${type})
      (local.set $total (${type}.const 77))
      (loop $again
        (local.set $total (${type}.${combine} (local.get $total)
          (${load} offset=3 (i32.add (local.get $base) (i32.mul (local.get $i) (i32.const ${size}))))))
        ${extra}
        (br_if $again (i32.${repeats} (local.tee $i (i32.add (local.get $i) (i32.const 1))) (local.get $end))))
      (local.get $total) (local.get $i))`;
}

/** As if the code had come from a format that has no vectors. */
function vectorised(text) {
  const module = { ...lift(text), loader: { name: 'unused', description: null } };
  return emitBinary(module, { optimise: true, verify: true }).bytes;
}

const STARTS = [
  [0, 0],
  [5, 7],
  [4000, -300],
  [65000, 0],
];
const LENGTHS = [1, 2, 16, 17, 18, 32, 33, 34, 64, 65, 66, 128, 129, 130, 531, 532, 533, 534, 1000];

function outcomes(bytes) {
  const { f, memory } = exportsOf(bytes);
  new Int32Array(memory.buffer).forEach((_, index, words) => {
    words[index] = Math.imul(index * index + 1, 0x9e3779b1);
  });
  const run = (base, first, length) => {
    try {
      return f(base, first, first + length);
    } catch (error) {
      return error.message;
    }
  };
  return STARTS.flatMap(([base, first]) => LENGTHS.map((length) => run(base, first, length)));
}

test.each([
  { load: 'i32.load8_s', size: 1 },
  { load: 'i32.load8_u', size: 1, repeats: 'ne' },
  { load: 'i32.load16_s', size: 2, repeats: 'le_s' },
  { load: 'i32.load16_u', size: 2, repeats: 'lt_s' },
  { repeats: 'le_u' },
  { combine: 'xor' },
  { combine: 'or' },
  { load: 'i64.load', size: 8, repeats: 'lt_s' },
  { load: 'i64.load', size: 8, combine: 'xor' },
])('a reduction gives the same results and traps as vectors: %o', (shape) => {
  const bytes = vectorised(loopText(shape));
  expect(textOf(bytes)).toContain('v128.load');
  expect(outcomes(bytes)).toEqual(outcomes(assemble(loopText(shape))));
});

test.each([
  { size: 8 },
  { combine: 'sub' },
  { load: 'i32.load8_u', size: 1, combine: 'xor' },
  { repeats: 'gt_s' },
  { extra: '(i32.store (local.get $base) (local.get $i))' },
  { extra: '(local.set $end (i32.sub (local.get $end) (i32.const 1)))' },
])('another loop is left alone: %o', (shape) => {
  expect(textOf(vectorised(loopText(shape)))).not.toContain('v128');
});

test('WebAssembly without vectors gets none', () => {
  expect(textOf(through(loopText({})))).not.toContain('v128');
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { captureOutput, createWasi } from '../../../runtime/wasi/index.ts';
import { splitFunction } from '../../../src/backends/js/split/index.ts';
import { sizeOfBlock } from '../../../src/backends/js/split/size.ts';
import { verifyFunction } from '../../../src/ir/verify.ts';
import { codeOf } from '../../ir/functions.ts';
import { compiledWith, outcomeOf, programOf } from './engines.ts';

const SPLIT = { splitThreshold: 400 };

const repeat = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join('\n');
const stir = (index: number) => `(local.set $x (i32.add (i32.mul (local.get $x) (i32.const 31)) (i32.const ${index})))`;
const whenBit = (bit: number, code: string) => `(if (i32.and (local.get $x) (i32.const ${1 << bit})) (then ${code}))`;

const SHAPES = {
  'straight-line code': `(func (export "f") (param $x i32) (result i32) ${repeat(100, stir)} local.get $x)`,
  'an interpreter loop': `(func (export "f") (param $x i32) (result i32) (local $steps i32)
    (loop $next
      (if (i32.eq (local.tee $steps (i32.add (local.get $steps) (i32.const 1))) (i32.const 50))
        (then (return (local.get $x))))
      ${'block '.repeat(40)} (br_table ${repeat(40, String)} (i32.rem_u (local.get $x) (i32.const 40)))
      ${repeat(40, (index) => `end ${stir(index)} ${repeat(4, stir)} ${index % 3 ? 'br $next' : ''}`)})
    local.get $x)`,
  'early returns of several wide results': `(func (export "f") (param $x i32) (result i64 f64 i32) (local $wide i64)
    ${repeat(
      20,
      (index) => `${stir(index)} (local.set $wide (i64.mul (i64.extend_i32_s (local.get $x)) (i64.const 0x123456789)))
        ${whenBit(5, whenBit(9, '(return (local.get $wide) (f64.convert_i32_u (local.get $x)) (local.get $x))'))}`,
    )}
    local.get $wide f64.const 0 i32.const 0)`,
  'throws and traps under a handler': `(tag $tag (param i32))
    (func $risk (param $x i32) ${whenBit(4, whenBit(7, whenBit(2, '(throw $tag (local.get $x))')))})
    (func (export "f") (param $x i32) (result i32)
      (block $caught (result i32)
        (try_table (catch $tag $caught) ${repeat(20, (index) => `${stir(index)} (call $risk (local.get $x))`)})
        unreachable)
      local.get $x i32.add)`,
  'tail calls': `(func $other (param $x i32) (result i32) (i32.xor (local.get $x) (i32.const -1)))
    (func (export "f") (param $x i32) (result i32)
      ${repeat(30, (index) => `${stir(index)} ${whenBit(6, whenBit(8, '(return_call $other (local.get $x))'))}`)}
      local.get $x)`,
};

const functionCount = (code: string) => code.match(/\bfunction\b/g).length;

test.each(Object.entries(SHAPES))('a function with %s is split and does the same', (_, text) => {
  const program = programOf(text);
  expect(functionCount(codeOf(program.lift(), SPLIT))).toBeGreaterThan(functionCount(codeOf(program.lift())) + 2);
  const [expected, actual] = [program.interpret(), compiledWith(SPLIT)(program)].map((executable) => {
    const { f } = executable.instantiate({}).exports;
    return Array.from({ length: 60 }, (_, input) => outcomeOf(() => f(input * 7919)));
  });
  expect(actual).toEqual(expected);
});

test.each(['straight-line code', 'an interpreter loop'])(
  'every piece of %s is about as small as was asked',
  (shape) => {
    const fn = programOf(SHAPES[shape]).lift().functions[0].build();
    const pieces = [fn, ...splitFunction(fn, 1500)];
    expect(pieces.length).toBeGreaterThan(1);
    for (const piece of pieces) {
      verifyFunction(piece);
      expect(piece.blocks.reduce((size, block) => size + sizeOfBlock(block), 0)).toBeLessThan(1600);
    }
  },
);

test('a part is given a real number even for an entry that is not taken', () => {
  const cases = repeat(20, (index) => `end ${repeat(4, stir)} ${index % 2 ? '(return (local.get $x))' : ''}`);
  const program = programOf(`(func (param $x i32) (result i32)
    ${'block '.repeat(20)} (br_table ${repeat(20, String)} (local.get $x)) ${cases})`);
  const fn = program.lift().functions[0].build();
  const edges = [fn, ...splitFunction(fn, 1500)].flatMap(({ blocks }) => blocks).flatMap((block) => block.edges);
  expect(edges.flatMap(({ args }) => args.map(({ op }) => op))).not.toContain('unused');
});

test('a C program still runs when it is split small', () => {
  const stdout = captureOutput();
  const wasi = createWasi({ args: ['pi', '20'], stdout });
  const program = programOf(readFileSync('fixtures/wasm/c/pi.wasm'));
  wasi.start(compiledWith(SPLIT)(program).instantiate(wasi.imports));
  expect(stdout.text()).toBe('3.14159265358979323846\n');
});

import { describe, expect, test } from 'vitest';
import { compileModule } from '../../../src/compiler.ts';
import { liftModule } from '../../../src/formats/wasm/lift/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { load } from '../../formats/wasm/load.ts';

const PAGE = 65536;
const LOADS = [
  'i32.load',
  'i32.load8_s',
  'i32.load8_u',
  'i32.load16_s',
  'i32.load16_u',
  'i64.load',
  'f32.load',
  'f64.load',
];
const STORES = ['i32.store', 'i32.store8', 'i32.store16', 'i64.store', 'f32.store', 'f64.store'];
const OFFSETS = [0, 3, 8, 1000];
const ADDRESSES = [
  0,
  1,
  6,
  16,
  PAGE - 1008,
  PAGE - 16,
  PAGE - 12,
  PAGE - 8,
  PAGE - 7,
  PAGE - 4,
  PAGE - 1,
  PAGE,
  -1,
  -8,
];

/** Starts as a function does that can resume in its middle. */
const resumable = (name, type, body) => `(func (export "${name}") (param $at i32) (param $resume i32) ${type}
  (block (block (block (block (br_table 0 1 2 3 (local.get $resume))) (call $idle)) (call $idle)) (call $idle)) ${body})`;

const accesses = OFFSETS.flatMap((offset) => [
  ...LOADS.map((op) => [`${op} ${offset}`, `(result ${op.slice(0, 3)})`, `(${op} offset=${offset} (local.get $at))`]),
  ...STORES.map((op) => [
    `${op} ${offset}`,
    '',
    `(${op} offset=${offset} (local.get $at) (${op.slice(0, 3)}.const -2))`,
  ]),
  [`low half ${offset}`, '(result i32)', `(i32.wrap_i64 (i64.load offset=${offset} (local.get $at)))`],
]);

const SOURCE = `(module (import "host" "idle" (func $idle)) (memory (export "memory") 1)
  ${accesses.map((access) => resumable(...access)).join('\n')}
  (func (export "copy") (param i32 i32 i32) (memory.copy (local.get 0) (local.get 1) (local.get 2)))
  (func (export "fill") (param i32 i32 i32) (memory.fill (local.get 0) (local.get 1) (local.get 2)))
  (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0))))`;

const IMPORTS = { host: { idle() {} } };

function compiledCode({ size, ...options }) {
  const module = liftModule(load(SOURCE));
  const functions = module.functions.map((declaration) => ({ ...declaration, size: size ?? declaration.size }));
  return compileModule({ ...module, functions }, { ...options, module: 'function-body' }).code;
}

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    return error.name;
  }
}

/** Runs the calls on memory that holds no NaN, and gives all that can be seen. */
function observe({ exports }, calls) {
  new Uint8Array(exports.memory.buffer).set(Uint8Array.from({ length: PAGE }, (_, i) => (i * 37) % 120));
  const outcomes = calls.map(([name, ...args]) =>
    name === 'buffer'
      ? exports.memory.buffer.byteLength
      : `${name} ${args}: ${outcomeOf(() => exports[name](...args))}`,
  );
  return { outcomes, memory: Buffer.from(exports.memory.buffer).toString('latin1') };
}

test('only a large module of resumable functions uses accessors', () => {
  expect(compiledCode({ size: 1e6 })).toContain('accessorOf');
  expect(compiledCode({})).not.toContain('accessorOf');
});

describe.each([
  ['a view', {}],
  ['accessors', { size: 1e6 }],
  ['typed arrays', { jit: false }],
])('through %s', (_, options) => {
  const { instantiate } = new Function(compiledCode(options))();
  const agreesWithNative = (calls) => {
    const native = new WebAssembly.Instance(new WebAssembly.Module(assemble(SOURCE)), IMPORTS);
    expect(observe(instantiate(IMPORTS), calls)).toEqual(observe(native, calls));
  };
  const everyAccess = accesses.flatMap(([name]) => ADDRESSES.map((address) => [name, address, 0]));

  test('accesses agree with native at any alignment and at the edges', () => agreesWithNative(everyAccess));

  test('accesses follow growth, whether or not the host takes the buffer', () => {
    const grow = ['grow', 1];
    const probe = [1, 2, 3, 4, 5, 6].flatMap((pages) => [
      ['i32.load 8', pages * PAGE - 12, 0],
      ['i32.store 8', pages * PAGE - 12, 0],
    ]);
    agreesWithNative([grow, ...probe, grow, ['buffer'], ...probe, grow, ...probe, ['buffer'], grow, grow, ...probe]);
  });

  test('copies and fills agree with native, overlapping or out of bounds', () => {
    const starts = [100, 101, 103, 108, 160, PAGE - 64, PAGE - 5, PAGE, PAGE + 1, -1];
    const lengths = [0, 1, 3, 4, 5, 9, 63, 64, 65, -1];
    const copies = starts.flatMap((to) =>
      starts.flatMap((from) => lengths.map((length) => ['copy', to, from, length])),
    );
    agreesWithNative(copies);
    agreesWithNative(
      starts.flatMap((start) => lengths.toReversed().map((length) => ['fill', start, 0x180 + length, length])),
    );
  });
});

import { readFileSync } from 'node:fs';
import { parseExpressionAt } from 'acorn';
import { describe, expect, it } from 'vitest';
import { compileModule } from '../../../src/compiler.ts';
import { wasm } from '../../../src/formats/wasm/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { INPUT_BYTES, randomSource, VECTOR_INSTRUCTIONS, vectorProgram } from './vector-programs.ts';

const load = (bytes) => wasm.load([{ name: undefined, bytes }], {});
const codeOf = (program, options) =>
  compileModule(program.lift(), { module: 'function-body', verify: true, ...options }).code;
const instanceOf = (program, options) => new Function(codeOf(program, options))().instantiate({}).exports;
const compileText = (text, options?) => instanceOf(load(assemble(text)), options);
const hex = (memory, start, length) => Buffer.from(memory.buffer, start, length).toString('hex');

/** The code of the function called `$f`. */
function bodyOf(text) {
  const code = codeOf(load(assemble(text)), {});
  const { start, end } = parseExpressionAt(code, code.indexOf('function f$'), { ecmaVersion: 2020 });
  return code.slice(start, end);
}

function expectAgreement(seed, instruction, options) {
  const random = randomSource(seed);
  const text = vectorProgram(random, instruction, options.exactNan);
  const program = load(assemble(text));
  const engines = [program.interpret().instantiate({}).exports, instanceOf(program, options)];
  for (let trial = 0; trial < 4; trial++) {
    const input = random.bytes(INPUT_BYTES);
    const [expected, actual] = engines.map(({ memory, run }) => {
      new Uint8Array(memory.buffer).set(input);
      run(trial);
      return hex(memory, INPUT_BYTES, 1024);
    });
    expect(actual, text).toBe(expected);
  }
}

describe('random programs agree with the interpreter', () => {
  const rounds = Number(process.env.VECTOR_ROUNDS ?? 1);
  it.each([
    [{ exactNan: true }, 1],
    [{ exactNan: false }, 2],
    [{ exactNan: false, optimise: false }, 3],
  ])('%j', (options, stride) => {
    for (let round = 0; round < rounds; round++) {
      for (const [index, instruction] of VECTOR_INSTRUCTIONS.entries()) {
        if ((index + round) % stride === 0) expectAgreement(1000 * (4 * round + stride) + index, instruction, options);
      }
    }
  });
});

it("gives native's checksums for vectorised C", () => {
  const bytes = readFileSync(new URL('../../../fixtures/wasm/simd/simd.wasm', import.meta.url));
  const checksums = ({ memory, ...kernels }) => Object.entries(kernels).map(([name, run]) => [name, run(3)]);
  const native = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  expect(checksums(instanceOf(load(bytes), {}))).toEqual(checksums(native));
});

describe('memory', () => {
  const { memory, store, firstLane, unused } = compileText(`(memory (export "memory") 1)
    (func (export "store") (param i32) (v128.store (local.get 0) (v128.const i64x2 -1 -1)))
    (func (export "firstLane") (param i32) (result i32) (i8x16.extract_lane_u 0 (v128.load (local.get 0))))
    (func (export "unused") (param i32) (drop (v128.load64_splat (local.get 0))))`);

  it('is untouched by a store that traps', () => {
    expect(() => store(65521)).toThrow('out of bounds memory access');
    expect(() => store(-4)).toThrow('out of bounds memory access');
    expect(hex(memory, 65520, 16) + hex(memory, 0, 16)).toBe('00'.repeat(32));
  });

  it('is checked to the end of a load whose lanes are dead', () => {
    expect(firstLane(65520)).toBe(0);
    expect(() => firstLane(65521)).toThrow('out of bounds memory access');
    expect(() => unused(65529)).toThrow('out of bounds memory access');
  });
});

it('keeps a signalling NaN that passes through a loop of float arithmetic untouched', () => {
  const { memory, f } = compileText(`(memory (export "memory") 1) (data (i32.const 0) "\\01\\00\\80\\ff")
    (func (export "f") (param $n i32) (local $sum v128)
      (local.set $sum (v128.load (i32.const 0)))
      (block $done (loop $again
        (br_if $done (i32.eqz (local.get $n)))
        (local.set $sum (f32x4.add (local.get $sum) (local.get $sum)))
        (local.set $n (i32.sub (local.get $n) (i32.const 1)))
        (br $again)))
      (v128.store (i32.const 16) (local.get $sum)))`);
  f(0);
  expect(hex(memory, 16, 4)).toBe('010080ff');
});

it('takes a chain of any length', () => {
  const step = 'local.get 1 i32x4.add i32.const 1 i32x4.shl local.get 1 v128.xor ';
  const { f } = compileText(`(func (export "f") (param i32) (result i32) (local v128)
    (local.tee 1 (i32x4.splat (local.get 0))) ${step.repeat(3000)} i32x4.extract_lane 2)`);
  let expected = 7;
  for (let index = 0; index < 3000; index++) expected = ((expected + 7) << 1) ^ 7;
  expect(f(7)).toBe(expected);
});

describe('the code', () => {
  it('has nothing for a shuffle or for dead lanes', () => {
    const body = bodyOf(`(memory 1) (func $f (export "f") (param i32) (result f32) (local v128)
      (local.tee 1 (f32x4.sqrt (v128.load (local.get 0))))
      (i8x16.shuffle 12 13 14 15 8 9 10 11 4 5 6 7 0 1 2 3 (local.get 1))
      f32x4.extract_lane 0)`);
    expect(body.match(/get\w+|sqrt/g)).toEqual(['sqrt', 'getFloat32']);
  });

  it('carries a float accumulator round a loop as floats', () => {
    const body = bodyOf(`(memory 1) (func $f (export "f") (param $p i32) (local $sum v128)
      (loop $again
        (local.set $sum (f64x2.add (local.get $sum) (v128.load (local.get $p))))
        (br_if $again (local.tee $p (i32.sub (local.get $p) (i32.const 16)))))
      (v128.store (i32.const 0) (local.get $sum)))`);
    expect(body.match(/[gs]et\w+|cell\w+/g)).toEqual(['getFloat64', 'getFloat64', 'setFloat64', 'setFloat64']);
  });
});

// scripts/check-scaling.mjs times these kinds of module at full size. Here they are just large enough to overflow a
// stack, or to take the paths that large ones do.

import { expect, test } from 'vitest';
import { LARGE_MODULES } from '../../../scripts/large-modules.mjs';
import { loadAsWasm } from '../../../src/compiler.ts';
import { compiledWith, programOf } from './engines.ts';

const resultsOn = (executable) => [0, 5, 101].map((input) => executable.instantiate({}).exports.run(input));

test.each(Object.keys(LARGE_MODULES))('%s does as the interpreter does', (name) => {
  const program = programOf(LARGE_MODULES[name][1](120));
  expect(resultsOn(compiledWith({ splitThreshold: 2000 })(program))).toEqual(resultsOn(program.interpret()));
});

test('blocks may nest deeper than any stack', () => {
  const depth = 12_000;
  const program = programOf(`(func (export "run") (param i32) (result i32)
    ${'block local.get 0 br_if 0 '.repeat(depth)} i32.const 7 local.set 0 ${'end '.repeat(depth)} local.get 0)`);
  expect(resultsOn(compiledWith({ optimise: false, verify: false })(program))).toEqual([7, 5, 101]);
});

test('long data arrives unchanged, with a NUL before a digit at every other place', () => {
  const data = `x${'\\001'.repeat(20_000)}`;
  const program = programOf(`(memory (export "memory") 1) (data (i32.const 0) "${data}")`);
  const { memory } = compiledWith({})(program).instantiate().exports;
  expect(Buffer.from(memory.buffer, 0, 40_001).toString()).toBe(`x${'\x001'.repeat(20_000)}`);
});

const LOCALS = 800;

/** Sets locals of every type, with a chance to `leave` after each, and then stores them all. */
function manyLiveLocals(leave: string) {
  const types = ['i32', 'i64', 'f32', 'f64', 'v128'];
  const each = (text: (type: string, local: number) => string) =>
    Array.from({ length: LOCALS }, (_, index) => text(types[index % types.length], index + 1)).join('\n');
  const step = (type: string, local: number) =>
    `(local.set ${local} (${type}.load (i32.const ${4 * (local % 4)}))) (i32.eq (local.get 0) (i32.const ${local})) ${leave}`;
  return `(memory (export "memory") 1) (tag $tag)
    (func (export "run") (param i32) (local ${each((type) => type)})
      try ${each(step)} catch_all end
      ${each((type, local) => `(${type}.store (i32.const ${16 * local}) (local.get ${local}))`)})
    (func $fail (param i32) (if (local.get 0) (then (throw $tag))))`;
}

test.each([
  ['JavaScript', 'call $fail', compiledWith({})],
  ['WebAssembly', 'br_if 0', (program) => loadAsWasm(program.lift(), { verify: true })],
])('locals that are too costly to make SSA values keep their bits in %s', (_, leave, compile) => {
  const program = programOf(manyLiveLocals(leave));
  expect(program.lift().functions[0].build().blocks[0].body[0].op).toBe('slots.new');
  const executables = [program.interpret(), compile(program)];
  for (const leaveAt of [0, LOCALS - 7]) {
    const [expected, actual] = executables.map((executable) => {
      const { memory, run } = executable.instantiate({}).exports;
      const signallingNans = [0x7f800001, 0xfff00001, 0x7ff00002, 0xff800003];
      new Uint32Array(memory.buffer).set(signallingNans);
      run(leaveAt);
      return Buffer.from(memory.buffer).toString('hex');
    });
    expect(actual).toBe(expected);
  }
});

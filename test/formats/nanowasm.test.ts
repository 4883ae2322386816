import { expect, test } from 'vitest';
import { hex, toolsFor } from './machine-tools.ts';

const { assemble, disassemble, fixture, load, onEachEngine, run, testGeneratedPrograms, testTextVariants } =
  toolsFor('nanowasm');

const CHOOSE = fixture('choose');
const settings = { local: ['i32', 'i64=-2'], global: ['mut:f64=0.5', 'f32=0.1'] };

const EVERY_INSTRUCTION = `nop
i32.const 4294967295
local.set 0
i64.const 64
local.get 1
local.get 0
select
f64.const -0
global.set 0
f32.const nan:0x1
drop
global.get 1
`;

test('every instruction has its encoding, and constants are unsigned', () => {
  const bytes = hex('01 41ffffffff0f 2100 4240 2001 2000 1b 440000000000000080 2400 430100807f 1a 2301');
  expect(assemble(EVERY_INSTRUCTION)).toEqual(bytes);
  expect(disassemble(bytes)).toBe(EVERY_INSTRUCTION);
  expect(run(bytes, { settings }).output).toBe(
    'stack: (i64.const 64) (f32.const 0.1)\nlocals: (i32.const -1) (i64.const -2)\nglobals: (f64.const -0) (f32.const 0.1)\n',
  );
});

test('arguments are values for the locals', () => {
  expect(run(CHOOSE, { settings, args: ['1'] }).output).toContain('globals: (f64.const 1.25)');
  expect(run(CHOOSE, { settings, args: ['0'] }).output).toContain('globals: (f64.const -Infinity)');
  expect(() => run(CHOOSE, { settings, args: ['1.5'] })).toThrow('the argument "1.5" is no i32');
});

test('globals last from run to run, and locals do not', () => {
  const twice = (executable) => {
    const { exports } = executable.instantiate({ globals: [9] });
    return [exports.run(1, 5n), exports.run()];
  };
  expect(onEachEngine(CHOOSE, twice, settings)).toEqual([
    { stack: [9], locals: [1, 5n], globals: [1.25, Math.fround(0.1)] },
    { stack: [1.25], locals: [0, -2n], globals: [-Infinity, Math.fround(0.1)] },
  ]);
});

test.each([
  ['nop\n drop', '2:2: type mismatch: drop requires [t] but stack has []'],
  ['local.get 0 local.get 1 local.get 0 select', '1:37: type mismatch: select requires [i32 i32 i32] but stack has'],
  ['i32.const 1 local.set 1', '1:13: type mismatch: local.set requires [i64] but stack has [i32]'],
  ['local.get 2', '1:1: unknown local 2'],
  ['f32.const 1 global.set 1', '1:13: immutable global 1'],
  ['nop i32.add', '1:5: unexpected token i32.add, expected an instruction of NanoWasm'],
  ['(drop (i32.const 1)', '1:1: unexpected end of the text: this parenthesis is never closed'],
  ['i32.const 4294967296', '1:11: constant out of range'],
  [hex('01 6a'), 'at byte 0x1: NanoWasm has no opcode 0x6a'],
  [hex('41 ffffffff7f'), 'at byte 0x1: integer too large'],
  [hex('44 0000'), 'at byte 0x3: unexpected end'],
])('%j is refused', (program, message) => {
  expect(() => load(program, settings)).toThrow(message);
});

test('a bad declaration is refused', () => {
  expect(() => load('nop', { local: ['mut:i32'] })).toThrow('--local takes TYPE[=VALUE]');
  expect(() => load('nop', { global: ['i32=x'] })).toThrow('--global: "x" is no i32');
});

testTextVariants(CHOOSE, ';;');
testGeneratedPrograms(40);

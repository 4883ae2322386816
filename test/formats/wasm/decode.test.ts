import { expect, test } from 'vitest';
import { InstructionCursor } from '../../../src/formats/wasm/decode/cursor.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { INSTRUCTIONS } from '../../../src/wasm-binary/instructions/index.ts';
import { faultIn, load } from './load.ts';

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const section = (id: number, ...contents: number[]) => [id, contents.length, ...contents];
const binary = (...sections: number[][]) => Uint8Array.from([...HEADER, ...sections.flat()]);
const withBody = (...body: number[]) =>
  binary(section(1, 1, 0x60, 0, 0), section(3, 1, 0), section(10, 1, body.length, ...body));
const nameSection = (...contents: number[]) => section(0, 4, ...Buffer.from('name'), ...contents);

test('no two instructions share a name or an opcode', () => {
  expect(new Set(INSTRUCTIONS.map(({ name }) => name)).size).toBe(INSTRUCTIONS.length);
  expect(new Set(INSTRUCTIONS.map(({ prefix, code }) => `${prefix} ${code}`)).size).toBe(INSTRUCTIONS.length);
});

test('imports come first in each index space', () => {
  const module = load(`
    (import "a" "g" (global i64)) (import "a" "f" (func)) (import "b" "f" (func (param i32)))
    (global (mut f32) (f32.const 1)) (func $own (local i32 i32 i64))
    (memory i64 1 0x1_0000_0000 shared) (data (i64.const 3) "hi")`);
  expect(module.imports.map(({ kind, index }) => `${kind} ${index}`)).toEqual(['global 0', 'function 0', 'function 1']);
  expect(module.functions.map(({ body }) => body?.locals)).toEqual([
    undefined,
    undefined,
    [
      { count: 2, type: 'i32' },
      { count: 1, type: 'i64' },
    ],
  ]);
  expect(module.globals).toMatchObject([
    { type: 'i64', init: undefined },
    { type: 'f32', mutable: true },
  ]);
  expect(module.memories).toMatchObject([{ address: 'i64', minimum: 1n, maximum: 2n ** 32n, shared: true }]);
  expect([...module.data[0].bytes]).toEqual([0x68, 0x69]);
  expect(module.functionNames.get(2)).toBe('own');
});

test('a damaged name section gives no names, and is kept with its position', () => {
  const module = load(binary(section(1, 0), nameSection(1, 4, 1, 0, 1, 0xff), section(3, 0)));
  expect(module.functionNames.size).toBe(0);
  expect(module.customSections).toMatchObject([{ name: 'name', after: 'type' }]);
  expect(load(binary(nameSection(1, 4, 1, 0, 1, 0x66))).functionNames.get(0)).toBe('f');
});

test('the cursor gives immediates, floats as bits, and file offsets', () => {
  const bytes = assemble(`(memory 1) (memory i64 1) (func
    f32.const -nan:0x1 drop i64.const -2 i32.load16_u 1 offset=0x1_0000_0004 align=1 br_table 0 0 0)`);
  const cursor = new InstructionCursor(load(bytes).functions[0].body);
  expect([cursor.next().name, cursor.low]).toEqual(['f32.const', 0xff800001 | 0]);
  expect([cursor.next().name, bytes[cursor.offset]]).toEqual(['drop', 0x1a]);
  expect([cursor.next().name, cursor.low, cursor.high]).toEqual(['i64.const', -2, -1]);
  expect([cursor.next().width, cursor.index, cursor.align, cursor.memoryOffset]).toEqual([2, 1, 0, 2 ** 32 + 4]);
  expect([cursor.next().name, cursor.labels, cursor.done]).toEqual(['br_table', [0, 0], false]);
  expect([cursor.next().name, cursor.done]).toEqual(['end', true]);
});

test.each([
  ['malformed: magic header not detected', Uint8Array.from([1, 2, 3, 4, 1, 0, 0, 0])],
  ['malformed: unknown binary version 2', Uint8Array.from([...HEADER.slice(0, 4), 2, 0, 0, 0])],
  ['unsupported: this is a WebAssembly component', Uint8Array.from([...HEADER.slice(0, 4), 13, 0, 1, 0])],
  ['malformed: malformed section id 14', binary(section(14))],
  ['malformed: unexpected content after last section', binary(section(3, 0), section(1, 0))],
  ['malformed: section size mismatch', binary(section(1, 0, 0))],
  ['malformed: length out of bounds: 4294967295', binary(section(1, 0xff, 0xff, 0xff, 0xff, 0x0f))],
  ['malformed: function and code section have inconsistent lengths', binary(section(3, 1, 0))],
  ['malformed: illegal opcode fc 7f', withBody(0, 0xfc, 0x7f, 0x0b)],
  ['malformed: END opcode expected', withBody(0, 0x05, 0x0b)],
  ['malformed: section size mismatch: code follows', withBody(0, 0x0b, 0x01)],
  ['malformed: data count section required', withBody(0, 0xfc, 9, 0, 0x0b)],
  ['limit: too many locals in a function: 2097151', withBody(1, 0xff, 0xff, 0x7f, 0x7f, 0x0b)],
])('%s', (expected, bytes) => {
  expect(faultIn(bytes).slice(0, expected.length)).toBe(expected);
});

test('accepts 100,000 functions', () => {
  const threeBytes = (value: number) => [(value & 0x7f) | 0x80, ((value >> 7) & 0x7f) | 0x80, value >> 14];
  const repeated = (id: number, entry: string) =>
    Buffer.concat([
      Buffer.from([id, ...threeBytes(3 + 100_000 * entry.length), ...threeBytes(100_000)]),
      Buffer.from(entry.repeat(100_000)),
    ]);
  const bytes = Buffer.concat([binary(section(1, 1, 0x60, 0, 0)), repeated(3, '\0'), repeated(10, '\x02\0\x0b')]);
  expect(load(bytes).functions.length).toBe(100_000);
});

test('a file that is cut off inside a section is malformed', () => {
  const bytes = assemble('(memory 1) (func (export "f") (result i32) (i32.const 1000)) (data (i32.const 0) "abc")');
  const verdicts = Array.from(bytes, (_, length) => faultIn(bytes.subarray(0, length)).split(':')[0]);
  // Whole modules: the header alone, with the types, and with all but the data.
  expect(verdicts.filter((verdict) => verdict !== 'malformed')).toEqual(['none', 'none', 'none']);
});

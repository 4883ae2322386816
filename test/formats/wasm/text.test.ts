import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeModule } from '../../../src/formats/wasm/decode/index.ts';
import { assemble, assembleWithPositions } from '../../../src/formats/wasm/text/assemble.ts';
import { disassemble } from '../../../src/formats/wasm/text/disassemble.ts';
import { validateModule } from '../../../src/formats/wasm/validate/index.ts';
import { INSTRUCTIONS } from '../../../src/wasm-binary/instructions/index.ts';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const onHost = (text) => new WebAssembly.Instance(new WebAssembly.Module(assemble(text))).exports;

describe('assemble', () => {
  it('writes the expected bytes', () => {
    expect(hex(assemble('(func (export "f") (param i32) (result i32) (i32.add (local.get 0) (i32.const -65)))'))).toBe(
      '0061736d01000000' + '01060160017f017f' + '03020100' + '07050101660000' + '0a0a010800200041bf7f6a0b',
    );
  });

  it('makes modules that the host runs', () => {
    const { sum, memory } = onHost(`
      (module $m (@ignored (by "every)one"))
        (memory (export "memory") (data "a\\n\\u{e9}\\ff" "é"))
        (table funcref (elem $"add two"))
        (func (export "sum") (param $n i32) (result i32) (local $total i32)
          (loop $again (; (; nested ;) ;)
            (local.set $total (call_indirect (param i32 i32) (result i32) (local.get $total) (local.get $n) (i32.const 0)))
            (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
          local.get $total)
        (func $"add two" (param i32 i32) (result i32) local.get 0 local.get 1 i32.add))`);
    expect(sum(10)).toBe(55);
    expect(hex(new Uint8Array(memory.buffer, 0, 8))).toBe('610ac3a9ffc3a900');
  });

  it.each([
    ['(func (if $l (br_if 0) (then (br $l)) (else nop)))', '(func br_if 0 if br 0 else nop end)'],
    ['(func block $a block $a br $a end $a br $a end)', '(func block block br 0 end br 0 end)'],
    ['(tag) (func (try (do nop) (catch 0) (catch_all)))', '(tag) (func try nop catch 0 catch_all end)'],
    ['(func (block $b (try $t (do) (delegate $b))))', '(func block try delegate 0 end)'],
    ['(func (block $b (try_table $t (catch_all $b))))', '(func block try_table (catch_all 0) end end)'],
    ['(func (param i32)) (type (func (param i32)))', '(type (func (param i32))) (func (type 0))'],
    ['(type (sub (func))) (func)', '(type (sub (func))) (type (func)) (func (type 1))'],
    ['(memory i64 (data "a"))', '(memory i64 1 1) (data (memory 0) (offset i64.const 0) "a")'],
    ['(func (export "a") (import "m" "n"))', '(import "m" "n" (func)) (export "a" (func 0))'],
    ['(elem (i32.const 0) 0)', '(elem (table 0) (offset (i32.const 0)) func 0)'],
    ['(func v128.load8_lane 1 i64.load)', '(func v128.load8_lane 0 offset=0 align=1 1 i64.load 0 align=8)'],
    ['(func table.init 1 memory.copy)', '(func table.init 0 1 memory.copy 0 0)'],
    ['(func v128.const i16x8 1 0 -1 0 0 0 0 0x3f80)', '(func v128.const i32x4 1 0xffff 0 0x3f800000)'],
  ])('expands %s', (short, long) => {
    expect(hex(assemble(short))).toBe(hex(assemble(long)));
  });

  it.each([
    ['(func\n  i32.cnst 1)', 'line 2, column 3: unknown operator i32.cnst, expected an instruction'],
    ['(func call $nowhere)', 'line 1, column 12: unknown func $nowhere'],
    ['(func $f) (func $f)', 'line 1, column 17: duplicate func $f'],
    ['(module\n  (func (nop)', 'line 2, column 3: unexpected end of the text: this parenthesis is never closed'],
    ['(func block)', 'line 1, column 12: unexpected token ), expected end'],
    ['(func (drop i32.const 0))', 'line 1, column 13: unexpected token i32.const, expected a folded instruction'],
    ['(func i32.const 4294967296)', 'line 1, column 17: constant out of range: 4294967296'],
    ['(data "a\\q")', 'line 1, column 9: illegal escape in a string'],
    ['(data "a)\n', 'line 1, column 7: unclosed string'],
    ['(func) (; ', 'line 1, column 8: unclosed comment'],
    ['(func\u00a0)', 'line 1, column 6: illegal character U+00A0'],
    ['(func call $"a\\nb")', 'line 1, column 12: unknown func $a\\0ab'],
    ['(module) (module)', 'line 1, column 10: unexpected token (module, expected the end of the text'],
  ])('refuses %j', (text, message) => {
    expect(() => assemble(text)).toThrow(message);
  });

  it.each([
    ['(func (result i32)\n  (i32.add\n    (i32.const 1)\n    (i64.const 2)))', { line: 2, column: 3 }],
    ['(func)\n(func nop\n   local.get 3)', { line: 3, column: 4 }],
    ['(func)\n (export "a" (func 7))', { line: 2, column: 2 }],
    ['(func)\n(memory 2 1)', { line: 2, column: 1 }],
  ])('leads from a validation error back to the text (%#)', (text, position) => {
    const { bytes, positionOf } = assembleWithPositions(text);
    expect.assertions(1);
    try {
      validateModule(decodeModule(bytes));
    } catch (error) {
      expect(positionOf(error.place.offset)).toEqual(position);
    }
  });

  it('takes any depth, and prints it with bounded indentation', () => {
    const depth = 50_000;
    const blocks = assemble(`(func (block $out ${'(block (br $out) '.repeat(depth)}${')'.repeat(depth)}))`);
    const text = disassemble(blocks);
    expect(text.length).toBeLessThan(150 * depth);
    expect(hex(assemble(text))).toBe(hex(blocks));
    const sum = `${'(i32.add '.repeat(depth)}(i32.const 0)${' (i32.const 1))'.repeat(depth)}`;
    expect(onHost(`(func (export "f") (result i32) ${sum})`).f()).toBe(depth);
  });
});

describe('disassemble', () => {
  const canonical = `(module $sample
  (rec
    (type $node (sub (struct (field $next (mut (ref null $node))) (field i8 f32))))
    (type (;1;) (array i16)))
  (type $binary (func (param i32 i64) (result i32)))
  (import "env" "a \\"b\\"" (func $twin (type $binary) (param i32 i64) (result i32)))
  (table (;0;) i64 1 2 (ref func) (ref.func $twin))
  (memory (;0;) 1 2 shared)
  (global $"two words" (mut f32) (f32.const -nan:0x1))
  (export "f" (func $twin#1))
  (elem (;0;) (i64.const 0) func $twin)
  (elem (;1;) declare funcref (ref.null func))
  (func $twin#1 (@name "twin") (type $binary) (param $x i32) (param i64) (result i32)
    (local f64 f64)
    local.get $x
    if $I0 (result i32)
      loop $L1
        br_table $L1 $I0 2
      end
    else
      struct.get $node $next
      i32.load offset=8 align=1
    end)
  (data (;0;) (offset i32.const 1 i32.const 2 i32.add) "hi\\00\\n")
  (@custom "dylink.0" (before first) "\\01"))
`;

  it('prints names, labels and custom sections', () => {
    expect(disassemble(assemble(canonical))).toBe(canonical);
  });

  it('keeps a damaged name section as it is', () => {
    expect(disassemble(assemble('(@custom "name" "\\01\\7f")'))).toContain(
      '(@custom "name" (before first) "\\01\\7f")',
    );
  });

  it('prints every instruction as it was written', () => {
    const bytes = '0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 31';
    const immediates = {
      ...{ none: '', zeroByte: '', labelTable: '7 8 9', indirect: '1 (type 2)', heapType: '(ref 3)' },
      ...{ memarg: '1 offset=4294967296 align=32', memargLane: 'offset=2 3', shuffle: bytes },
      ...{ v128: 'i32x4 0x00000001 0x00000002 0x00000003 0xffffffff', valueTypes: '(result exnref)' },
      ...{ branchCast: '9 anyref (ref i31)', i64: '-9223372036854775808', f32: '0.1', f64: '5e-324' },
    };
    const isStructural = ({ name, immediates }) =>
      /^(end|else|catch|catch_all|delegate)$/.test(name) || immediates === 'block' || immediates === 'tryTable';
    const lines = INSTRUCTIONS.filter((instruction) => !isStructural(instruction)).map(
      ({ name, text, immediates: kind }) => {
        if (name === 'ref.null') return 'ref.null noexn';
        if (/^ref\..*_null$/.test(name) && kind === 'heapType') return `${text} (ref null 3)`;
        return `${text} ${immediates[kind] ?? (/Init|Copy|field|array/.test(kind) ? '1 2' : '3')}`.trim();
      },
    );
    const printed = disassemble(assemble(`(func ${lines.join('\n')} nop)`)).split('\n');
    expect(printed.slice(3, -2).map((line) => line.trim())).toEqual(lines);
  });

  it("gives back a compiler's output", () => {
    const original = readFileSync(new URL('../../../fixtures/wasm/simd/simd.wasm', import.meta.url));
    const { mix } = new WebAssembly.Instance(new WebAssembly.Module(original)).exports;
    expect(onHost(disassemble(original)).mix(3)).toBe(mix(3));
  });
});

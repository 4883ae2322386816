import { describe, expect, test } from 'vitest';
import { bpf } from '../../../dist/src/formats/bpf/index.js';
import { FORMS } from '../../../dist/src/formats/bpf/instructions.js';
import { Choices } from '../../../dist/src/fuzz/choices.js';
import { Driver } from '../../../dist/src/fuzz/driver.js';
import { createEngines } from '../../../dist/src/fuzz/engines.js';
import { compile, InputError, interpret } from '../../../dist/src/index.js';
import { findDominators } from '../../../dist/src/ir/analysis/dominators.js';
import { findLoops } from '../../../dist/src/ir/analysis/loops.js';
import { counting, ENGINES, fixture } from './engines.ts';

/** Instructions are written on one line here, between semicolons. */
const source = (code: string) => `${code}; exit`.replaceAll(';', '\n');
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

describe.each(Object.entries(ENGINES))('%s', (_, load) => {
  const run = (code, { settings = {}, host = {}, length = 16 } = {}) => {
    const { programs } = load(source(code), { format: 'bpf', settings }).instantiate(host).exports;
    return BigInt.asIntN(64, programs.main.run(counting(length)).r0);
  };

  // The operands come from memory, so that they cannot be folded.
  test.each([
    ['add', 0xffffffffn, 1n, 1n << 32n],
    ['add32', 0xffffffffn, 2n, 1n],
    ['mul', 0x100000001n, 0xffffffffn, -1n],
    ['div', -1n, 0n, 0n],
    ['div', -1n, 1n << 32n, 0xffffffffn],
    ['mod', -5n, 0n, -5n],
    ['mod32', -5n, 1n << 32n, 0xfffffffbn],
    ['sdiv', -(1n << 63n), -1n, -(1n << 63n)],
    ['sdiv32', 0x80000000n, -1n, 0x80000000n],
    ['smod', -7n, 2n, -1n],
    ['lsh', 1n, 97n, 1n << 33n],
    ['arsh32', 0x80000000n, 33n, 0xc0000000n],
    ['movsx832', 0n, 0x180n, 0xffffff80n],
    ['movsx3264', 0n, 0x80000000n, -0x80000000n],
  ])('%s of %d and %d', (operation, a, b, expected) => {
    const code = source(`ldxdw %r0, [%r1]; ldxdw %r2, [%r1+8]; ${operation} %r0, %r2`);
    const { r0 } = load(code).instantiate().exports.programs.main.run(BigInt64Array.of(a, b));
    expect(BigInt.asIntN(64, r0)).toBe(expected);
  });

  test.each([
    ['ldxw %r0, [%r1]', 0x04030201n, 0x01020304n],
    ['ldxw %r0, [%r1]; be16 %r0', 0x0102n, 0x0304n],
    ['ldxdw %r0, [%r1]; le32 %r0', 0x04030201n, 0x08070605n],
    ['ldabsh 1', 0x0203n, 0x0203n],
    ['stdw [%r10-8], 0x1234; ldxb %r0, [%r10-8]', 0x34n, 0n],
    ['stw [%r10-10], 0x11223344; ldxh %r0, [%r10-8]', 0x1122n, 0x3344n],
    ['mov %r2, 1; lock fetch add32 [%r1], %r2; ldxb %r0, [%r1]', 2n, 1n],
  ])('%s in both byte orders', (code, little, big) => {
    expect([run(code), run(code, { settings: { bigEndian: true } })]).toEqual([little, big]);
  });

  test('a callee has a frame and r6 to r9 of its own, and reaches what its caller passes', () => {
    const callee = 'f: mov %r6, 100; stdw [%r10-8], 100; stdw [%r1], 20';
    const caller = 'mov %r6, 1; mov %r1, %r10; sub %r1, 8; call local f; ldxdw %r0, [%r10-8]; add %r0, %r6; exit';
    expect(run(`${caller}; ${callee}`)).toBe(21n);
  });

  test('the other 64-bit immediates, and calls by BTF id and by register', () => {
    const settings = { map: ['7,type=array,key=4,value=16,entries=1'] };
    const lookUp = (form) => `lddw map_${form}; mov %r2, %r10; sub %r2, 4; call 1; ldxb %r0, [%r0+9]`;
    expect(run(`lddw map_val_by_fd %r1, 7, 9; stb [%r1], 5; ${lookUp('by_idx %r1, 0')}`, { settings })).toBe(5n);
    expect(run(`lddw map_val_by_idx %r1, 0, 8; stb [%r1+1], 6; ${lookUp('by_fd %r1, 7')}`, { settings })).toBe(6n);
    expect(run('lddw var_addr %r1, 3; ldxdw %r0, [%r1]', { host: { externs: { 3: 77 } } })).toBe(77n);
    expect(run('mov %r1, 9; lddw code_addr %r2, f; call 181; exit; f: mov %r0, %r1')).toBe(2n);
    const helpers = { 'btf:12': (...registers) => registers[4], 900: () => 8 };
    expect(run('mov %r5, -3; call btf 12', { host: { helpers } })).toBe(-3n);
    expect(run('mov %r1, 900; call %r1', { host: { helpers } })).toBe(8n);
  });

  test.each([
    [
      'ldxw %r0, [%r1+13]',
      /^instruction 0 in main: read of 4 bytes at 0x\w+ is outside the input \(offset 13, length 16/,
    ],
    ['stb [%r1-1], 0', 'outside the input (offset -1, length 16)'],
    ['lddw %r2, 0x100000000; add %r1, %r2; ldxb %r0, [%r1]', /instruction 3 .* at 0x1000\w{5} is outside every region/],
    ['stb [%r10], 0', 'is outside the stack frame'],
    ['ldxdw %r0, [%r10-513]', 'is outside the stack frame'],
    ['call local f; ldxb %r0, [%r0-1]; exit; f: mov %r0, %r10', 'is outside the stack frame'],
    ['f: call local f', 'calls are nested more than 32 deep'],
    ['call btf 12', 'nobody supplied the helper btf:12'],
    ['call 1', 'map_lookup_elem: r1 is not a map'],
  ])('%s faults', (code, message) => expect(() => run(code)).toThrow(message));

  test('a loop that goes one step too far faults there', () => {
    const loop = 'top: mov %r5, %r1; add %r5, %r3; ldxh %r0, [%r5]; add %r3, 2; add %r4, 2; jlt %r4, %r2, top';
    expect(run(`jlt %r2, 2, exit; ${loop}`)).toBe(0x100fn);
    expect(() => run(`jlt %r2, 2, exit; ${loop}`, { length: 15 })).toThrow('(offset 14, length 15)');
  });
});

describe('what the analysis saves', () => {
  const irOf = (code) => compile(source(code), { format: 'bpf', emit: 'ir' }).code.split('\n\n')[0];

  test('stack slots are values until their address escapes', () => {
    const code = 'stxdw [%r10-8], %r2; stw [%r10-4], 7; ldxdw %r0, [%r10-8]';
    expect(irOf(code)).not.toMatch(/store|fill/);
    expect(irOf(`${code}; mov %r1, %r10; call 1000`)).toMatch(/store/);
  });

  test('a loop whose counters move in step needs no check', () => {
    const loop = (reach) =>
      `jlt %r2, 2, exit; top: mov %r5, %r1; add %r5, %r3; ldxh %r0, [%r5]; add %r3, 2; add %r4, 2;
       mov %r5, %r4; add %r5, ${reach}; jle %r5, %r2, top`;
    expect(irOf(loop(2))).not.toMatch(/call/);
    expect(irOf(loop(1))).toMatch(/call/);
  });
});

describe('text', () => {
  const SPELLINGS = {
    dst: '%r3',
    src: '%r9',
    imm: '-70000',
    nextImm: '4',
    imm64: '0x8877665544332211',
    near: '-1',
    far: '-1',
    '[dst]': '[%r3-300]',
    '[src]': '[%r9+300]',
  };

  test.each([{}, { bigEndian: true }])('every form is assembled and disassembled with %j', (settings) => {
    const lines = FORMS.map(({ mnemonic, operands }) => `${mnemonic} ${operands.map((name) => SPELLINGS[name])}`);
    const { bytes } = bpf.text.assemble(lines.join('\n'), settings);
    expect(bpf.text.assemble(bpf.disassemble(bytes, settings), settings).bytes).toEqual(bytes);
  });

  test("RFC 9669's example of an encoding", () => {
    const encode = (settings) => Buffer.from(bpf.text.assemble('add %r1, 0x11223344', settings).bytes);
    expect([encode({}), encode({ bigEndian: true })]).toEqual([hex('07 01 0000 44332211'), hex('07 10 0000 11223344')]);
  });

  test("an object's listing names its maps and helpers", () => {
    const listing = bpf.disassemble(fixture('firewall.o'), {});
    expect(listing).toContain('# map "blocked": type=lpm_trie,key=8,value=4,entries=64');
    expect(listing).toMatch(/call 1 +# \d+: map_lookup_elem/);
  });
});

describe('bad input', () => {
  test.each([
    [hex('ff00000000000000'), 'at byte 0x0: unknown opcode 0xff'],
    [hex('9500000000000000 950000'), 'at byte 0x8: the last instruction has 3 of its 8 bytes'],
    [hex('9500000001000000'), 'exit does not use the imm field'],
    [hex('1800000000000000'), 'lddw lacks its second slot'],
    [hex('b70b000000000000'), 'names r11'],
    ['mov %r10, 0\nexit', 'writes to r10'],
    ['mov %r0, 0', 'a function must end with exit or a jump'],
    ['ja +1\nlddw %r0, 0\nexit', 'ja does not lead to an instruction of its function'],
    ['ja nowhere\nexit', 'nowhere'],
    ['lddw map_by_fd %r1, 3\nexit', 'there is no map 3'],
  ])('case %# is refused', (content, message) => {
    expect(() => interpret(content, { format: 'bpf' })).toThrow(message);
  });

  test('a damaged object loads or is refused, and never crashes the loader', () => {
    const object = fixture('firewall.o');
    let refused = 0;
    for (let at = 0; at < object.length; at += 3) {
      const damaged = Uint8Array.from(object);
      damaged[at] ^= at % 2 === 0 ? 0xff : 1;
      try {
        interpret(damaged, { format: 'bpf' });
      } catch (error) {
        expect(error, `byte ${at}`).toBeInstanceOf(InputError);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(100);
  });
});

test('generated programs run alike interpreted and compiled', async () => {
  const engines = createEngines({ verify: true }).filter(({ name }) => name === 'O0' || name === 'optimised');
  const driver = new Driver({ format: bpf, fuzzer: await bpf.fuzzer(), engines });
  for (let seed = 1; seed <= 25; seed++) expect(driver.checkSeed(seed), `${seed}`).toEqual({ kind: 'agreed' });
});

test('some generated programs have irreducible loops', async () => {
  const fuzzer = await bpf.fuzzer();
  const isIrreducible = ({ blocks }) => !findLoops(blocks, findDominators(blocks)).reducible;
  const hasIrreducibleLoop = (seed: number) => {
    const { bytes } = bpf.text.assemble(fuzzer.generate(new Choices(seed)), fuzzer.settings);
    const { functions } = bpf.load([{ bytes }], fuzzer.settings).lift();
    return functions.some(({ build }) => build && isIrreducible(build()));
  };
  expect(Array.from({ length: 100 }, (_, seed) => seed).some(hasIrreducibleLoop)).toBe(true);
});

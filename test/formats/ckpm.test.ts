import { expect, test } from 'vitest';
import { CKPM_FORMS } from '../../runtime/ckpm/instructions.ts';
import { decodeObjectFile } from '../../src/formats/ckpm/object-file.ts';
import { compile } from '../../src/index.ts';
import { bytelift } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';
import { hex, toolsFor } from './machine-tools.ts';

const tools = toolsFor('ckpm');
const { assemble, countInterpreted, disassemble, fixture, load, onEachEngine } = tools;

const settings = { memory: '16384' };
const run = (program, options = {}) => tools.run(program, { settings, ...options });

/** Lines are parted by bars. */
const main = (text: string) => `main: ${text.replaceAll('|', '\n')}\n`;

const DIRECTIVES = { i: '.int', l: '.long', f: '.float', d: '.double' };
const READERS = { i: 'getInt32', l: 'getBigInt64', f: 'getFloat32', d: 'getFloat64' };

const executed = new Set();

/** Runs several cases as one program. Each is its code, the type that it leaves, that value, and its data. */
function check(cases) {
  const code = cases.map(([text, type], index) => `${text}|st_${type} r@`.replaceAll('@', `${index}`));
  const data = cases.map(([, , , declared = ''], index) => `${declared}`.replaceAll('@', `${index}`));
  const results = cases.map((_, index) => `r${index}: .long 0`);
  const bytes = assemble(main([...code, 'ldc_i_0|halt|.data', ...results, ...data].join('|')));
  const first = Math.ceil(decodeObjectFile(bytes).code.length / 8) * 8;
  const observe = (executable) => {
    const { exports } = executable.instantiate();
    exports.run();
    const view = new DataView(exports.state().memory.buffer);
    return cases.map(([text, type], index) => [text, view[READERS[type]](first + 8 * index)]);
  };
  expect(onEachEngine(bytes, observe, settings)).toEqual(cases.map(([text, , value]) => [text, value]));
  noteOpcodes(bytes);
}

function noteOpcodes(program, options = {}) {
  const { exports } = load(program, settings)
    .interpret()
    .instantiate({ stdout: { write() {} }, ...options });
  do executed.add(exports.state().memory[exports.state().pc]);
  while (exports.step() === undefined);
}

/** The operands come from memory, so that the compiler cannot fold the instruction away. */
function operation(mnemonic: string, types: string, result: string, expected, ...operands) {
  const loads = operands.map((_, index) => `ld_${types[index]} v@_${index}`);
  const data = operands.map((operand, index) => `v@_${index}: ${DIRECTIVES[types[index]]} ${operand}`);
  return [[...loads, mnemonic].join('|'), result, expected, data.join('|')];
}

const inType = (type: string, value: number) => (type === 'l' ? BigInt(value) : value);

test.each(['i', 'l', 'f', 'd'])('arithmetic on the type %s', (type) => {
  const isInteger = type === 'i' || type === 'l';
  const common = { add: -5, sub: -9, mul: -14, div: isInteger ? -3 : -3.5, rem: -1 };
  const binary = Object.entries(isInteger ? { ...common, and: 0, or: -5, xor: -5, shl: -28, shr: -2 } : common);
  check([
    ...binary.map(([name, value]) =>
      operation(`${name}_${type}`, type + (name.startsWith('sh') ? 'i' : type), type, inType(type, value), -7, 2),
    ),
    operation(`neg_${type}`, type, type, inType(type, 7), -7),
    ...[-1, 0, 1].map((value) => operation(`cmp_${type}`, type + type, 'i', value, 5 * value, 0)),
    ...[-1, 0, 1].map((value) => [`ldc_${type}_${value}`, type, inType(type, value)]),
    [`jsr f@|jmp on@|f@: ldc_${type}_-1|ret_${type}|on@:`, type, inType(type, -1)],
  ]);
});

test('arithmetic at the edges', () => {
  check([
    operation('div_i', 'ii', 'i', -(2 ** 31), -(2 ** 31), -1),
    operation('div_l', 'll', 'l', -(2n ** 63n), -(2n ** 63n), -1),
    operation('mul_i', 'ii', 'i', 1, 0x7fffffff, 0x7fffffff),
    operation('add_l', 'll', 'l', 2n ** 32n, 0xffffffff, 1),
    operation('shl_i', 'ii', 'i', 2, 1, 33),
    operation('shl_l', 'li', 'l', 2n ** 33n, 1, 97),
    operation('add_f', 'ff', 'f', 2 ** 24, 2 ** 24, 1),
    operation('div_d', 'dd', 'd', -Infinity, -1, 0),
    operation('div_d', 'dd', 'l', 0x7ff8n << 48n, 0, 0),
    operation('neg_f', 'i', 'i', 0x7fc00000, 0xff800001),
    operation('dup|pop|st_f 8,sp|ld_f 12,sp', 'i', 'i', 0x7f800001, 0x7f800001),
    operation('cmp_d', 'dd', 'i', 1, 'nan', 0),
  ]);
});

test('conversions', () => {
  const conversions = [
    ['i2b', 0x180, -128],
    ['i2s', 0x18000, -32768],
    ['i2l', -1, -1n],
    ['i2f', 2 ** 24 + 1, 2 ** 24],
    ['i2d', -3, -3],
    ['l2i', 2 ** 32 + 5, 5],
    ['l2f', 2n ** 60n + 2n ** 36n + 1n, 2 ** 60 + 2 ** 37],
    ['l2f', -(2n ** 60n + 2n ** 36n + 1n), -(2 ** 60 + 2 ** 37)],
    ['l2d', -(2n ** 63n), -(2 ** 63)],
    ['f2i', -2.75, -2],
    ['f2l', 'nan', 0n],
    ['f2d', 0.1, Math.fround(0.1)],
    ['d2i', 1e10, 2 ** 31 - 1],
    ['d2l', 'inf', 2n ** 63n - 1n],
    ['d2f', 0.1, Math.fround(0.1)],
  ];
  check(
    conversions.map(([name, operand, value]) => operation(name, name[0], name[2].replace(/[bs]/, 'i'), value, operand)),
  );
});

test('each type is stored and loaded in each way', () => {
  const values = {
    b: ['push_s 0x1fe', 'i', -2],
    s: ['push_i 0x18000', 'i', -32768],
    i: ['push_b -9', 'i', -9],
    l: ['ldc_l_-1', 'l', -1n],
    f: ['ldc_f_1', 'f', 1],
    d: ['ldc_d_1', 'd', 1],
  };
  const cases = Object.entries(values).flatMap(([type, [push, result, value]]) => {
    const above = 41 + (type === 'l' || type === 'd' ? 8 : 4);
    return [
      `st_${type} x@|ld_${type} x@`,
      `st_${type} 33,fp|ld_${type} 33,fp`,
      `push_i x@|st_i p@|st_${type} (p@)|ld_${type} (p@)`,
      `st_${type} 41,sp|ld_${type} ${above},sp`,
    ].map((text) => [`${push}|${text}`, result, value, 'x@: .long 0|p@: .int 0']);
  });
  check([...cases, ['ld_b x@', 'i', 0x12, 'x@: .int 0x12345678'], ['ldc_l_1|swap|pop', 'i', 1]]);
});

test('the stack, the registers and the branches', () => {
  const taken = { beq: 0b010, bne: 0b101, bge: 0b110, bgt: 0b100, ble: 0b011, blt: 0b001 };
  check([
    ['ldc_l_1|ldc_l_0|swap2|sub_l|dup2|dup2|pop2|add_l', 'l', -2n],
    ['push_sp|push_fp|sub_i', 'i', 8],
    ['dec_fp 8|inc_sp 12|dec_sp 4|push_sp|push_fp|sub_i', 'i', 24],
    ['inc_i x@|ld_i x@', 'i', 0, 'x@: .int -1'],
    ['inc_l x@|ld_l x@', 'l', 2n ** 32n, 'x@: .long 0xffffffff'],
    ['jsr f@|jmp on@|f@: ret|on@: ldc_i_1', 'i', 1],
    ...Object.entries(taken).flatMap(([name, bits]) =>
      [-1, 0, 1].map((value) => [
        `ldc_i_1|ld_i x@|${name} on@|pop|ldc_i_0|on@:`,
        'i',
        (bits >> (value + 1)) & 1,
        `x@: .int ${value}`,
      ]),
    ),
  ]);
});

test('the heap is first fit, joins free blocks and gives zeros', () => {
  check([
    ['push_b 9|new|st_i a|ldc_i_1|new|st_i b|ldc_i_1|new|pop|ld_i b|ld_i a|sub_i', 'i', 16, 'a: .int 0|b: .int 0'],
    ['ldc_i_1|st_i (a)|ld_i b|del|ld_i a|del|ldc_i_0|del|push_b 24|new|ld_i a|sub_i', 'i', 0],
    ['ld_i (a)', 'i', 0],
    ['push_i 0x7fffffff|new|ldc_i_-1|new|or_i', 'i', 0],
  ]);
});

test('the standard streams', () => {
  const echo = 'ldc_i_1|ldc_i_0|getc|putc|ldc_i_1|push_i x|ldc_i_0|push_i x|push_b 8|read|write|add_i';
  const failures = 'ldc_i_0|getc|push_b 9|fclose|add_i|push_i x|ldc_i_0|ldc_i_0|fopen|add_i|push_b 100|mul_i';
  const program = main(`${echo}|${failures}|add_i|ret_i|.data|x: .space 8`);
  expect(run(program, { input: 'abc' })).toMatchObject({ status: 2 - 300, output: 'abc' });
  noteOpcodes(program);
});

test('every opcode was executed above', () => {
  expect([...CKPM_FORMS.values()].filter(({ opcode }) => !executed.has(opcode))).toEqual([]);
});

test("opcodes are those of the specification's table", () => {
  const text = 'ld_d (1)|st_s -2,sp|ldc_f_-1|xor_l|d2f|ret_l|swap2|inc_l 3|bgt -4|del';
  expect(decodeObjectFile(assemble(main(text))).code).toEqual(
    hex('1e00000001 41fffe 88 9b c5 cb db eb00000003 fbfffc ff'),
  );
});

test('files under --dir, arguments and the exit code', () => {
  const append =
    'push_i name|push_s 0x441|push_s 420|fopen|dup|push_b 33|putc|pop|fclose|ret_i|.data|name: .string "d/in"';
  const cwd = scratchFolder({
    'copy.ckasm': fixture('copy'),
    'append.ckasm': main(append),
    'd/in': 'text',
    secret: 'no',
  });
  const runIn = (...args) => bytelift(['run', '--dir', 'd', ...args], { cwd });
  expect(runIn('append.ckasm').status).toBe(0);
  expect(runIn('copy.ckasm', '--', 'd/in')).toMatchObject({ status: 0, stdout: 'text!' });
  expect(runIn('copy.ckasm', '--', 'd/../secret')).toMatchObject({ status: 1, stdout: '' });
  expect(run(main('ld_i -8,fp|halt'), { args: ['a', 'b'] }).status).toBe(3);
});

test.each([
  ['collatz', '59542\n'],
  ['fibonacci', '6765\n'],
])('the fixture %s links with a library in either order, and runs compiled', (name, output) => {
  const files = [fixture(name), fixture('print')].map(assemble);
  expect(run(files)).toMatchObject({ status: 0, output });
  expect(run(files.toReversed()).output).toBe(output);
  expect(countInterpreted(files, settings)).toBeLessThan(2 * output.length);
  expect(assemble(disassemble(files[0]))).toEqual(files[0]);
});

test('a source map leads to each file', () => {
  const { map } = compile([fixture('fibonacci'), fixture('print')], { fileName: 'main.ckasm', sourceMap: true });
  expect(JSON.parse(map).sources.toSorted()).toEqual(['file 2', 'main.ckasm']);
});

test('a jump on no chain stays within its own file', () => {
  expect(run(['ret\nret', main('jmp 6|halt|push_b 5|halt')]).status).toBe(5);
});

test('a hot loop can overwrite its own code', () => {
  const body = 'ld_i sum|op: ldc_i_1|add_i|st_i sum|inc_i n|ld_i n|bne on|push_b 0x58|st_b op';
  const text = `${body}|on: ld_i n|push_s 9000|cmp_i|blt main|ld_i sum|halt|.data|sum: .int 0|n: .int -5000`;
  expect(run(main(text)).status).toBe(5000 - 9000);
});

test('compiled code can overwrite an instruction that only the interpreter has decoded', () => {
  const frame = 'dec_fp 4|dec_fp -4|inc_sp 24|ld_l values|st_l 8,fp|ld_l more|st_l 16,fp|.byte 1, 0, 1';
  const loop = 'push_b 2|st_i 24,fp|again:|.byte 249, 0, 1|ld_i 24,fp|ldc_i_1|sub_i|dup|st_i 24,fp|bgt again';
  // The stack is out of step, so this returns into the loop with a frame that lies over the code.
  const strayReturn = 'ld_i -4,sp|st_i more|dec_sp 24|ld_i more|ret_i';
  const data = '.data|values: .int 0, 0|more: .int 0, -2147483648|.int 0';
  expect(JSON.stringify(run(main([frame, loop, strayReturn, data].join('|'))))).toContain('del of -32768');
});

/** `main` calls `foo` twice. The string table is the specification's example. */
const objectFile = ({ version = '00000001', link = '00000000' } = {}) =>
  hex(`7f434b4c46000000 ${version} 00000020 0000002e 0000002e 00000056 00000064
    f200000006 f2${link} 4a ca 50 ca
    00000000 00000000 00000000 00000002 00000001  00000005 0000000c 00000001 00000002 00000000
    6d61696e00 666f6f00 62617200 00`);

test('an object file has its layout, in either byte order', () => {
  expect(decodeObjectFile(objectFile()).symbols).toEqual([
    { name: 'main', kind: 'code', isGlobal: true, address: 0, uses: [] },
    { name: 'foo', kind: 'code', isGlobal: false, address: 12, uses: [1, 6] },
  ]);
  const swapped = Buffer.from(objectFile());
  swapped.subarray(8, 32).swap32();
  swapped.subarray(0x2e, 0x56).swap32();
  expect([run(objectFile()).status, run(swapped).status]).toEqual([2, 2]);
});

test.each([
  ['ldc_l_1|ldc_l_0|rem_l', 'division by zero, at address 0x0002'],
  ['dec_sp 17', 'stack underflow, at address 0x0000'],
  ['jsr main', 'stack overflow, at address 0x0000'],
  ['ld_l 16380', '8 bytes at address 16380 are outside memory, at address 0x0000'],
  ['push_b 8|del', 'del of 8, which is no block from new, at address 0x0002'],
  ['.byte 5', 'invalid opcode 0x05, at address 0x0000'],
  ['ldc_i_0', 'execution left the code, at address 0x0001'],
])('%s fails', (text, error) => {
  expect(run(main(text)).error).toBe(error);
});

test.each([
  [main('ld_i 4,bp'), '1:14: unknown register "bp"'],
  [main('push_b 128'), '1:14: the operand of push_b must be from -128 to 127, not 128'],
  [main('jsr nowhere'), '1:11: unknown label "nowhere"'],
  [main('.extern f|jsr f'), '2:1: no file exports "f"'],
  [['.global f\nf: ret', '.global f\nf: ret'], '"f" is exported twice'],
  ['ret', 'there is no function "main"'],
  [main('.data|.space 20000'), 'do not fit below the stack; raise --memory'],
  [objectFile({ version: '00000002' }), 'at byte 0x8: CKLF version 2'],
  [objectFile({ link: '00000001' }), 'at byte 0x4a: the fix-up chain of "foo" loops'],
  [objectFile({ link: '0000000b' }), 'at byte 0x4a: the fix-up chain of "foo" leaves the code'],
  [objectFile().subarray(0, 99), 'at byte 0x1c: the header names offset 100, but the file has 99 bytes'],
])('mistake %# is placed and explained', (source, message) => {
  expect(() => load(source, settings)).toThrow(message);
});

tools.testTextVariants(fixture('copy'), ';');
tools.testGeneratedPrograms(30);

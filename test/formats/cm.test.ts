import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CM_FORMS } from '../../runtime/cm/instructions.ts';
import { compile } from '../../src/index.ts';
import { bytelift } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';
import { hex, toolsFor } from './machine-tools.ts';

const tools = toolsFor('cm');
const { assemble, countInterpreted, disassemble, fixture, load, onEachEngine, run } = tools;

/** Lines are parted by bars, and a capital starts a label. */
const program = (text: string) => `${text.replace(/^(?=[a-z.])|\|(?=[a-z.])/g, '$& ').replaceAll('|', '\n')}\n`;

/** Variables keep the compiler from folding the instruction away. */
const binary = (name: string, first: number, second: number) =>
  `ldc.i32 ${first}|stv.u3 0|ldc.i32 ${second}|stv.u8 9|br.i5 On|On ldv.u3 0|ldv.u8 9|${name}`;

const LOWEST = -(2 ** 31);

/** What each leaves on the stack. The first of each instruction is the specification's example, where it has one. */
const EFFECTS = [
  [binary('add', 2, -3), [-1]],
  [binary('sub', LOWEST, 1), [2 ** 31 - 1]],
  [binary('mul', 2, -3), [-6]],
  [binary('mul', 0x7fffffff, 0x7fffffff), [1]],
  [binary('div', 3, 2), [1]],
  [binary('div', -7, 2), [-3]],
  [binary('div', LOWEST, -1), [LOWEST]],
  [binary('rem', -7, 2), [-1]],
  [binary('rem', LOWEST, -1), [0]],
  [binary('and', 0b0101, 0b0110), [4]],
  [binary('or', 0b0101, 0b0110), [7]],
  [binary('xor', 0b0101, 0b0110), [3]],
  [binary('shl', 6, 1), [12]],
  [binary('shr', 6, 1), [3]],
  [binary('shr', -8, 33), [-4]],
  ...Object.entries({
    teq: [0, 1, 0],
    tne: [1, 0, 1],
    tlt: [1, 0, 0],
    tgt: [0, 0, 1],
    tle: [1, 1, 0],
    tge: [0, 1, 1],
  }).map(([name, results]) => [[-1, 0, 1].map((first) => `ldc.i3 ${first}|ldc.i3 0|${name}`).join('|'), results]),
  ['ldc.i8 10|dec|ldc.i3 2|inc|ldc.i8 9|neg|ldc.u16 0xAA55|not', [9, 3, -9, 0xffff55aa | 0]],
  ['ldc.i3 3|dup|ldc.i8 5|pop', [3, 3]],
  ['ldc.i3 1|ldc.i8 -9|ldc.i16 130|ldc.i3 -4|ldc.u8 255|ldc.u32 0xffffffff', [1, -9, 130, -4, 255, -1]],
  ['lda.i16 A|A lda.i8 A|lda.u8 200|lda.u16 40000', [3, 3, 200, 40000]],
  ['ldc.i3 3|addv.u3 7|ldc.i3 2|addv.u8 7|incv.u8 7|decv.u8 255|ldv.u3 7|ldv.u8 255', [6, -1]],
  ['ldc.i3 3|ldc.i3 2|tlt|brf.i8 Else|ldc.i3 1|Else ldc.i3 2|brf.i16 End|ldc.i3 -1|End', [-1]],
  ['br.i16 B|A br.i8 C|B ldc.i3 0|brf.i5 A|ldc.i3 1|C', []],
  ['calls.i16 F|halt|F ldc.i3 3|ldc.i3 1|add', [3, 4]],
  ['call.i8 F|ldc.i3 2|halt|F ret', [2]],
  ['ldc.i3 3|call.i16 F|halt|F enter.u5 6|ldv.u3 0|dup|stv.u3 1|stv.u3 2|ldv.u3 2|trap 0x82|exit', []],
  ['ldc.i3 -1|ldc.i3 3|ldc.i3 1|call.i16 F|halt|F enter.u8 0x57|ldv.u3 0|ldv.u3 1|sub|ldv.u8 8|add|exit', [-1, 2]],
];

test.each(EFFECTS)('%s leaves %j', (text, stack) => {
  const finalStack = (executable) => {
    const { exports } = executable.instantiate({ stdout: { write() {} } });
    return [exports.run(), exports.state().stack];
  };
  expect(onEachEngine(program(`${text}|halt`), finalStack)).toEqual([0, stack]);
});

test('every opcode is executed above', () => {
  const tested = EFFECTS.flatMap(([text]) => text.split(/[| ]/));
  expect(CM_FORMS.filter(({ mnemonic }) => !tested.includes(mnemonic))).toEqual([]);
});

test("the specification's sample sums 0 to 9, and its encodings hold", () => {
  const loop = 'Loop ldv.u3 0|ldc.i8 10|tlt|brf.i5 Done|Continue|ldv.u3 1|ldv.u3 0|add|stv.u3 1|incv.u8 0|br.i5 Loop';
  const sample = program(`ldc.i3 0|dup|stv.u3 0|stv.u3 1|${loop}|Done ldv.u3 1|trap 0x82|halt`);
  expect(run(sample).output).toBe('45');
  expect(assemble(sample)).toEqual(hex('0014 9002a8a9 a0d90a1c58 a1a013a9b30045 a1ff8200'));
  expect(assemble(program('calls.i16 F|F ldc.i3 3|ldc.i3 1|add|ret|enter.u5 24|.cstring "A1"'))).toEqual(
    hex('000b e70003 93911304 88 413100'),
  );
});

test('each trap prints as the course does, and a division by zero goes on', () => {
  const prints = [0x80, 0x82, 0x83, 0x86].map((code) => `ldc.i8 -2|trap ${code}|trap 0x87`).join('|');
  const rest =
    'ldc.i3 0|trap 0x80|ldc.i16 0x141|trap 0x84|trap 0x81|lda.i16 S|trap 0x85|ldc.i8 7|ldc.i3 0|div|trap 130';
  expect(run(program(`${prints}|${rest}|halt|S .cstring "; "`)).output).toBe(
    'true\n-2\n4294967294\nFFFFFFFE\nfalseA; Division by zero\n7',
  );
});

test.each([
  ['collatz', '59542\n', 3],
  ['fibonacci', '6765\n', 3],
])('the fixture %s runs, and only its traps are interpreted', (name, output, interpreted) => {
  expect(run(fixture(name)).output).toBe(output);
  expect(countInterpreted(fixture(name))).toBe(interpreted);
});

test.each([
  ['ldc.i3 1|add', 'stack underflow, at address 0x0001'],
  ['L call.i16 L', 'stack overflow, at address 0x0000'],
  ['L call.i16 F|F enter.u5 3|br.i5 L', 'stack overflow, at address 0x0003'],
  ['ldc.i3 1|ldc.i3 0|rem', 'remainder of a division by zero, at address 0x0002'],
  ['exit', 'exit without enter, at address 0x0000'],
  ['call.i16 F|F enter.u5 16|exit', 'the function leaves 0 operands, but its enter promises 1, at address 0x0004'],
  ['call.i16 F|F enter.u5 1|ldv.u3 1', 'there is no variable 1 in a frame of 1, at address 0x0004'],
  ['.byte 0x20', 'invalid opcode 0x20, at address 0x0000'],
  ['.byte 0xdb, 0', 'the program ends within ldc.i32, at address 0x0000'],
  ['ldc.i3 -1|ret', 'execution left the program, at address 0xFFFFFFFF'],
  ['ldc.i8 -1|trap 0x85', 'the program has no string at -1, at address 0x0002'],
])('%s fails', (text, error) => {
  expect(run(program(text)).error).toBe(error);
});

test('a disassembly assembles to the same image', () => {
  const images = [assemble(fixture('fibonacci')), hex('0008 e001 d5fff0 20 db00'), hex('0003 e10003')];
  for (const image of images) expect(assemble(disassemble(image))).toEqual(image);
  expect(disassemble(images[0])).toMatch(/^L0021 +\.cstring +"\\n"/m);
});

test('a code page is refused outside comments', () => {
  const bytes = Buffer.from('; é\n halt\n .cstring "été"', 'latin1');
  expect(() => compile(bytes, { fileName: 'a.cmasm' })).toThrow('a.cmasm:3:12: malformed UTF-8 encoding (byte 0xe9)');
});

test('asm writes the listing', () => {
  const folder = scratchFolder({ 'a.asm': '; Stop\nTop  ldc.i8 10 ; ten\n br.i5 Top\n halt\n\x1a' });
  expect(bytelift(['asm', 'a.asm', '-o', 'a.exe', '--listing', 'a.lst'], { cwd: folder }).stderr).toBe('');
  expect(readFileSync(join(folder, 'a.lst'), 'utf8').split('\n')).toEqual([
    'Line Addr Code          Label         Mne   Operand       Comments        ',
    '1    0000                                                 ; Stop',
    '2    0000 D9 0A         Top           ldc.i8    10        ; ten',
    '3    0002 4E                          br.i5     Top',
    '4    0003 00                          halt',
    '',
    'Addr Label',
    '0000 Top',
    '',
  ]);
});

test.each([
  [' ldc.i3 4', '1:9: the operand of ldc.i3 must be from -4 to 3, not 4'],
  [' ldv 0', '1:2: ldv needs the size of its operand: ldv.u3, ldv.u8'],
  ['\n br.i8 4', '2:8: expected a label after br.i8, but found "4"'],
  [' br.i5 Far\n .cstring "fourteen bytes"\nFar', '1:8: the distance of br.i5 must be from -16 to 15, not 16'],
  ['halt', '1:1: "halt" must be indented: a name in the first column is a label'],
  [' add 1', '1:6: expected the end of the line, but found "1"'],
  [hex('9300 00'), "at byte 0x0: the first two bytes give the image's length as 37632, but only 1 bytes follow"],
])('%j is refused', (source, message) => {
  expect(() => load(source)).toThrow(message);
});

tools.testTextVariants(fixture('fibonacci'), ';');
tools.testGeneratedPrograms(30);

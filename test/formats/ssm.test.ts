import { expect, test } from 'vitest';
import { SSM_ROWS } from '../../runtime/ssm/instructions.ts';
import { hex, toolsFor } from './machine-tools.ts';

const { assemble, countInterpreted, disassemble, fixture, load, run, testGeneratedPrograms, testTextVariants } =
  toolsFor('ssm');

const settings = { trace: false };

const DATA = 'WORD a = -7\nWORD b = 0x0ff0\nWORD zero\nSTRING[2] s = "héy\\n"\nWORD lowest = -2147483648\nWORD m = -1';

/** Instructions are parted by semicolons. */
const program = (text: string, data = DATA) =>
  `.text 0\n${text.replaceAll('; ', '\n')}\n.data 1024\n${data}\n.stack 4096\n.end\n`;

const quietly = (text: string, input = '') => run(program(text), { settings, input });

const skips = (branch: string) => `${branch}, 2; LIT $sp, 0, 1`;

/** Each starts with 100 on top of the stack, and the output ends with what is there afterwards. */
const EFFECTS = [
  ['NOP', '100'],
  ['ADD $sp, 0, $gp, 0', '93'],
  ['SUB $sp, 0, $gp, 0', '107'],
  ['CPW $sp, 0, $gp, 1', '4080'],
  ['CPR $r3, $gp; SWR $sp, 0, $r3', '1024'],
  ['AND $sp, 0, $gp, 1', '96'],
  ['BOR $sp, 0, $gp, 1', '4084'],
  ['NOR $sp, 0, $gp, 1', '-4085'],
  ['XOR $sp, 0, $gp, 1', '3988'],
  ['LWR $4, $gp, 0; SWR $fp, 0, $r4', '-7'],
  ['SCA $sp, 0, $gp, -256', '768'],
  ['SCA $sp, -1, $gp, 1; LWI $sp, 0, $sp, -1', '4080'],
  ['NEG $sp, 0, $gp, 5', '-2147483648'],
  ['LIT $sp, 0, -2048', '-2048'],
  ['ARI $gp, 1; CPW $sp, 0, $gp, 0', '4080'],
  ['SRI $sp, 2; SWR $sp, 0, $sp', '4094'],
  ['MUL $gp, 5; CFHI $sp, 0', '-50'],
  ['MUL $gp, 0; CFLO $sp, 0', '-700'],
  ['DIV $gp, 0; CFLO $sp, 0', '-14'],
  ['LIT $sp, 0, -100; DIV $gp, 0; CFHI $sp, 0', '-2'],
  ['SLL $sp, 0, 33', '200'],
  ['LIT $sp, 0, -1; SRL $sp, 0, 4', '268435455'],
  ['LIT $sp, -1, on; JMP $sp, -1; EXIT 1; on:', '100'],
  ['LIT $sp, -1, f; CSI $sp, -1; JREL 3; f: SWR $sp, 0, $ra; RTN', '3'],
  ['CALL f; JMPA on; f: ADDI $sp, 0, -32768; RTN; on:', '-32668'],
  ['LIT $sp, 0, -1; ANDI $sp, 0, 0xffff', '65535'],
  ['BORI $sp, 0, 0xFFFE', '65534'],
  ['NORI $sp, 0, 0x3', '-104'],
  ['XORI $sp, 0, 0x64', '0'],
  ...[
    ['BEQ $fp, 0', 'BEQ $gp, 0'],
    ['BNE $gp, 0', 'BNE $fp, 0'],
    ['BGEZ $gp, 2', 'BGEZ $gp, 0'],
    ['BGTZ $gp, 1', 'BGTZ $gp, 2'],
    ['BLEZ $gp, 2', 'BLEZ $gp, 1'],
    ['BLTZ $gp, 0', 'BLTZ $gp, 2'],
  ].flatMap(([taken, untaken]) => [
    [skips(taken), '100'],
    [skips(untaken), '1'],
  ]),
  ['PSTR $gp, 3', 'héy\n5'],
  ['PINT $gp, 0', '-72'],
  ['LIT $sp, -1, 0x141; PCH $sp, -1', 'A65'],
  ['RCH $sp, 0', '120'],
  ['RCH $sp, 0; RCH $sp, 0', '-1'],
];

test.each(EFFECTS)('%s gives %j', (text, output) => {
  expect(quietly(`LIT $sp, 0, 100; ${text}; PINT $sp, 0; EXIT 0`, 'x')).toMatchObject({ status: 0, output });
});

test('only STRA and NOTR are left to the tests of tracing', () => {
  const tested = EFFECTS.flatMap(([text]) => text.match(/[A-Z]+/g));
  expect(Object.keys(SSM_ROWS).filter((name) => !tested.includes(name))).toEqual(['STRA', 'NOTR']);
});

const state = (pc: number, globals = '') =>
  `      PC: ${pc}
GPR[$gp]: 1024 \tGPR[$sp]: 4096 \tGPR[$fp]: 4096 \tGPR[$r3]: 0    \tGPR[$r4]: 0${'    '}
GPR[$r5]: 0    \tGPR[$r6]: 0    \tGPR[$ra]: 0${'    '}
    1024: 0\t        ...     ${globals}
    4096: 0\t
`;

test("the manual's example has its object file, trace and listing", () => {
  const bytes = assemble(program('start: STRA; ADDI $sp, -1, 2; EXIT 0', '').replace('.text 0', '.text start'));
  expect(bytes).toEqual(hex('424f3332 00000000 03000000 00040000 00000000 00100000 0100fef7 92ff0200 010001f0'));
  const [first, second, third] = ['     0: STRA \n', '     1: ADDI $sp, -1, 2\n', '     2: EXIT 0\n'];
  const trace = [state(0), first + state(1), second + state(2, '    4095: 2\t'), third];
  expect(run(bytes).output).toBe(trace.join('\n==> '));
  const listing = `Address Instruction\n${first}${second}${third}    1024: 0\t        ...     \n`;
  expect(disassemble(bytes)).toBe(listing);
  expect(run(bytes, { settings: { print: true } }).output).toBe(listing);
});

test('STRA and NOTR switch tracing', () => {
  const { output } = run(program('NOP; STRA; JREL 1; NOTR; NOP; EXIT 0', ''), { settings });
  expect(output).toBe(`${state(2)}\n==>      2: JREL 1\t# target is word address 3\n${state(3)}\n==>      3: NOTR \n`);
});

test('traced instructions run compiled too', () => {
  expect(countInterpreted(program('ADDI $gp, 0, 1; BLTZ $gp, 0, -1; EXIT 0'))).toBe(1);
});

test('a hot loop can overwrite its own code', () => {
  const text = 'loop: ADDI $gp, 0, 1; BEQ $gp, 1, 2; JREL 2; CPW $r3, 1, $gp, 2; ADDI $gp, 1, -1; BGTZ $gp, 1, loop';
  const data = 'WORD sum\nWORD count = 20000\nWORD addFive = 0x00050002';
  const source = program(`ADDI $sp, 0, 15000; ${text}; PINT $gp, 0; EXIT 0`, data);
  expect(run(source, { settings }).output).toBe(`${5001 + 5 * 14999}`);
});

test.each([
  ['collatz', '59542\n'],
  ['fibonacci', '6765\n'],
])('the fixture %s runs, and only its system calls are interpreted', (name, output) => {
  expect(run(fixture(name), { settings }).output).toBe(output);
  expect(countInterpreted(fixture(name), settings)).toBe(3);
});

test('the exit code is signed, and a division by zero is reported as the course does', () => {
  expect(quietly('EXIT -2').status).toBe(-2);
  expect(quietly('DIV $gp, 2')).toEqual({ status: 1, output: '', errors: 'Error: Attempt to divide by zero!\n' });
});

test.each([
  ['SRI $gp, 1025', 'the invariant 0 <= $gp (-1) does not hold'],
  ['CPR $sp, $gp', 'the invariant $gp (1024) < $sp (1024) does not hold'],
  [
    'NOP; ARI $sp, 1',
    'the invariant $sp (4097) <= $fp (4096) does not hold, after fetching the instruction at word address 1',
  ],
  ['LIT $sp, 0, 1; SLL $sp, 0, 15; LWR $fp, $sp, 0', 'the invariant $fp (32768) < 32768 does not hold'],
  ['JMP $gp, 5', 'the invariant 0 <= PC (-2147483648) < 32768 does not hold'],
  ['LWI $sp, 0, $gp, 5', 'address -2147483648 is outside memory'],
  ['LIT $r3, -1, 0', 'address -1 is outside memory'],
  ['CPW $sp, 0, $gp, 5; DIV $gp, 6', 'the quotient does not fit in a word'],
  ['LIT $r3, 1, 1; NOP', 'invalid instruction 0x00000001'],
])('%s fails', (text, message) => {
  expect(quietly(`${text}; EXIT 0`).error).toContain(message);
});

test.each([
  [program('ADDI $sp, 256, 1'), '2:11: an offset must be from -256 to 255, not 256'],
  [program('  addi $sp, 0, 1'), '2:3: unknown instruction "addi"; did you mean "ADDI"?'],
  [program('LIT $sp 0, 1'), '2:9: expected ",", but found "0"'],
  [program('LIT $r7, 0, 1'), '2:5: unknown register "$r7"'],
  [program('CALL nowhere'), '2:6: unknown label "nowhere"'],
  [program('NOP', 'STRING[1] s = "four"'), '4:15: with its final zero the string needs STRING[2]'],
  [program('NOP').replace('4096', '1025'), '10:8: the data must end before the stack bottom'],
  [program('NOP').replace('.end', ''), '10:12: expected ".end", but the text ends'],
  [assemble(program('NOP')).subarray(0, 30), 'at byte 0x1e: the file is too short for 1 words of text and 7 of data'],
  [hex('424f3332 00000000 ffffffff 00040000 00000000 00100000'), 'at byte 0xc: the text must end before the data'],
  [hex('424f3331'), 'at byte 0x0: this is no SSM object file'],
])('mistake %# is placed and explained', (source, message) => {
  expect(() => load(source)).toThrow(message);
});

testTextVariants(fixture('fibonacci'), '#');
testGeneratedPrograms(30);

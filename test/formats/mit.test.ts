import { expect, test } from 'vitest';
import { createMemoryFileSystem } from '../../runtime/files/memory-file-system.ts';
import { MIT_INSTRUCTIONS } from '../../src/formats/mit/instructions.ts';
import { hex } from './machine-tools.ts';
import { MEMORY, packedToolsFor, settings } from './packed-tools.ts';

const HALTED = 128;

const tools = packedToolsFor('mit', 'HALT', ({ registers }) => registers.STACK_DEPTH);
const { assemble, checkEffects, disassemble, load, missingFrom, run, stackOf, withMachine } = tools;

/** A `$` makes a label belong to its case. */
function effectsFor(wordBytes: number, isBigEndian: boolean) {
  const bits = 8 * wordBytes;
  const lowest = -(2n ** BigInt(bits - 1));
  const word = `LIT_${Math.log2(wordBytes)}`;
  return [
    [[1, 2, 3, 2], 'POP NEXT', [1]],
    [[1, -1], 'POP', [1, -1]],
    [[7, 8, 9, 2], 'DUP', [7, 8, 9, 7]],
    [[7, 8, 9, 1], 'SWAP PUSH_STACK_DEPTH', [9, 8, 7, 3]],
    [[], 'LIT_0 LIT_1 LIT_2 LIT_3 LIT -9', [0, 1, 2, 3, -9]],
    [[], 'a$: LIT a$ LIT_PC_REL a$ EQ', [1]],
    [[-1, 1], 'LT', [1]],
    [[-1, 1], 'ULT', [0]],
    [[-1, lowest], 'ADD', [~lowest]],
    [[~lowest, ~lowest], 'MUL NEGATE', [-1]],
    [[-7, 2], 'DIVMOD', [-3, -1]],
    [[lowest, -1], 'DIVMOD', [lowest, 0]],
    [[-7, 2], 'UDIVMOD', [~lowest - 3n, 1]],
    [[12, 10], 'AND NOT', [-9]],
    [[12, 10], 'OR', [14]],
    [[12, 10], 'XOR', [6]],
    [[3, bits - 1], 'LSHIFT', [lowest]],
    [[3, bits], 'LSHIFT', [0]],
    [[-1, bits - 4], 'RSHIFT', [15]],
    [[-1, lowest], 'RSHIFT', [0]],
    [[-8, 1], 'ARSHIFT', [-4]],
    [[-8, bits], 'ARSHIFT', [-1]],
    [[0x180], 'LIT_0 SIGN_EXTEND', [-128]],
    [[-2], `LIT cell ${word} STORE LIT cell LIT_0 LOAD LIT cell ${word} LOAD`, [isBigEndian ? 255 : 254, -2]],
    [[0x1234], 'LIT cell LIT_1 STORE LIT cell+1 LIT_0 LOAD', [isBigEndian ? 0x34 : 0x12]],
    [[0, 1], 'LIT a$ BRANCHZ LIT a$ BRANCHZ LIT_1 a$:', []],
    [[], 'LIT f$ CALL LIT on$ BRANCH f$: LIT_3 LIT_0 SWAP BRANCH on$:', [3]],
    [[6], 'EXTRA 2', [1]],
  ];
}

/** As the host sees a word of each size. */
const WORDS = {
  2: (item) => Number(BigInt.asUintN(16, BigInt(item))),
  4: (item) => Number(item),
  8: (item) => BigInt(item),
};

test.each([
  [2, false],
  [2, true],
  [4, false],
  [4, true],
  [8, false],
  [8, true],
])('each instruction has its effect on words of %i bytes (big-endian: %s)', (wordBytes, isBigEndian) => {
  const asWords = (items) => items.map(WORDS[wordBytes]);
  const cases = effectsFor(wordBytes, isBigEndian).map(([before, text, after]) => [
    asWords(before),
    text,
    asWords(after),
  ]);
  checkEffects(`.mit ${wordBytes} ${isBigEndian ? 'big-endian' : ''}`, cases);
  expect(
    missingFrom(
      MIT_INSTRUCTIONS,
      cases.map(([, text]) => text),
    ),
  ).toEqual(['HALT']);
});

test.each([
  ['LIT_1 .word 0x20', 1, [1], 0],
  ['LIT_0 .word 0x203', 1, [0], 0],
  ['LIT_1 ADD', 3, [1], 1],
  ['LIT_1 LIT_3 DUP', 3, [1, 3], 4],
  ['LIT 4097 LIT_2 LOAD', 5, [4097, 2], 4097],
  ['LIT 4096 BRANCH', 5, [4096], 4096],
  ['LIT_1 LIT -4 LIT_2 STORE', 6, [1, -4, 2], -4],
  ['LIT_2 CALL', 7, [2], 2],
  ['LIT_0 LIT_3 LOAD', 8, [0, 3], 0],
  ['LIT_1 LIT_0 DIVMOD', 9, [1, 0], 0],
  ['LIT_0 EXTRA 9', 16, [0], 0],
  ['LIT 99 EXTRA 2', 17, [99], 0],
])('%s gives error %i, and is undone', (text, code, stack, bad) => {
  const observe = (machine) => [machine.run(), machine.run(), stackOf(machine), machine.registers.BAD];
  expect(withMachine(text, observe)).toEqual([code, code, stack, bad]);
});

test('run explains an error, and passes on the status of exit', () => {
  expect(run('full: LIT_0 LIT full BRANCH', { settings })).toMatchObject({
    status: 2,
    errors: 'mit error 2: stack overflow (PC = 4, BAD = 1)\n',
  });
  expect(run('LIT 42 LIT_2 EXTRA 2', { settings }).status).toBe(42);
});

test("a file with the specification's signature has the specification's POP", () => {
  const body = '000000 00 04 08000000 0d0e0d04 03010000';
  const [real, specified] = [hex(`4d4954 ${body}`), hex(`6d6974 ${body}`)];
  expect(assemble('LIT_1 LIT_2 LIT_1 POP HALT')).toEqual(real);
  expect(assemble(disassemble(specified))).toEqual(specified);
  const observe = (machine) => [machine.run(), stackOf(machine), machine.loadObject(real, 0)];
  expect(withMachine(real, observe)).toEqual([HALTED, [1], 0]);
  expect(withMachine(specified, observe)).toEqual([HALTED, [1, 2], -2]);
});

test('the host can step, and add instructions', () => {
  const use = (machine) => [machine.singleStep(), machine.registers.I, machine.run(), stackOf(machine)];
  const host = () => ({ extras: { 7: (machine) => machine.push(2 * machine.pop()), 8: () => 200 } });
  expect(withMachine('LIT_3 EXTRA 7 EXTRA 8', use, host)).toEqual([0, 0x07010f, 200, [6]]);
});

test('the libraries for arguments and files', () => {
  const c = (number: number) => `LIT ${number} EXTRA 2`;
  const file = 'LIT file LIT_2 LOAD';
  const text = `${c(0)} LIT_1 ${c(1)} ${c(3)}
    LIT name LIT 8 LIT_0 EXTRA 1 LIT_1 EXTRA 1  LIT_1 ${c(1)} LIT 8 ${c(4)} LIT_2 POP
    LIT name ${c(10)} ${c(11)} OR ${c(13)} LIT file LIT_2 STORE
    LIT name LIT 4 ${file} ${c(16)}  ${file} ${c(21)}  LIT_3 LIT_0 ${file} ${c(25)}  ${file} ${c(24)}
    ${file} LIT -2 LIT -1 ${c(19)} ${c(20)}  LIT other LIT 4 ${file} ${c(15)}  ${file} ${c(26)}  ${file} ${c(14)}
    LIT name LIT other ${c(22)}  LIT name ${c(23)}  LIT other ${c(23)}  LIT other LIT_2 LOAD HALT
    name: .space 8  other: .word 0  file: .word 0`;
  const host = () => ({ args: ['image', 'abcd'], folders: { '/': createMemoryFileSystem() } });
  expect(withMachine(text, (machine) => [machine.run(), stackOf(machine)], host)).toEqual([
    HALTED,
    [2, 4, 4, 0, 0, 3, 0, 0, 1, 0, 2, 0o100644, 0, 0, 0, -1, 0, 0x6362],
  ]);
});

test.each([
  [hex('4d4954000000 00 10'), 'at byte 0x7: words of 16 bytes are not supported, only those of 2, 4 and 8'],
  [hex('4d4954000000 00 03'), 'at byte 0x7: a word cannot have 3 bytes'],
  [hex('4d4954000000 00 08 0000'), 'at byte 0xa: the file ends within its header'],
  ['.mit 3', '1:6: a word has 2, 4 or 8 bytes, not 3'],
  ['.mit 2\nLIT 65536', '2:5: a word must be from -32768 to 65535, not 65536'],
  [`.space ${MEMORY + 1}`, 'does not fit in a memory of 4096'],
])('mistake %# is placed and explained', (source, message) => {
  expect(() => load(source, settings)).toThrow(message);
});

tools.testFixtures(3);

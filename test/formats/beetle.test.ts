import { expect, test } from 'vitest';
import { createMemoryFileSystem } from '../../runtime/files/memory-file-system.ts';
import { BEETLE_INSTRUCTIONS } from '../../src/formats/beetle/instructions.ts';
import { hex } from './machine-tools.ts';
import { MEMORY, packedToolsFor, settings } from './packed-tools.ts';

const S0 = MEMORY - 0x100;
const LOWEST = -(2 ** 31);

const tools = packedToolsFor('beetle', '0 HALT', ({ registers }) => (S0 - registers.SP) / 4);
const { assemble, checkEffects, load, missingFrom, run, stackOf, withMachine } = tools;

const comparison = (name: string, results: number[]) => [-1, 0, 1].map((item, at) => [[item], name, [results[at]]]);

/** A `$` makes a label belong to its case. */
const EFFECTS = [
  [[1, 2], 'DROP DUP', [1, 1]],
  [[1, 2], 'SWAP OVER', [2, 1, 2]],
  [[1, 2, 3], 'ROT', [2, 3, 1]],
  [[1, 2, 3], '-ROT', [3, 1, 2]],
  [[1, 2, 3], 'NIP TUCK', [3, 1, 3]],
  [[7, 8, 9, 2], 'PICK', [7, 8, 9, 7]],
  [[6, 7, 8, 9, 3], 'ROLL', [7, 8, 9, 6]],
  [[7, 8, 9], '1 ROLL', [7, 9, 8]],
  [[5, 0], '?DUP SWAP ?DUP', [0, 5, 5]],
  [[1, 2, 3], '>R >R >R J R@ R> UNLOOP', [3, 1, 1]],
  ...Object.entries({
    '0 <': [-1, 0, 0],
    '0 >': [0, 0, -1],
    '0 =': [0, -1, 0],
    '0 <>': [-1, 0, -1],
    '0<': [-1, 0, 0],
    '0>': [0, 0, -1],
    '0=': [0, -1, 0],
    '0<>': [-1, 0, -1],
    '1 U<': [0, -1, 0],
    '1 U>': [-1, 0, 0],
  }).flatMap(([name, results]) => comparison(name, results)),
  [[], '0 1 -1 CELL -CELL', [0, 1, -1, 4, -4]],
  [[-1, LOWEST], '+', [2 ** 31 - 1]],
  [[2, 5], '-', [-3]],
  [[2, 5], '>-<', [3]],
  [[0, 0], '1+ CELL+ SWAP 1- CELL-', [5, -5]],
  [[0x7fffffff, 0x7fffffff], '*', [1]],
  [[-7, 2], '/', [-4]],
  [[LOWEST, -1], '/', [LOWEST]],
  [[7, -2], 'MOD', [-1]],
  [[-7, 2], '/MOD', [1, -4]],
  [[-7, 2], 'U/MOD', [1, 0x7ffffffc]],
  [[-7, 2], 'S/REM', [-1, -3]],
  [[-7, 3], 'CELLS SWAP 2/', [12, -4]],
  [[-7, 3], 'NEGATE SWAP ABS', [-3, 7]],
  [[-7, 3], 'MAX', [3]],
  [[-7, 3], 'MIN', [-7]],
  [[12, 10], 'AND INVERT', [-9]],
  [[12, 10], 'OR', [14]],
  [[12, 10], 'XOR', [6]],
  [[3, 31], 'LSHIFT', [LOWEST]],
  [[3, 32], 'LSHIFT', [0]],
  [[-1, 28], 'RSHIFT', [15]],
  [[-1, LOWEST], 'RSHIFT', [0]],
  [[-1, -1], '1LSHIFT SWAP 1RSHIFT', [-2, 2 ** 31 - 1]],
  [[0x1ff, 5, 0x200], '(LITERAL) cell ! (LITERAL) cell +! (LITERAL) cell+2 C! (LITERAL) cell @', [0xff0205]],
  [[], '(LITERAL) cell+1 C@ CELL @', [2, MEMORY]],
  [[1, 2], 'SP@ CELL+ SP! SP@', [1, S0 - 4]],
  [[1], '>R RP@ DUP CELL+ RP! RP@', [MEMORY - 4, MEMORY]],
  [[], 'BRANCH a$ 1 a$: BRANCHI b$ 1 b$:', []],
  [[0, 1], '?BRANCH a$ ?BRANCH a$ 1 a$:', []],
  [[0, 1], '?BRANCHI a$ ?BRANCHI a$ 1 a$:', []],
  [[0], 'CALL f$ CALLI f$ (LITERAL) f$ EXECUTE (LITERAL) p$ @EXECUTE BRANCH on$ p$: .word f$ f$: 1+ EXIT on$:', [4]],
  [[3, 1], '(DO) a$: R@ (LOOP) a$', [1, 2]],
  [[3, 1], '(DO) a$: R@ (LOOP)I a$', [1, 2]],
  [[8, 0], '(DO) a$: R@ CELL (+LOOP) a$', [0, 4]],
  [[0, 8], '(DO) a$: R@ -CELL (+LOOP)I a$', [8, 4, 0]],
  [[], '(LITERAL)I -8388608 (LITERAL) 0x80000000 NEXT 1 NEXT-FF 0 LIB', [-(2 ** 23), LOWEST, 1, 32]],
  [[], '(CREATE) NEXT a$: (LITERAL) a$ - OS', [0]],
  [[3000, 3100], '(LITERAL) a$ 0 RUN BRANCH on$ a$: SP@ RP@ + HALT on$:', [6100]],
  [[3000, 3100, 0, 0x1a], 'STEP (LITERAL) 2996 @', [0, 1]],
  [[3000, 3100], '(LITERAL) a$ 0 RUN 0 @ BRANCH on$ a$: 1 0 ! -1 THROW on$:', [-259, 0]],
];

test('each instruction has its effect', () => {
  checkEffects('.beetle', EFFECTS);
  expect(
    missingFrom(
      BEETLE_INSTRUCTIONS,
      EFFECTS.map(([, text]) => text),
    ),
  ).toEqual(['LINK']);
});

test.each([
  ['1 0 /MOD', [1, 0], -10, -1],
  ['1 -CELL @', [1, -4], -9, -4],
  ['1 (LITERAL) 4097 !', [1, 4097], -9, 4097],
  ['1 1 +!', [1, 1], -23, 1],
  ['1 R>', [1], -9, MEMORY],
  ['(LITERAL) 13 LIB', [13], -257, -1],
  ['LINK', [], -257, -1],
  ['1 .word 0x5c', [1], -256, -1],
  ['(LITERAL) 77 THROW', [], 77, -1],
])('%s leaves %j and raises %i', (text, stack, code, address) => {
  const program = `(LITERAL) handler 0 !\nstart: ${text}\nhandler: HALT`;
  const observe = (machine) => [machine.run(), stackOf(machine), machine.registers.NOT_ADDRESS, machine.registers.BAD];
  const handler = 16 + assemble(program).length - 12 - 4;
  expect(withMachine(program, observe)).toEqual([code, stack, address, handler]);
});

test.each([
  ['1 SP! HALT', -258],
  ['1 SP! DUP', -258],
  ['-CELL 0 ! THROW', -259],
  ['(LITERAL) 300 HALT', 300],
])('%s stops with %i', (text, status) => {
  expect(run(text, { settings }).status).toBe(status);
});

test('object files of both byte orders hold the same cells', () => {
  const text = '1 (LITERAL) 0x1234 + HALT';
  expect(assemble(text)).toEqual(hex('424545544c4500 00 02000000 1a521e55 34120000'));
  expect(assemble(`.beetle big-endian\n${text}`)).toEqual(hex('424545544c4500 01 00000002 551e521a 00001234'));
});

test('the host can step, load and save', () => {
  const other = assemble('.beetle big-endian\nCELL + HALT');
  const use = (machine) => {
    const { registers } = machine;
    const steps = [machine.singleStep(), registers.I, registers.A, registers.EP, machine.singleStep()];
    const files = [other, other.subarray(1), other.subarray(0, 14)];
    const loads = [machine.loadObject(other, MEMORY), ...files.map((file) => machine.loadObject(file, 20))];
    machine.push(3);
    return [steps, loads, machine.run(), machine.saveObject(20, 1), machine.saveObject(20, MEMORY)];
  };
  expect(withMachine('-1 HALT\nreplaced: 1 HALT', use)).toEqual([
    [0, 0x1b, 0x55, 20, -1],
    [-1, 0, -2, -3],
    7,
    assemble('CELL + HALT'),
    -1,
  ]);
});

test('LIB, OS and LINK call the host', () => {
  const times = (factor: number) => (machine) => machine.push(factor * machine.pop());
  const host = () => ({ library: { 20: times(2) }, os: times(3), link: times(5) });
  expect(withMachine('1 (LITERAL)I 20 LIB OS LINK HALT', (machine) => machine.run(), host)).toBe(30);
});

test('the routines for files', () => {
  const lib = (number: number) => `(LITERAL)I ${number} LIB`;
  const text = `(LITERAL) old (LITERAL) mode ${lib(4)} SWAP >R
    (LITERAL) old CELL R@ ${lib(7)}  R@ ${lib(10)}  1 0 R@ ${lib(9)}  (LITERAL) cell CELL R@ ${lib(6)}  R@ ${lib(8)}
    R@ ${lib(5)}  R> ${lib(5)}  (LITERAL) old (LITERAL) new ${lib(11)}  (LITERAL) old ${lib(12)}  (LITERAL) new ${lib(12)}
    ${lib(3)} (LITERAL) cell @ HALT
    old: .ascii "abcd\\0"  new: .ascii "e\\0"  mode: .ascii "w+b\\0"  cell: .word 0`;
  const host = () => ({ folders: { '/': createMemoryFileSystem() } });
  expect(withMachine(text, (machine) => [machine.run(), stackOf(machine)], host)).toEqual([
    0x646362,
    [0, 0, 0, 0, 3, 0, 4, 0, 0, 0, -1, 0, -1, 0, -1],
  ]);
});

test.each([
  ['DUP\n  SWOP', '2:3: unknown instruction "SWOP"; did you mean "SWAP"?'],
  ['BRANCHI nowhere', '1:9: unknown label "nowhere"'],
  ['(LITERAL)I 8388608', '1:12: the operand must be from -8388608 to 8388607, not 8388608'],
  ['DUP\n.beetle', '2:1: ".beetle" must come first'],
  ['.space 4096', 'an image of 4096 bytes does not fit in a memory of 4096; see --memory'],
  [hex('424545544c4500 02 00000000'), 'at byte 0x7: the byte order must be 0 or 1, not 2'],
  [hex('424545544c4500 00 02000000 00'), 'at byte 0x8: the header promises 8 bytes of code, but only 1 follow'],
  [hex('424545544c45ff 00 00000000'), 'this is a Beetle library, which holds native machine code'],
])('mistake %# is placed and explained', (source, message) => {
  expect(() => load(source, settings)).toThrow(message);
});

tools.testFixtures(4);

import { expect, test } from 'vitest';
import { createMemoryFileSystem } from '../../runtime/files/memory-file-system.ts';
import { SMITE_INSTRUCTIONS } from '../../src/formats/smite/instructions.ts';
import { hex } from './machine-tools.ts';
import { MEMORY, packedToolsFor, settings } from './packed-tools.ts';

const [S0, R0] = [0xfe000000 | 0, 0xff000000 | 0];
const LOWEST = -(2 ** 31);

/** A number or a label after `#` is a literal. */
const spelt = (text: string) => text.replace(/#(?=[-\da-z])/g, '(LITERAL) ');

const tools = packedToolsFor('smite', spelt('#0 HALT'), ({ registers }) => (registers.SP - S0) / 4);
const { assemble, checkEffects, missingFrom, run, stackOf, withMachine } = tools;

/** A `$` makes a label belong to its case. */
const EFFECTS = [
  [[1, 2], 'DROP DUP', [1, 1]],
  [[1, 2], 'SWAP OVER', [2, 1, 2]],
  [[1, 2, 3], 'ROT NEXT NEXT-FF', [2, 3, 1]],
  [[7, 8, 9, 2], 'PICK', [7, 8, 9, 7]],
  [[6, 7, 8, 9, 3], 'ROLL', [7, 8, 9, 6]],
  [[7, 8, 9], '#1 ROLL', [7, 9, 8]],
  [[1, 2, 3], '>R >R >R J R@ R> R0@ RP!', [3, 1, 1]],
  [[-1, 1], '<', [-1]],
  [[-1, 1], 'U<', [0]],
  [[1, 1], '=', [-1]],
  [[-1, LOWEST], '+', [2 ** 31 - 1]],
  [[0x7fffffff, 0x7fffffff], '* NEGATE', [-1]],
  [[-7, 2], 'UMOD/', [0x7ffffffc, 1]],
  [[-7, 2], 'SREM/', [-3, -1]],
  [[LOWEST, -1], 'SREM/', [LOWEST, 0]],
  [[12, 10], 'AND INVERT', [-9]],
  [[12, 10], 'OR', [14]],
  [[12, 10], 'XOR', [6]],
  [[3, 31], 'LSHIFT', [LOWEST]],
  [[3, 32], 'LSHIFT', [0]],
  [[-1, 28], 'RSHIFT', [15]],
  [[-1, LOWEST], 'RSHIFT', [0]],
  [[0x1ff, 0x205], '#cell ! #cell+2 C! #cell @ #cell+1 C@', [0xff0205, 2]],
  [[1, 2], 'SP@ #-4 + SP! SP@ S0@ #4 + @', [1, S0 + 4, 1]],
  [[], 'RP@ S0@ #S@ R0@ #R@ MEMORY@ BAD@ -ADDRESS@', [R0, S0, 16384, R0, 16384, MEMORY, -1, -1]],
  [[], 'EP@ NEXT a$: #a$ =', [-1]],
  [[0, 1], '#a$ ?EP! #a$ ?EP! DUP a$:', []],
  [[1], '#f$ EXECUTE #on$ EP! f$: DUP EXIT on$:', [1, 1]],
  [[7], '#a$ THROW! THROW a$: THROW@ BAD@ =', [7, -1]],
  [[], 'STDIN STDOUT STDERR', [0, 1, 2]],
].map(([before, text, after]) => [before, spelt(text), after]);

const FILES = spelt(`ARGC #1 ARG #2 ARG  #1 ARG #6 OPEN-FILE SWAP >R
  #text #4 R@ WRITE-FILE  R@ FLUSH-FILE  #3 #0 R@ RESIZE-FILE  R@ FILE-SIZE  #1 #0 R@ REPOSITION-FILE
  #text #4 R@ READ-FILE  R@ FILE-POSITION  R@ FILE-STATUS  R> CLOSE-FILE
  #1 ARG #text #1 RENAME-FILE  #1 ARG DELETE-FILE  #text #1 DELETE-FILE  #text @ HALT
  text: .ascii "abcd"`);

test('each instruction has its effect', () => {
  checkEffects('.smite', EFFECTS);
  const missing = missingFrom(SMITE_INSTRUCTIONS, [FILES, ...EFFECTS.map(([, text]) => text)]);
  expect(missing.filter((name) => !name.startsWith('EXTRA-'))).toEqual(['LINK']);
});

test('the extra instructions for arguments and files', () => {
  const host = () => ({ args: ['image', 'file'], folders: { '/': createMemoryFileSystem() } });
  expect(withMachine(FILES, (machine) => [machine.run(), stackOf(machine)], host)).toEqual([
    0x64636362,
    [2, MEMORY + 5, 4, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 2, 0, 3, 0, 0, 0o100644, 0, 0, 0, -1, 0],
  ]);
});

test.each([
  ['#5 #1 #0 SREM/', [5], -10, -1],
  ['#-4 @', [-4], -9, -4],
  ['#5 #1 #4097 !', [5], -23, 4097],
  ['#4096 EP!', [], -9, 4096],
  ['#2 RP!', [], -23, 2],
  ['LINK', [], -256, -1],
  ['EXTRA-A0', [], -256, -1],
  ['#1 .word 6', [1], -256, -1],
])('%s leaves %j and raises %i', (text, stack, code, address) => {
  const program = spelt(`#handler THROW!\nstart: ${text}\nhandler: HALT`);
  const observe = (machine) => [machine.run(), stackOf(machine), machine.registers.NOT_ADDRESS, machine.registers.BAD];
  expect(withMachine(program, observe)).toEqual([code, stack, address, assemble(program).length - 12 - 4]);
});

test.each([
  ['DROP HALT', -257],
  ['full: DUP #full EP!', -257],
  ['#-4 THROW! THROW', -258],
])('%s stops with %i', (text, status) => {
  expect(run(spelt(text), { settings }).status).toBe(status);
});

test('the signature may be in either case, and may follow a #! line', () => {
  const body = '0000 00 02000000 5c5f0000 07000000';
  expect(assemble(spelt('#7 HALT'))).toEqual(hex(`534d495445 ${body}`));
  expect(run(hex(`23212f780a 736d697465 ${body}`), { settings }).status).toBe(7);
});

test('the host can step, write through a native address, and add instructions', () => {
  const times = (factor: number) => (machine) => machine.push(factor * machine.pop());
  const use = (machine) => {
    machine.nativeAddress(8, true)[0] = 7;
    return [machine.singleStep(), machine.nativeAddress(-4, false), machine.run()];
  };
  const host = () => ({ link: times(2), extras: { 160: times(3) } });
  expect(withMachine(spelt('DUP start: #1 LINK EXTRA-A0 HALT'), use, host)).toEqual([-259, undefined, 42]);
});

tools.testFixtures(6);

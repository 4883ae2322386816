// Code that a guest writes as it runs, and guests that converse.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { captureOutput, inputFrom } from '../../runtime/system/streams.ts';
import { compile, createTranslator, interpret } from '../../src/index.ts';
import { bytelift, CLI, LOCKED_DOWN, node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';
import { toolsFor } from './machine-tools.ts';

function loadCompiled(text: string, format: string, fuel?: number) {
  const module = {};
  new Function('exports', compile(text, { format, fuel, module: 'cjs' }).code)(module);
  return module;
}

const ROUNDS = 30_000;

/** Each counts down to zero, adding the literal at `address` to the item below. */
const LOOPS = {
  beetle: { address: 20, text: 'top: SWAP (LITERAL) 1 + SWAP 1- DUP 0= ?BRANCH top HALT BRANCH top' },
  smite: {
    address: 4,
    text: 'top: SWAP (LITERAL) 1 + SWAP (LITERAL) -1 + DUP (LITERAL) 0 = (LITERAL) top ?EP! HALT (LITERAL) top EP!',
  },
  mit: {
    address: 4,
    text: 'top: LIT_0 SWAP LIT 1 ADD LIT_0 SWAP LIT -1 ADD LIT_0 DUP LIT_0 EQ LIT top BRANCHZ LIT_1 POP HALT LIT top BRANCH',
  },
};

test.each(Object.entries(LOOPS))(
  '%s: overwritten code is interpreted, or translated again',
  (format, { address, text }) => {
    const module = loadCompiled(text, format);
    const runWith = (translator) => {
      const machine = module.instantiate({ translator }).exports;
      const sums = [1, 2, 9].map((addend) => {
        if (addend > 1) machine.memory.write(address, Uint8Array.of(addend));
        machine.push(0);
        machine.push(ROUNDS);
        machine.run();
        return machine.pop();
      });
      expect(sums).toEqual([ROUNDS, 2 * ROUNDS, 9 * ROUNDS]);
      return machine.statistics;
    };
    const [alone, helped] = [runWith(undefined), runWith(createTranslator())];
    expect(alone.translated).toBe(0);
    expect(helped.translated).toBeGreaterThanOrEqual(2);
    expect(helped.interpreted).toBeLessThan(alone.interpreted / 2);
  },
);

test('a loop in which every word ends with a jump is translated, and burns fuel', () => {
  const bytes = toolsFor('beetle').assemble('top: 1 DROP BRANCHI top');
  const machine = loadCompiled('BRANCH 2048', 'beetle', 100_000).instantiate({
    translator: createTranslator(),
  }).exports;
  machine.loadObject(bytes, 2048);
  expect(() => machine.run()).toThrow('fuel');
  expect(machine.statistics.translated).toBe(1);
});

test('the translator serves CKPM too', () => {
  const loop = 'ld_i n|op: ldc_i_1|add_i|dup|st_i n|push_i -90000|cmp_i|bgt loop|ld_i n|halt|.data|n: .int 0';
  const text = `main: push_b 0x58|st_b op|loop: ${loop}`.replaceAll('|', '\n');
  const machine = loadCompiled(text, 'ckpm').instantiate({ translator: createTranslator() }).exports;
  expect(machine.run()).toBe(-90000);
  expect(machine.statistics.translated).toBeGreaterThan(0);
});

test('a module runs code that its guest wrote, without eval', () => {
  const text = '(LITERAL) 0x551e1c1a (LITERAL) 2048 ! (LITERAL) 2048 EXECUTE';
  const { code } = compile(text, { format: 'beetle', module: 'iife' });
  const input = `${code}\nconsole.log(bytelift.instantiate().exports.run())`;
  expect(node(LOCKED_DOWN, { input }).stdout).toBe('5\n');
});

/** Each prompts, and copies one character, until its input ends. */
const PARROTS = {
  beetle: `top: (LITERAL)I 62 (LITERAL)I 2 LIB (LITERAL)I 3 LIB DUP 1+ ?BRANCHI end (LITERAL)I 2 LIB BRANCHI top
    end: 0 HALT`,
  smite: `top: (LITERAL) prompt (LITERAL) 1 STDOUT WRITE-FILE (LITERAL) cell (LITERAL) 1 STDIN READ-FILE + + (LITERAL) end ?EP!
    (LITERAL) cell (LITERAL) 1 STDOUT WRITE-FILE DROP (LITERAL) top EP!
    end: (LITERAL) 0 HALT prompt: .word 62 cell: .word 0`,
  mit: `top: LIT prompt LIT_1 LIT_1 LIT 16 EXTRA 2 LIT cell LIT_1 LIT_0 LIT 15 EXTRA 2 LIT end BRANCHZ
    LIT cell LIT_1 LIT_1 LIT 16 EXTRA 2 LIT_2 POP LIT top BRANCH
    end: HALT prompt: .word 62 cell: .word 0`,
};

describe.each(Object.entries(PARROTS))('%s', (format, text) => {
  test('through a pipe, a prompt comes before its answer is needed', async () => {
    const path = join(scratchFolder({ parrot: toolsFor(format).assemble(text) }), 'parrot');
    const child = spawn(process.execPath, [CLI, 'run', path], { timeout: 60_000 });
    let output = '';
    child.stdout.on('data', (bytes) => {
      output += bytes;
      if (output === '>') child.stdin.write('a\n');
      if (output === '>a>\n>') child.stdin.end();
    });
    expect([await once(child, 'close'), output]).toEqual([[0, null], '>a>\n>']);
  });

  test("at a terminal, only Beetle's echo of a key is left out", () => {
    const stdout = { ...captureOutput(), isTerminal: true };
    const stdin = { ...inputFrom('a\n'), isTerminal: true };
    interpret(text, { format }).instantiate({ stdin, stdout }).exports.run();
    expect(stdout.text()).toBe(format === 'beetle' ? '>>>' : '>a>\n>');
  });
});

test('a guest that reads for ever after the end of its input is stopped', () => {
  const cwd = scratchFolder({ 'deaf.basm': 'top: (LITERAL)I 3 LIB DROP BRANCHI top' });
  expect(bytelift(['run', 'deaf.basm'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--eof-limit'),
  });
  expect(bytelift(['run', '--eof-limit', '2', 'deaf.basm'], { cwd })).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['x.basm', '1 0 / HALT', 254, /^beetle error -258: SP is out of range or unaligned \(EP = \d+, SP = /],
  ['x.basm', 'CELL 1+ @ HALT', 253, /^beetle error -259: 'THROW is out of range.* NOT_ADDRESS = /],
  ['x.sasm', '(LITERAL) 1 (LITERAL) 0 SREM/ HALT', 255, /^smite error -257: SP is out of range/],
  ['x.basm', 'CELL HALT', 4, /^$/],
])('a machine says so only when it fails itself: %s %s', (name, text, status, message) => {
  const cwd = scratchFolder({ [name]: text });
  expect(bytelift(['run', name], { cwd })).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

test('operands that a program could not read are refused', () => {
  expect(bytelift(['run', 'fixtures/cm/collatz.cmasm', 'more.cmasm'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('takes no arguments'),
  });
});

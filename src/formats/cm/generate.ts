// Random Cm programs. Variables 0 to 2 hold values, and 3 and 4 count loops.

import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer } from '../../fuzz/fuzzer.ts';
import { createMachineFuzzer, type Phrases } from '../../machines/course/fuzzer.ts';
import { cm } from './index.ts';

const UNARY = ['not', 'neg', 'inc', 'dec'];
const BINARY = 'and or xor add sub mul div shl shr teq tne tlt tgt tle tge'.split(' ');

// biome-ignore format: a table
const CONSTANTS = [
  'ldc.i3 0', 'ldc.i3 1', 'ldc.i3 -1', 'ldc.i3 -4', 'ldc.i8 33', 'ldc.i16 -300', 'ldc.i32 0x7fffffff',
  'ldc.i32 0x80000000', 'ldc.u8 200', 'ldc.u16 0xfffe', 'ldc.u32 0xdeadbeef', 'lda.u8 3', 'lda.u16 300',
];

const code = (...instructions: string[]): string => instructions.map((text) => ` ${text}\n`).join('');

function phrases(choices: Choices): Phrases {
  const variable = (name: string): string => `${name}.${choices.pick(['u3', 'u8'])} ${choices.below(3)}`;
  const value = (depth = 2): string =>
    choices.part('value', () =>
      choices.weighted([
        [2, () => code(choices.pick(CONSTANTS))],
        [3, () => code(variable('ldv'))],
        [depth / 2, () => value(depth - 1) + code(choices.pick(UNARY))],
        [depth / 4, () => value(depth - 1) + code('dup', choices.pick(BINARY))],
        [depth / 4, () => value(depth - 1) + value(0) + code('ldc.i3 1', 'or', 'rem')],
        [2 * depth, () => value(depth - 1) + value(depth - 1) + code(choices.pick(BINARY))],
      ]),
    );
  const jump = (name: string, label: string): string => code(`${name}.${choices.pick(['i16', 'i8'])} ${label}`);
  /** Function 0 takes one argument and gives a result. Function 1 takes two and gives none. */
  return {
    statement: (name) =>
      choices.weighted([
        [6, () => value() + code(variable(choices.pick(['stv', 'addv'])))],
        [1, () => code(`${choices.pick(['incv', 'decv'])}.u8 ${choices.below(3)}`)],
        [
          1,
          () => value() + code(choices.pick(['pop', 'trap 0x80', 'trap 0x81', 'trap 0x82', 'trap 0x83', 'trap 0x86'])),
        ],
        [0.3, () => code('lda.i16 text', 'trap 0x85', 'trap 0x87', 'trap 0x84')],
        [0.5, () => `${code(`lda.i8 ${name}`, 'ret', 'halt')}${name}\n`],
        [0.5, () => `${value(0)}${code(`brf.i5 ${name}`, 'incv.u8 0', `br.i5 ${name}`)}${name}\n`],
        [1, () => value(1) + code(`call.i16 ${choices.pick(['bare', 'small'])}`, variable('stv'))],
      ]),
    mischief: () => code(`.byte ${choices.below(256)}`),
    maybe: (name, body) => `${value(1)}${jump('brf', name)}${body}${name}\n`,
    repeat(name, depth, count, body) {
      const test = code(`decv.u8 ${3 + depth}`, `ldv.u3 ${3 + depth}`, 'ldc.i3 0', 'tle');
      return `${code(`ldc.i8 ${count}`, `stv.u3 ${3 + depth}`)}${name}\n${body}${test}${jump('brf', name)}`;
    },
    call: (callee) =>
      value(1) + (callee === 0 ? jump('call', 'f0') + code(variable('stv')) : value(0) + jump('call', 'f1')),
    program(main, [first, second]) {
      const functions = [
        first && `f0${code('enter.u8 0x4c')}${first}${value(1)}${code('exit')}`,
        second && `f1${code('enter.u8 0x13')}${second}${code('exit')}`,
        `bare${code('incv.u8 2', 'ret')}small${code('enter.u5 0x15', 'ldv.u3 0', 'ldv.u3 1', 'tgt', 'exit')}`,
      ];
      return `${main}${code('halt')}${functions.join('')}text .cstring "Cm"\n`;
    },
  };
}

export const cmFuzzer: Fuzzer = createMachineFuzzer({ format: cm, phrases });

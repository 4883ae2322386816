// Random Stack programs. The top four cells are the values to work on, and loop counters lie under them.

import { upperHex } from '../../../runtime/hex.ts';
import type { StackHost } from '../../../runtime/stack/board.ts';
import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer } from '../../fuzz/fuzzer.ts';
import { createMachineFuzzer, type Phrases } from '../../machines/course/fuzzer.ts';
import { stack } from './index.ts';

const CONSTANTS = ['0', '1', '-1', '7', '-128', '1000', '32767', '-32768', '-32768 dup * 2 *', '-32768 dup * -2 *'];
const BINARY = '+ - * max min < <= = >= >'.split(' ');

// biome-ignore format: a table
const NEUTRAL = [
  'swap', 'rot', 'tuck', '4 nrot', '4 ntuck', '1 nrot', 'size 3 mod inc nrot', 'size 3 mod inc ntuck', 'inc', 'dec',
  '[0x90 0x22]', '[0xff 0x11]', 'size +', 'temp +', 'accel + + +', '9 nrnd +',
];

// biome-ignore format: a table
const DEVICE = [
  '3 wait', 'A4 tone', 'C5 20 beep', '1 2 3 rgb', 'red colour', 'cyan 5 flash', 'blue 9 pixel', '2 sleep',
];

function phrases(choices: Choices): Phrases {
  /** `above` is how many cells lie on the four values. */
  const value = (above: number, depth = 2): string =>
    choices.part('value', () =>
      choices.weighted([
        [2, () => choices.pick(CONSTANTS)],
        [3, () => `${above + choices.between(1, 4)} ndup`],
        [0.3, () => 'size 3 mod inc ndup'],
        [0.3, () => `data ${choices.below(3)} + fetch`],
        [depth / 2, () => `${value(above, depth - 1)} ${value(above + 1, 0)} 1 max ${choices.pick(['/', 'mod'])}`],
        [2 * depth, () => `${value(above, depth - 1)} ${value(above + 1, depth - 1)} ${choices.pick(BINARY)}`],
      ]),
    );
  return {
    statement: (name) =>
      choices.weighted([
        [5, () => `${value(0)} 5 nrot drop\n`],
        [4, () => `${choices.pick(NEUTRAL)}\n`],
        [1, () => `${choices.pick(DEVICE)}\n`],
        [0.5, () => `dup 0 > ${name} + jmp ${name}: dec inc\n`],
      ]),
    mischief: () => (choices.chance(0.1) ? '[0x91 0xf0] '.repeat(6) : `[0x${upperHex(choices.below(0x24), 2)}]\n`),
    maybe: (name, body) => `${value(0, 1)} ${name} cjmp\n${body}${name}:\n`,
    repeat: (name, _, count, body) =>
      `${count} 5 ntuck ${name}:\n${body}5 nrot dec dup 6 ntuck 0 > ${name} cjmp 5 nrot drop\n`,
    call: (callee) => `f${callee} call\n`,
    program(main, functions) {
      const values = Array.from({ length: 4 }, () => choices.pick(CONSTANTS)).join(' ');
      const bodies = functions.map((body, index) => `f${index}:\n${body}ret\n`).join('');
      // The branch keeps the values from being constants to the compiler.
      return `${values} temp main cjmp main:\n${main}halt\n${bodies}.data -2 300\n`;
    },
  };
}

function host(log: (event: string) => void): StackHost {
  const logging =
    (name: string) =>
    (...values: number[]): void =>
      log(`${name} ${values}`);
  const device = { tone: logging('tone'), light: logging('light'), pixel: logging('pixel'), sleep: logging('sleep') };
  return { device, seed: 1, restarts: 1 };
}

export const stackFuzzer: Fuzzer = createMachineFuzzer({ format: stack, phrases, host });

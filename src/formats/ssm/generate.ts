// Random SSM programs. Globals 0 to 7 are variables, and 8 is an instruction that can be copied over others.

import { SSM_ROWS, type SsmField, type SsmName } from '../../../runtime/ssm/instructions.ts';
import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer } from '../../fuzz/fuzzer.ts';
import { createMachineFuzzer, type Phrases } from '../../machines/course/fuzzer.ts';
import { ssm } from './index.ts';

const WORDS = [0, 1, -1, 7, 300, 0x7fffffff, -0x80000000, 0x4142];

/** `ADDI $gp, 0, 5` */
const PATCH = 0x00050002;

// biome-ignore format: a table
const COMPUTATIONS: readonly SsmName[] = [
  'NOP', 'ADD', 'SUB', 'CPW', 'AND', 'BOR', 'NOR', 'XOR', 'SWR', 'SCA', 'NEG', 'LIT', 'MUL', 'CFHI', 'CFLO', 'SLL', 'SRL',
  'ADDI', 'ANDI', 'BORI', 'NORI', 'XORI',
];

const lines = (...parts: string[]): string => parts.map((part) => `${part.trimEnd()}\n`).join('');

function phrases(choices: Choices): Phrases {
  /** Memory that holds no loop counter and no return address. `$r3` points into the globals. */
  const place = (): [string, number] =>
    choices.pick<() => [string, number]>([
      () => ['$gp', choices.below(8)],
      () => ['$sp', -choices.below(3)],
      () => ['$fp', -choices.below(3)],
      () => ['$r3', choices.between(-2, 2)],
    ])();
  const anyPlace = (): [string, number] => [`$${choices.below(8)}`, choices.between(-3, 3)];
  const instruction = (name: SsmName, target = place(), source = place()): string => {
    const operand = (field: SsmField): string | number => {
      if (field === 'register' || field === 'offset') return target[field === 'register' ? 0 : 1];
      if (field === 'source' || field === 'sourceOffset') return source[field === 'source' ? 0 : 1];
      if (field === 'mask') return choices.pick([0, 1, 0xff, 0x8000, 0xffff]);
      return field === 'count' || field === 'address'
        ? choices.below(40)
        : choices.pick([0, 1, -1, 2, -3, 2047, -2048]);
    };
    return `${name} ${SSM_ROWS[name].operands.map(operand).join(', ')}`;
  };
  const at = (): string => place().join(', ');
  return {
    statement: (name) =>
      choices.weighted([
        [16, () => lines(instruction(choices.pick(COMPUTATIONS)))],
        [1, () => lines(`BORI $gp, 2, 1`, 'DIV $gp, 2')],
        [1, () => lines(`SCA $sp, -1, ${at()}`, `LWI ${at()}, $sp, -1`)],
        [1, () => lines(`LWR $r4, ${at()}`, 'ARI $r4, 9', 'CPR $r5, $r4')],
        [1, () => lines('SRI $sp, 2', instruction('ADD'), 'ARI $sp, 2')],
        [0.5, () => lines('CPR $r6, $fp', 'CPR $fp, $sp', instruction('SUB'), 'CPR $sp, $fp', 'CPR $fp, $r6')],
        [1, () => lines(instruction(choices.pick(['PINT', 'PCH', 'RCH', 'PSTR'] as const)))],
        [0.2, () => lines('STRA', instruction(choices.pick(COMPUTATIONS)), `BGTZ ${at()}, 2`, 'NOP', 'NOTR')],
        [0.5, () => lines(`LIT $sp, -1, ${name}`, 'JMP $sp, -1', 'EXIT 3', `${name}:`)],
        [0.7, () => lines(`${name}: NOP`, `LIT $sp, -1, ${name}`, 'LWR $r6, $sp, -1', 'CPW $r6, 0, $gp, 8')],
      ]),
    mischief: () => lines(instruction(choices.pick(Object.keys(SSM_ROWS) as SsmName[]), anyPlace(), anyPlace())),
    maybe: (name, body) =>
      lines(`${choices.pick(['BEQ', 'BNE', 'BGEZ', 'BGTZ', 'BLEZ', 'BLTZ'])} ${at()}, ${name}`, body, `${name}:`),
    repeat: (name, _, count, body) =>
      lines(
        'SRI $sp, 2',
        `LIT $sp, 1, ${count}`,
        `${name}:`,
        body,
        'ADDI $sp, 1, -1',
        `BGTZ $sp, 1, ${name}`,
        'ARI $sp, 2',
      ),
    call: (callee) =>
      choices.chance(0.2) ? lines(`LIT $sp, -1, f${callee}`, 'CSI $sp, -1') : lines(`CALL f${callee}`),
    program: (main, functions) =>
      lines(
        '.text main',
        ...functions.map((body, index) =>
          lines(`f${index}: SRI $sp, 2`, 'SWR $sp, 1, $ra', body, 'LWR $ra, $sp, 1', 'ARI $sp, 2', 'RTN'),
        ),
        lines('main: SRI $sp, 4', 'CPR $r3, $gp', 'ARI $r3, 4', main, 'EXIT 0', '.data 1024'),
        ...WORDS.map((_, index) => `WORD v${index} = ${choices.pick(WORDS)}`),
        lines(`WORD patch = ${PATCH}`, `.stack ${choices.pick([1200, 1200, 1050, 32767])}`, '.end'),
      ),
  };
}

export const ssmFuzzer: Fuzzer = createMachineFuzzer({
  format: ssm,
  settings: { trace: false },
  phrases,
});

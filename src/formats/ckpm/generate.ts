// Random CKPM programs. A frame has 16 bytes of values after its links, and then two loop counters.

import { CKPM_FORMS, type CkpmForm, type CkpmName } from '../../../runtime/ckpm/instructions.ts';
import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer } from '../../fuzz/fuzzer.ts';
import { createMachineFuzzer, type Phrases } from '../../machines/course/fuzzer.ts';
import { ckpm } from './index.ts';

const TYPES = ['i', 'l', 'f', 'd'] as const;

type Type = (typeof TYPES)[number];

const FORMS = [...CKPM_FORMS.values()];
const WORDS = [0, 1, -1, 33, 0x7fffffff, -0x80000000, 0x3ff80000, 0x7ff00000, 0x7f800001, 0x4f000000, 0x43e00000];
const BINARY: readonly CkpmName[] = ['add', 'sub', 'mul', 'div', 'rem', 'shl', 'shr', 'and', 'or', 'xor'];

// biome-ignore format: a table
const SERVICES = [
  'ldc_i_1|ld_i values|putc|pop', 'ldc_i_0|getc|st_i values', 'push_b 2|push_i values|push_b 5|write|pop',
  'ldc_i_0|push_i values|push_b 2|read|pop', 'push_i values|ldc_i_0|ldc_i_0|fopen|fclose|pop',
  'push_b 20|new|dup|st_i values|del',
];

const code = (text: string): string => `${text.replaceAll('|', '\n')}\n`;

function phrases(choices: Choices): Phrases {
  const formWhere = (test: (form: CkpmForm) => boolean): CkpmForm => choices.pick(FORMS.filter(test));
  const access = (name: 'ld' | 'st', type: Type): string => {
    const mnemonic = `${name}_${type === 'i' ? choices.pick(['i', 'i', 'b', 's']) : type}`;
    const offset = choices.pick([0, 4, 8, 0, 4, 3]);
    return choices.weighted([
      [4, () => code(`${mnemonic} ${8 + offset},fp`)],
      [2, () => code(`${mnemonic} ${choices.pick(['values', 'more'])}`)],
      [1, () => code(`${mnemonic} ${name === 'ld' ? -offset - 4 : offset},sp`)],
      [
        1,
        () =>
          code(
            `${choices.pick(['push_i values', 'push_fp|push_b 12|add_i', 'push_sp'])}|st_i pointer|${mnemonic} (pointer)`,
          ),
      ],
    ]);
  };
  const binary = (type: Type, depth: number): string => {
    const { mnemonic, name } = formWhere((form) => BINARY.includes(form.name) && form.type === type);
    const isIntegerDivision = (name === 'div' || name === 'rem') && (type === 'i' || type === 'l');
    const second = value(name === 'shl' || name === 'shr' ? 'i' : type, depth - 1);
    const safety = isIntegerDivision && !choices.chance(0.05) ? code(`ldc_${type}_1|or_${type}`) : '';
    const swap = choices.chance(0.1) && name === 'sub' ? code(type === 'l' || type === 'd' ? 'swap2' : 'swap') : '';
    return value(type, depth - 1) + second + safety + swap + code(mnemonic);
  };
  const value = (type: Type, depth = 2): string =>
    choices.part(type, () =>
      choices.weighted([
        [1, () => code(`ldc_${type}_${choices.pick([0, 1, -1])}`)],
        [type === 'i' ? 1 : 0, () => code(choices.pick(['push_b -7', 'push_s 1000', 'push_i 0x80000000']))],
        [4, () => access('ld', type)],
        [2 * depth, () => binary(type, depth)],
        [depth / 3, () => value(type, depth - 1) + code(`neg_${type}`)],
        [
          depth / 3,
          () => value(type, depth - 1) + code(`${type === 'l' || type === 'd' ? 'dup2' : 'dup'}|mul_${type}`),
        ],
        [
          depth,
          () =>
            converted(
              formWhere(({ name, to }) => name === 'convert' && (to === type || (type === 'i' && 'bs'.includes(to)))),
              depth,
            ),
        ],
        [type === 'i' ? depth / 2 : 0, () => compared(choices.pick(TYPES))],
      ]),
    );
  const converted = ({ type, mnemonic }: CkpmForm, depth: number): string =>
    value(type as Type, depth - 1) + code(mnemonic);
  const compared = (type: Type): string => value(type, 0) + value(type, 0) + code(`cmp_${type}`);
  const results = [choices.pick(TYPES), undefined];
  const routine = (name: string, body: string, type: Type | undefined): string => {
    const ending = type ? `${value(type, 1)}st_${type} more|dec_sp 24|ld_${type} more|ret_${type}` : 'dec_sp 24|ret';
    return code(`${name}: dec_fp 4|dec_fp -4|inc_sp 24|${body}${ending}`);
  };
  const assignment = (type: (typeof TYPES)[number]): string => value(type) + access('st', type);
  return {
    statement: (name) =>
      choices.weighted([
        [10, () => assignment(choices.pick(TYPES))],
        [1, () => code(choices.pick(['inc_i values', 'inc_l values', 'ldc_l_1|pop2', `jmp ${name}|halt|${name}:`]))],
        [1, () => code(choices.pick(SERVICES))],
        [0.6, () => code(`${name}: ldc_i_0|st_i more|push_b 0x58|st_b ${name}`)],
      ]),
    mischief() {
      const { opcode, operandBytes } = choices.pick(FORMS);
      const operand = choices.pick([0, 1, -4, 8, 40, 3072, 4094]);
      const bytes = Array.from({ length: operandBytes }, (_, index) => (operand >> (8 * index)) & 0xff).reverse();
      return code(`.byte ${[opcode, ...bytes].join(', ')}`);
    },
    maybe: (name, body) =>
      code(`${value('i', 1)}${choices.pick(['beq', 'bne', 'bge', 'bgt', 'ble', 'blt'])} ${name}|${body}${name}:`),
    repeat(name, depth, count, body) {
      const counter = `${24 + 4 * depth},fp`;
      return code(
        `push_b ${count}|st_i ${counter}|${name}:|${body}ld_i ${counter}|ldc_i_1|sub_i|dup|st_i ${counter}|bgt ${name}`,
      );
    },
    call: (callee) => code(`jsr f${callee}`) + (results[callee] ? access('st', results[callee]) : ''),
    program(main, functions) {
      const words = (count: number): string => Array.from({ length: count }, () => choices.pick(WORDS)).join(', ');
      const routines = functions.map((body, index) => routine(`f${index}`, body, results[index]));
      const data = code(`.data|values: .int ${words(2)}|more: .int ${words(2)}|pointer: .int 0`);
      return routines.join('') + routine('main', code('ld_l values|st_l 8,fp|ld_l more|st_l 16,fp') + main, 'i') + data;
    },
  };
}

export const ckpmFuzzer: Fuzzer = createMachineFuzzer({
  format: ckpm,
  settings: { memory: '4096' },
  phrases,
});

// Random well-typed sequences, for a context that has variables of every kind.

import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer } from '../../fuzz/fuzzer.ts';

const TYPES = ['i32', 'i64', 'f32', 'f64'] as const;

const INTEGERS = ['0', '1', '-1', '127', '128', '0x7fffffff', '0x80000000', '0xffffffff'];
const FLOATS = ['0', '-0', '1.5', '-inf', 'nan', '-nan:0x1', '0x1p-149', '3.4e38'];

const CONSTANTS = {
  i32: INTEGERS,
  i64: [...INTEGERS, '0x100000000', '0x8000000000000000', '0x123456789abcdef0'],
  f32: FLOATS,
  f64: [...FLOATS, '0.1', '0x1p-1074'],
};

/** Variable `n` has type `n` modulo 4. The first four globals are mutable. */
function expression(choices: Choices, type: number, depth: number): string {
  const name = TYPES[type];
  const index = (): number => type + 4 * choices.below(2);
  const operands = (): string[] => [type, type, 0].map((each) => expression(choices, each, depth - 1));
  return choices.part(name, () =>
    choices.weighted([
      [2, () => `(${name}.const ${choices.pick(CONSTANTS[name])})`],
      [1, () => `(${name}.const ${choices.below(2 ** 32)})`],
      [2, () => `(local.get ${index()})`],
      [2, () => `(global.get ${index()})`],
      [depth, () => `(select ${operands().join(' ')})`],
    ]),
  );
}

function statement(choices: Choices): string {
  const type = choices.below(TYPES.length);
  const value = expression(choices, type, 2);
  const use = choices.pick(['', 'nop', 'drop', `local.set ${type}`, `local.set ${type + 4}`, `global.set ${type}`]);
  return `${value} ${use}\n`;
}

export const nanoWasmFuzzer: Fuzzer = {
  generate: (choices) => `nop\n${choices.many('statement', 1, 10, () => statement(choices)).join('')}`,
  settings: {
    local: [...TYPES, ...TYPES.map((type) => `${type}=7`)],
    global: [...TYPES.map((type) => `mut:${type}=-3`), ...TYPES],
  },
};

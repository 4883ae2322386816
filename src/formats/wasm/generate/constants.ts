// Constants, drawn mostly from the values at which arithmetic and optimisers go wrong.

import { lowerHex } from '../../../../runtime/hex.ts';
import type { Choices } from '../../../fuzz/choices.ts';
import { heapOf, type Plan, type Type } from './plan.ts';

function integer(choices: Choices, bits: number): bigint {
  const power = (): bigint => 1n << BigInt(choices.below(bits));
  const value = choices.weighted<bigint>([
    [4, () => BigInt(choices.below(9))],
    [2, () => BigInt(-choices.between(1, 4))],
    [2, () => BigInt(choices.pick([8, 10, 16, 24, 31, 32, 33, 48, 63, 64, 255, 1000, 65535]))],
    [2, power],
    [2, () => power() - 1n],
    [1, () => -power()],
    [2, () => (1n << BigInt(choices.pick([bits - 1, bits / 2, bits / 2 - 1]))) + BigInt(choices.pick([0, -1, 1]))],
    [1, () => BigInt(choices.below(2 ** 32))],
    [1, () => BigInt(choices.below(2 ** 32)) << BigInt(bits / 2)],
    [2, () => (BigInt(choices.below(2 ** 32)) << 32n) | BigInt(choices.below(2 ** 32))],
  ]);
  return BigInt.asIntN(bits, value);
}

const SPECIAL_FLOATS = [-0, 0.5, -0.5, 1.5, 2.5, Infinity, -Infinity, NaN];

/** Where conversions overflow and precision ends. */
const EXPONENTS = {
  f32: [23, 24, 31, 32, 63, 64, 127, -126, -149],
  f64: [24, 31, 32, 52, 53, 63, 64, 128, -149, 1023, -1022, -1074],
};

function float(choices: Choices, type: 'f32' | 'f64'): number {
  const epsilon = type === 'f32' ? 2 ** -23 : 2 ** -52;
  const value = choices.weighted<number>([
    [3, () => choices.below(5)],
    [3, () => choices.pick(SPECIAL_FLOATS)],
    [
      2,
      () =>
        choices.pick([1, -1]) * 2 ** choices.pick(EXPONENTS[type]) * choices.pick([1, 1 - epsilon / 2, 1 + epsilon]),
    ],
    [3, () => (choices.below(2 ** 32) | 0) / 2 ** choices.below(40) / 3],
  ]);
  return type === 'f32' ? Math.fround(value) : value;
}

/** A number as both the text format and `observe.ts` read it. */
export function numberLiteral(choices: Choices, type: Type): string {
  if (type !== 'f32' && type !== 'f64') return String(integer(choices, Number(type.slice(1))));
  const value = float(choices, type);
  return Object.is(value, -0) ? '-0' : String(value).replace('Infinity', 'inf').replace('NaN', 'nan');
}

function vector(choices: Choices): string {
  const shape = choices.pick(['i64x2', 'i32x4', 'i16x8', 'i8x16', 'f32x4', 'f64x2']);
  const [type, count] = shape.split('x');
  return `(v128.const ${shape} ${Array.from({ length: Number(count) }, () => numberLiteral(choices, type)).join(' ')})`;
}

/** A reference that is not null. There is no constant for an exception. */
export function freshReference(choices: Choices, plan: Plan, type: Type): string {
  const heap = heapOf(type);
  if (heap === 'exn') return '(ref.null exn)';
  if (heap === 'extern') return `(global.get ${choices.pick(['$hostObject', '$hostNumber'])})`;
  if (heap === 'func') return `(ref.func ${choices.pick(plan.functions).name})`;
  if (heap === 'i31') return `(ref.i31 ${constant(choices, plan, 'i32')})`;
  if (heap === '$derived') return '(struct.new_default $derived)';
  if (heap === '$base') return `(struct.new_default ${choices.pick(plan.structs).name})`;
  if (heap.startsWith('$array')) return `(array.new_default ${heap} (i32.const ${choices.between(4, 9)}))`;
  return freshReference(choices, plan, choices.pick(['i31ref', '$base', '$array0', '$array1']));
}

/** Valid in a constant expression too. */
export function constant(choices: Choices, plan: Plan, type: Type): string {
  return choices.part(`constant ${type}`, () => {
    if (type === 'v128') return vector(choices);
    if (!type.includes('ref')) return `(${type}.const ${numberLiteral(choices, type)})`;
    return choices.chance(0.8) ? freshReference(choices, plan, type) : `(ref.null ${heapOf(type)})`;
  });
}

export function dataString(choices: Choices, length: number): string {
  const words = choices.many('word', length / 8, length / 8, () => BigInt.asUintN(64, integer(choices, 64)));
  const digits = words.map((word) => lowerHex(word, 16)).join('');
  return `"${digits.padEnd(2 * length, '0').replace(/../g, '\\$&')}"`;
}

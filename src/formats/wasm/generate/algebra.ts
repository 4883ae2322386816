// Small expressions aimed at an optimiser's algebra. Their operands are unknown but partly constrained, their
// constants are related, and their results go straight to the host, where no later operator can hide a wrong bit.

import type { Option } from '../../../fuzz/choices.ts';
import { ARITHMETIC, COMPARISONS } from './arithmetic.ts';
import type { Type } from './plan.ts';
import { lines, type Scope, when } from './scope.ts';
import { report } from './variables.ts';

interface Ingredients {
  readonly scope: Scope;
  readonly type: Type;
  readonly variables: readonly string[];
  /** The constants are mostly near 2 to this power. */
  readonly bit: number;
}

function relatedConstant({ scope, type, bit }: Ingredients): string {
  const { choices } = scope;
  const near = (): bigint => 1n << BigInt(bit + choices.below(2));
  const literal = (value: bigint): string => `(${type}.const ${BigInt.asIntN(Number(type.slice(1)), value)})`;
  return choices.weighted([
    [3, () => scope.constant(type)],
    [3, () => literal(near() - 1n)],
    [3, () => literal(near())],
    [1, () => literal(-near())],
  ]);
}

function shiftCount({ scope, type, bit }: Ingredients): string {
  const width = Number(type.slice(1));
  return `(${type}.const ${scope.choices.pick([bit, bit + 1, width - bit, width - bit - 1, width - 1, 1])})`;
}

function term(ingredients: Ingredients, depth: number): string {
  const { scope, type, variables } = ingredients;
  const { choices } = scope;
  const inner = (): string => term(ingredients, depth - 1);
  const operand = (): string => (choices.chance(0.6) ? relatedConstant(ingredients) : inner());
  const masked = (): string => `(${type}.and ${inner()} ${relatedConstant(ingredients)})`;
  const test = (): string => `(${type}.${choices.pick(COMPARISONS)} ${inner()} ${operand()})`;
  const divisor = (): string => relatedConstant(ingredients).replace(/ (0|-1)\)/, ' 2)');
  const deep = (weight: number): number => when(depth > 0, weight);
  return choices.part('term', () =>
    choices.weighted([
      [1, () => `(local.get ${choices.pick(variables)})`],
      [deep(4), () => `(${type}.${choices.pick(ARITHMETIC)} ${inner()} ${operand()})`],
      [deep(1), () => `(${type}.${choices.pick(ARITHMETIC)} ${relatedConstant(ingredients)} ${inner()})`],
      [deep(3), masked],
      [deep(2), () => `(${type}.${choices.pick(['add', 'add', 'sub', 'mul', 'or', 'xor'])} ${masked()} ${masked()})`],
      [
        deep(4),
        () => `(${type}.${choices.pick(['shl', 'shr_s', 'shr_u', 'rotl'])} ${inner()} ${shiftCount(ingredients)})`,
      ],
      [deep(2), () => `(${type}.${choices.pick(['div_s', 'div_u', 'rem_s', 'rem_u'])} ${inner()} ${divisor()})`],
      [deep(1), () => `(${type}.${choices.pick(['extend8_s', 'extend16_s', 'clz', 'ctz', 'popcnt'])} ${inner()})`],
      [deep(2), () => (type === 'i32' ? test() : `(i64.extend_i32_u ${test()})`)],
      [deep(1), () => `(select ${operand()} ${operand()} ${test()})`],
    ]),
  );
}

function probe(scope: Scope): string {
  const { choices } = scope;
  const type = choices.chance(0.35) ? 'i64' : 'i32';
  const variables = [scope.local('x', type), scope.local('y', type)];
  const ingredients = { scope, type, variables, bit: choices.below(choices.chance(0.5) ? Number(type.slice(1)) : 8) };
  const setUp = variables.map((name) => choices.part('operand', () => `(local.set ${name} ${scope.unknown(type)})`));
  return lines(...setUp, ...choices.many('probe', 2, 4, () => report(type, term(ingredients, choices.between(2, 3)))));
}

export function algebraRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  return [[when(results.length === 0, scope.labels.length === 0 ? 20 : 3), () => probe(scope)]];
}

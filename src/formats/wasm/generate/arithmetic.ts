// Rules for operators: any row of the instruction table, and the shapes that compilers emit and optimisers look for.

import type { Option } from '../../../fuzz/choices.ts';
import {
  type FixedSignature,
  INSTRUCTIONS,
  type Instruction,
  PREFIXES,
} from '../../../wasm-binary/instructions/index.ts';
import { exactValue, withoutNaNLanes } from './nan.ts';
import type { Plan, Type } from './plan.ts';
import { type Scope, when } from './scope.ts';

export type FixedInstruction = Instruction & { readonly signature: FixedSignature };

const FIXED = INSTRUCTIONS.filter(
  (instruction): instruction is FixedInstruction => instruction.signature !== undefined,
);

/** By the features that matter, the kind and the results. */
const available = new Map<string, FixedInstruction[]>();

function isEnabled({ features }: Plan, { name, prefix, signature }: FixedInstruction): boolean {
  if (prefix === PREFIXES.atomic) return features.atomics;
  if (prefix === PREFIXES.vector) return features.vectors && (features.relaxed || !name.includes('relaxed'));
  return features.floats || ![...signature.params, ...signature.results].some((type) => type[0] === 'f');
}

/** The operators, or the memory accesses, that the module may use and that leave `results`. */
export function instructionsFor(plan: Plan, kind: 'operator' | 'access', results: readonly Type[]): FixedInstruction[] {
  const { atomics, vectors, relaxed, floats } = plan.features;
  const key = `${atomics} ${vectors} ${relaxed} ${floats} ${kind} ${results}`;
  const isWanted = (instruction: FixedInstruction): boolean =>
    (kind === 'access' ? instruction.width > 0 : instruction.width === 0 && !instruction.name.endsWith('.const')) &&
    instruction.signature.results.join() === results.join() &&
    isEnabled(plan, instruction);
  const list = available.get(key) ?? FIXED.filter(isWanted);
  available.set(key, list);
  return list;
}

function operand(scope: Scope, { name }: Instruction, type: Type, position: number): string {
  const { choices } = scope;
  if (/^i\d+\.(div|rem)/.test(name) && position === 1 && !scope.takesRisk()) {
    if (choices.chance(0.5)) return `(${type}.or ${scope.value(type)} (${type}.const 1))`;
    return scope.constant(type).replace(/ (0|-1)\)/, ' 3)');
  }
  if (/^i\d+\.trunc_f/.test(name) && !scope.takesRisk()) {
    const limit = name.startsWith('i32') ? '2e9' : '9e18';
    return `(${type}.min (${type}.abs ${exactValue(scope, type)}) (${type}.const ${limit}))`;
  }
  if (/reinterpret|splat|replace_lane|copysign/.test(name)) return exactValue(scope, type);
  return choices.chance(position === 1 ? 0.3 : 0) ? scope.constant(type) : scope.value(type);
}

function operation(scope: Scope, instruction: FixedInstruction): string {
  const { name, signature, lanes, immediates } = instruction;
  const laneCount = immediates === 'shuffle' ? 16 : Math.sign(lanes);
  const indices = Array.from({ length: laneCount }, () => scope.choices.below(lanes));
  const operands = signature.params.map((type, position) => operand(scope, instruction, type, position));
  const code = `(${[name, ...indices, ...operands].join(' ')})`;
  const isFloatArithmetic = /^f\d+x\d\.(?!eq|ne$|lt|gt|le|ge|splat|convert|extract|replace)/.test(name);
  return isFloatArithmetic ? withoutNaNLanes(scope, name.slice(0, 5), code) : code;
}

export const ARITHMETIC = ['add', 'sub', 'mul', 'and', 'or', 'xor', 'shl', 'shr_s', 'shr_u', 'rotl', 'rotr'];
export const COMPARISONS = ['eq', 'ne', 'lt_s', 'lt_u', 'gt_s', 'gt_u', 'le_s', 'le_u', 'ge_s', 'ge_u'];

export function condition(scope: Scope): string {
  const { choices } = scope;
  return choices.part('condition', () =>
    choices.weighted([
      [2, () => scope.value('i32')],
      [2, () => `(i32.and ${scope.value('i32')} (i32.const ${1 << choices.below(3)}))`],
      [1, () => `(i32.eqz ${condition(scope)})`],
      [4, () => comparison(scope, choices.pick(['i32', 'i64']))],
    ]),
  );
}

function comparison(scope: Scope, type: Type): string {
  return `(${type}.${scope.choices.pick(COMPARISONS)} ${scope.value(type)} ${scope.leaf(type)})`;
}

/** Two or three operators in a row, each with a constant. */
function chain(scope: Scope, type: Type): string {
  const { choices } = scope;
  const links = choices.many('link', 2, 3, () => [choices.pick(ARITHMETIC), scope.constant(type)]);
  return links.reduce((inner, [name, value]) => `(${type}.${name} ${inner} ${value})`, scope.value(type));
}

/** The same operand twice, at most one operator apart. */
function repetition(scope: Scope, type: Type, outer: readonly string[]): string {
  const { choices } = scope;
  const shared = choices.chance(0.3) ? scope.value(type) : scope.leaf(type);
  const variant = (): string =>
    choices.chance(0.6) ? `(${type}.${choices.pick(ARITHMETIC)} ${shared} ${scope.leaf(type)})` : shared;
  return `(${type}.${choices.pick(outer)} ${variant()} ${variant()})`;
}

function widened(scope: Scope): string {
  return `(i64.extend_i32_${scope.choices.pick(['u', 's'])} ${scope.value('i32')})`;
}

function wideIdiom(scope: Scope): string {
  const { choices } = scope;
  const half = (): string => `(i64.const ${choices.pick([32, 32, 31, 33])})`;
  return choices.weighted([
    [2, () => `(i64.${choices.pick(ARITHMETIC)} ${widened(scope)} ${scope.constant('i64')})`],
    [3, () => `(i64.${choices.pick(['mul', 'add', 'sub'])} ${widened(scope)} ${widened(scope)})`],
    [1, () => `(i64.or (i64.shl ${widened(scope)} ${half()}) ${widened(scope)})`],
    [2, () => `(i64.${choices.pick(['shr_u', 'shr_s', 'shl', 'rotl'])} ${scope.value('i64')} ${half()})`],
    [1, () => `(i64.and ${scope.value('i64')} (i64.const 0xffffffff))`],
    [1, () => `(i64.extend_i32_u ${repetition(scope, 'i64', COMPARISONS)})`],
  ]);
}

export function arithmeticRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices, plan } = scope;
  const type = results.join();
  const isInteger = type === 'i32' || type === 'i64';
  const operators = instructionsFor(plan, 'operator', results);
  return [
    [
      when(operators.length > 0, type === '' ? 0.5 : isInteger ? 45 : 90),
      () => operation(scope, choices.pick(operators)),
    ],
    [when(isInteger, 14), () => `(${type}.${choices.pick(ARITHMETIC)} ${scope.values([type, type])})`],
    [when(isInteger, 8), () => chain(scope, type)],
    [when(isInteger, 5), () => repetition(scope, type, ARITHMETIC)],
    [when(type === 'i32', 3), () => repetition(scope, choices.pick(['i32', 'i64']), COMPARISONS)],
    [when(type === 'i32', 4), () => `(i32.wrap_i64 ${wideIdiom(scope)})`],
    [when(type === 'i64', 14), () => wideIdiom(scope)],
  ];
}

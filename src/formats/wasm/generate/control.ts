// Rules for blocks, loops and branches.

import type { Option } from '../../../fuzz/choices.ts';
import { condition } from './arithmetic.ts';
import { type Type, typeList } from './plan.ts';
import { type Label, lines, type Scope, sameTypes, when } from './scope.ts';

/** How often, in one call of a function, all its uncounted loops together may go round. */
const MAX_LAPS = 24;
const MAX_COUNTED_NESTING = 2;

export function blockType(params: readonly Type[], results: readonly Type[]): string {
  return typeList('param', params) + typeList('result', results);
}

export function chooseParams(scope: Scope, results: readonly Type[]): readonly Type[] {
  return scope.choices.weighted<readonly Type[]>([
    [5, () => []],
    [1, () => results],
    [2, () => scope.someTypes(3)],
  ]);
}

/** A block around code that may branch to it. */
export function block(scope: Scope, results: readonly Type[], inside: (label: Label) => string): string {
  const label = scope.newLabel(results);
  return lines(`(block ${label.name}${blockType([], results)}`, `${scope.under(label, () => inside(label))})`);
}

function blockWithParams(scope: Scope, results: readonly Type[]): string {
  const params = chooseParams(scope, results);
  const label = scope.newLabel(results);
  const head = `(block ${label.name}${blockType(params, results)}`;
  return lines(scope.values(params), head, `${scope.under(label, () => scope.body(params, results))})`);
}

function conditional(scope: Scope, results: readonly Type[]): string {
  const params = chooseParams(scope, results);
  const label = scope.newLabel(results);
  const arm = (keyword: string): string =>
    lines(`(${keyword}`, `${scope.under(label, () => scope.body(params, results))})`);
  const head = lines(scope.values(params), `(if ${label.name}${blockType(params, results)} ${condition(scope)}`);
  const hasElse = scope.choices.chance(0.5) || !sameTypes(params, results);
  return `${lines(head, arm('then'), hasElse ? arm('else') : '')})`;
}

/** A loop that any code inside may continue, and that leaves by itself once the function has run out of laps. */
function freeLoop(scope: Scope, results: readonly Type[]): string {
  const params = chooseParams(scope, results);
  return block(scope, results, (exit) => {
    const label = scope.newLabel(params);
    const laps = scope.local('laps', 'i32');
    const isSpent = `(i32.gt_u (local.tee ${laps} (i32.add (local.get ${laps}) (i32.const 1))) (i32.const ${MAX_LAPS}))`;
    const guard = `(if ${isSpent} (then (br ${exit.name} ${results.map((type) => scope.leaf(type)).join(' ')})))`;
    const inside = (): string =>
      lines(scope.body(params, params), `(br_if ${label.name} ${condition(scope)})`, scope.body(params, results));
    const head = `(loop ${label.name}${blockType(params, results)}`;
    return lines(scope.values(params), head, guard, `${scope.under(label, inside)})`);
  });
}

/** A loop as compilers emit one: up or down, and tested at the top or at the bottom. */
function countedLoop(scope: Scope): string {
  const { choices } = scope;
  const type = choices.chance(0.25) ? 'i64' : 'i32';
  const name = scope.local(`count${scope.counters.length}`, type);
  const limit = `(${type}.const ${choices.between(2, 8)})`;
  const zero = `(${type}.const 0)`;
  const isDown = choices.chance(0.3);
  const [first, last] = isDown ? [limit, zero] : [zero, limit];
  const test = `${type}.${choices.pick(isDown ? ['ne', 'gt_s', 'gt_u'] : ['ne', 'lt_s', 'lt_u'])}`;
  const stepped = `(${type}.add (local.get ${name}) (${type}.const ${isDown ? -1 : 1}))`;
  const isTestedFirst = choices.chance(0.3);
  const loop = scope.newLabel([]).name;
  scope.counters.push({ name, type });
  const body = choices.chance(0.3) ? block(scope, [], () => scope.statements(4)) : scope.statements(4);
  scope.counters.pop();
  const inside = isTestedFirst
    ? lines(`(if (${test} (local.get ${name}) ${last}) (then`, body, `(local.set ${name} ${stepped})`, `(br ${loop})))`)
    : lines(body, `(br_if ${loop} (${test} (local.tee ${name} ${stepped}) ${last}))`);
  return lines(`(local.set ${name} ${first})`, `(loop ${loop}`, `${inside})`);
}

function branchTable(scope: Scope, target: Label): string {
  const { choices } = scope;
  const alike = scope.labels.filter(({ types }) => sameTypes(types, target.types));
  const names = choices.many('target', 0, 9, () => choices.pick(alike).name);
  const operands = scope.code(target.types);
  const index = choices.chance(0.2) ? scope.value('i32') : scope.small('i32', 7);
  return `(br_table ${[...names, target.name].join(' ')} ${operands} ${index})`;
}

/** Nested blocks with a `br_table` innermost, whose cases fall through, as a `switch` is compiled. */
function switchCases(scope: Scope, types: readonly Type[], cases: number): string {
  if (cases === 0) return branchTable(scope, scope.labels[0]);
  const inner = block(scope, types, () => scope.choices.part('case', () => switchCases(scope, types, cases - 1)));
  return lines(inner, scope.body(types, types));
}

/** Code that never completes. */
function jump(scope: Scope): string {
  const { choices, labels } = scope;
  const branch = ({ name, types }: Label): string => `(br ${name} ${scope.code(types)})`;
  return choices.weighted([
    [1, () => `(return ${scope.code(scope.results)})`],
    [when(labels.length > 0, 5), () => branch(choices.pick(labels))],
    [when(labels.length > 0, 3), () => branchTable(scope, choices.pick(labels))],
    [20 * scope.plan.risk, () => '(unreachable)'],
  ]);
}

/** Runs code that never completes, but only under a condition. What follows it there is dead. */
export function sometimes(scope: Scope, leave: () => string): string {
  const head = `(if ${condition(scope)} (then`;
  return `${lines(head, leave(), scope.choices.chance(0.15) ? scope.code([]) : '')}))`;
}

function branchIf(scope: Scope, { name, types }: Label): string {
  return `(br_if ${name} ${scope.code(types)} ${condition(scope)})`;
}

export function controlRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices, labels } = scope;
  const isStatement = results.length === 0;
  const scale = results.length === 1 ? 0.25 : 1;
  const alike = labels.filter(({ types }) => sameTypes(types, results));
  const branchAnywhere = (label: Label): string => lines(branchIf(scope, label), scope.consume(label.types));
  const spread = (types: Type[]): string => lines(scope.code(types), scope.consume(types));
  return [
    [5 * scale, () => blockWithParams(scope, results)],
    [10 * scale, () => conditional(scope, results)],
    [5 * scale, () => freeLoop(scope, results)],
    [3 * scale, () => block(scope, results, () => switchCases(scope, results, choices.between(1, 4)))],
    [when(isStatement && scope.counters.length < MAX_COUNTED_NESTING, 8), () => countedLoop(scope)],
    [when(isStatement, 4), () => sometimes(scope, () => jump(scope))],
    [when(isStatement && labels.length > 0, 6), () => branchAnywhere(choices.pick(labels))],
    [when(isStatement, 3), () => spread([scope.anyType(), ...scope.someTypes(2)])],
    [when(!isStatement && alike.length > 0, 3), () => branchIf(scope, choices.pick(alike))],
    [when(labels.length > 0, 0.6 * scale), () => jump(scope)],
  ];
}

// Rules for exceptions, in the standard form and the legacy one.

import type { Option } from '../../../fuzz/choices.ts';
import { block, blockType, chooseParams, sometimes } from './control.ts';
import type { TagPlan, Type } from './plan.ts';
import { type Label, lines, type Scope, when } from './scope.ts';

function throwSomething(scope: Scope): string {
  const { choices, plan } = scope;
  const handlers = scope.labels.filter(({ isHandler }) => isHandler);
  const throwTag = ({ name, params }: TagPlan): string => `(throw ${name} ${scope.values(params)})`;
  const throwHeld = (): string => {
    const held = `(local.get ${scope.variable('exnref')})`;
    return scope.takesRisk()
      ? `(throw_ref ${held})`
      : `(if (i32.eqz (ref.is_null ${held})) (then (throw_ref ${held})))`;
  };
  return choices.weighted([
    [5, () => throwTag(choices.pick(plan.tags))],
    [1, () => '(call $raise)'],
    [when(handlers.length > 0, 6), () => `(rethrow ${choices.pick(handlers).name})`],
    [when(plan.features.exceptions, 2), throwHeld],
  ]);
}

/** The inside of a `try`, which is likely to throw part of the way through. */
function guardedBody(scope: Scope, label: Label, params: readonly Type[]): string {
  return scope.under(label, () => {
    const before = scope.body(params, []);
    const throwing = scope.choices.chance(0.8) ? sometimes(scope, () => throwSomething(scope)) : '';
    return lines(before, throwing, scope.body([], label.types));
  });
}

function legacyTry(scope: Scope, results: readonly Type[]): string {
  const { choices, plan } = scope;
  const params = chooseParams(scope, results);
  const label = scope.newLabel(results);
  const head = lines(scope.values(params), `(try ${label.name}${blockType(params, results)}`);
  const body = lines('(do', `${guardedBody(scope, label, params)})`);
  if (choices.chance(when(scope.labels.length > 0, 0.25))) {
    return lines(head, body, `(delegate ${choices.pick(scope.labels).name}))`);
  }
  const handler = (clause: string, caught: readonly Type[]): string =>
    lines(`(${clause}`, `${scope.under({ ...label, isHandler: true }, () => scope.body(caught, results))})`);
  const tagged = choices.many('handler', 0, 2, () => {
    const tag = choices.pick(plan.tags);
    return handler(`catch ${tag.name}`, tag.params);
  });
  return `${lines(head, body, ...tagged, choices.chance(0.7) ? handler('catch_all', []) : '')})`;
}

/** One block for each clause to branch to, each followed by its handler, with the `try_table` innermost. */
function tryTable(scope: Scope, done: Label, clauses: readonly string[]): string {
  const { choices, plan } = scope;
  if (clauses.length === 0 || choices.chance(0.6 / clauses.length)) {
    const tag = choices.chance(0.5) ? choices.pick(plan.tags) : undefined;
    const takesRef = choices.chance(0.5);
    const caught = [...(tag?.params ?? []), ...(takesRef ? ['exnref'] : [])];
    const clause = `catch${tag ? '' : '_all'}${takesRef ? '_ref' : ''}${tag ? ` ${tag.name}` : ''}`;
    const inner = block(scope, caught, ({ name }) => {
      const rest = choices.part('clause', () => tryTable(scope, done, [...clauses, `(${clause} ${name})`]));
      return lines(rest, `(br ${done.name})`);
    });
    return lines(inner, scope.body(caught, done.types));
  }
  const params = chooseParams(scope, done.types);
  const label = scope.newLabel(done.types);
  const head = `(try_table ${label.name}${blockType(params, done.types)} ${clauses.join(' ')}`;
  return lines(scope.values(params), head, `${guardedBody(scope, label, params)})`);
}

export function exceptionRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { exceptions, legacyExceptions } = scope.plan.features;
  const weight = results.length === 1 ? 2 : 12;
  const mayThrow = results.length === 0 && (exceptions || legacyExceptions);
  return [
    [when(legacyExceptions, weight), () => legacyTry(scope, results)],
    [when(exceptions, weight), () => block(scope, results, (done) => tryTable(scope, done, []))],
    [when(mayThrow, scope.labels.length > 0 ? 4 : 1), () => sometimes(scope, () => throwSomething(scope))],
  ];
}

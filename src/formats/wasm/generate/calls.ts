// Rules for calls of every kind.

import type { Option } from '../../../fuzz/choices.ts';
import { condition } from './arithmetic.ts';
import { sometimes } from './control.ts';
import { type FunctionPlan, refTo, TABLE_SIZE, type Type } from './plan.ts';
import { lines, type Scope, sameTypes, when } from './scope.ts';

function alternativeTo(scope: Scope, { signature }: FunctionPlan): FunctionPlan {
  return scope.choices.pick(scope.plan.functions.filter((other) => other.signature === signature));
}

function slotOf(scope: Scope, callee: FunctionPlan): string {
  const [{ address }] = scope.plan.tables;
  const slot = (func: FunctionPlan): string => `(${address}.const ${func.slot})`;
  if (scope.takesRisk()) return scope.bounded(address, 2 * TABLE_SIZE - 1);
  if (!scope.choices.chance(0.7)) return slot(callee);
  return `(select ${slot(callee)} ${slot(alternativeTo(scope, callee))} ${condition(scope)})`;
}

function referenceTo(scope: Scope, callee: FunctionPlan): string {
  const type = refTo(callee.signature);
  if (scope.takesRisk()) return `(ref.cast ${type} ${scope.value('funcref')})`;
  const other = alternativeTo(scope, callee);
  return `(select (result ${type}) (ref.func ${callee.name}) (ref.func ${other.name}) ${condition(scope)})`;
}

function call(scope: Scope, callee: FunctionPlan, prefix: '' | 'return_' = ''): string {
  const { name, signature } = callee;
  const args = signature.params.length === 0 ? '' : scope.code(signature.params);
  return scope.choices.weighted([
    [3, () => `(${prefix}call ${name} ${args})`],
    [2, () => `(${prefix}call_indirect $calls (type ${signature.name}) ${args} ${slotOf(scope, callee)})`],
    [
      when(scope.plan.features.gc, 2),
      () => `(${prefix}call_ref ${signature.name} ${args} ${referenceTo(scope, callee)})`,
    ],
  ]);
}

/** Changes what a slot of the call table holds, but not its signature. */
function replaceCallee(scope: Scope, callee: FunctionPlan): string {
  const [{ address }] = scope.plan.tables;
  return `(table.set $calls (${address}.const ${callee.slot}) (ref.func ${alternativeTo(scope, callee).name}))`;
}

export function callRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices } = scope;
  const { functions, features } = scope.plan;
  const isStatement = results.length === 0;
  const returning = (types: readonly Type[]): FunctionPlan[] =>
    functions.filter(({ signature }) => sameTypes(signature.results, types));
  const callAndKeep = (callee: FunctionPlan): string =>
    lines(call(scope, callee), scope.consume(callee.signature.results));
  const tailCall = (): string => call(scope, choices.pick(returning(scope.results)), 'return_');
  const swap = (): string => lines(`(call $swap ${scope.values(['i64', 'i32'])})`, scope.consume(['i32', 'i64']));
  return [
    [when(isStatement, 8), () => callAndKeep(choices.pick(functions))],
    [when(!isStatement && returning(results).length > 0, 6), () => call(scope, choices.pick(returning(results)))],
    [
      when(isStatement && features.tailCalls && returning(scope.results).length > 0, 6),
      () => sometimes(scope, tailCall),
    ],
    [when(isStatement && features.references, 1), () => replaceCallee(scope, choices.pick(functions))],
    [when(isStatement, 0.5), swap],
  ];
}

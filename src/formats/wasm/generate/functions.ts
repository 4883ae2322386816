// Generates whole functions. Recursion ends because each function that calls or loops burns one unit of global fuel.

import type { Choices } from '../../../fuzz/choices.ts';
import { aggregateRules } from './aggregates.ts';
import { algebraRules } from './algebra.ts';
import { arithmeticRules } from './arithmetic.ts';
import { callRules } from './calls.ts';
import { numberLiteral } from './constants.ts';
import { controlRules } from './control.ts';
import { exceptionRules } from './exceptions.ts';
import { memoryRules } from './memory.ts';
import { type FunctionPlan, NUMBER_TYPES, type Plan, type Type, typeList, type Variable } from './plan.ts';
import { referenceRules } from './references.ts';
import { lines, type Rules, Scope, when } from './scope.ts';
import { report, variableRules } from './variables.ts';

const RULES: readonly Rules[] = [
  variableRules,
  arithmeticRules,
  algebraRules,
  memoryRules,
  controlRules,
  callRules,
  exceptionRules,
  referenceRules,
  aggregateRules,
];

/** How many calls one call from the host may lead to. */
const FUEL = 24;

const CALLS_GUEST = /call(_indirect|_ref| \$f\d)/;

function nameParams(types: readonly Type[]): Variable[] {
  return types.map((type, index) => ({ name: `$p${index}`, type }));
}

/** Starts the locals off with values that the compiler cannot know, and shows them at the end. */
function functionBody(scope: Scope, statements: number): string {
  const { choices, plan, results } = scope;
  const size = choices.pick([40, 12, 20, 80]);
  const middle = choices.many('statement', 1, statements, () => scope.sized(size, () => scope.code([])));
  const result = results.length === 0 ? '' : scope.sized(size, () => scope.code(results));
  const used = new Set(lines(...middle, result).match(/\$\w+/g));
  // Unused locals keep their place in the choices, so that removing a use disturbs nothing else.
  const locals = [...new Set(plan.types)].flatMap((type) => scope.variablesOf(type).map((name) => ({ name, type })));
  const forMostLocals = (label: string, use: (local: Variable) => string): string[] =>
    choices.part(label, () =>
      locals.map((local) =>
        choices.part('local', () => (choices.chance(when(used.has(local.name), 0.8)) ? use(local) : '')),
      ),
    );
  const start = forMostLocals('start', ({ name, type }) => `(local.set ${name} ${scope.unknown(type)})`);
  const end = forMostLocals('end', ({ name, type }) => report(type, `(local.get ${name})`));
  return lines(...start, ...middle, ...end, result);
}

function declareFunction(head: string, params: readonly Variable[], scope: Scope, body: string): string {
  const signature =
    params.map(({ name, type }) => ` (param ${name} ${type})`).join('') + typeList('result', scope.results);
  const locals = [...scope.locals]
    .filter(([name]) => body.includes(name))
    .map(([name, type]) => `(local ${name} ${type})`);
  return `${lines(`(func ${head}${signature}`, locals.join(' '), body)})`;
}

export function generateCallee(choices: Choices, plan: Plan, { name, signature }: FunctionPlan): string {
  const params = nameParams(signature.params);
  const scope = new Scope(choices, plan, RULES, params, signature.results);
  const isTiny = choices.chance(0.3);
  const body = choices.part('body', () =>
    isTiny ? scope.sized(8, () => scope.code(signature.results)) : functionBody(scope, 1 + plan.scale),
  );
  const burnFuel = lines(
    `(if (i32.eqz (global.get $fuel)) (then (return ${signature.results.map((type) => scope.constant(type)).join(' ')})))`,
    '(global.set $fuel (i32.sub (global.get $fuel) (i32.const 1)))',
  );
  const needsFuel = CALLS_GUEST.test(body) || body.includes('(loop');
  return declareFunction(`${name} (type ${signature.name})`, params, scope, lines(needsFuel ? burnFuel : '', body));
}

/** A function that only the host calls: once for each of its export names, which list the arguments. */
export function generateEntry(choices: Choices, plan: Plan, index: number): string {
  const numberTypes = plan.types.filter((type) => NUMBER_TYPES.includes(type));
  const someTypes = (fewest: number, most: number): Type[] =>
    choices.many('type', fewest, most, () => choices.pick(numberTypes));
  const params = nameParams(someTypes(2, 5));
  const tailCallee = choices.pick(plan.signatures).results;
  const mayTailCall = choices.chance(0.3) && tailCallee.every((type) => NUMBER_TYPES.includes(type));
  const ownResults = someTypes(0, 2);
  const scope = new Scope(choices, plan, RULES, params, mayTailCall ? tailCallee : ownResults);
  const chooseArguments = (): string[] =>
    params.map(({ type }) =>
      choices.part('argument', () => numberLiteral(choices, type) + (type === 'i64' ? 'n' : '')),
    );
  const calls = [choices.part('call', chooseArguments), ...choices.many('call', 1, 3, chooseArguments)];
  const exports = calls.map((args, call) => `(export "${[`run${index}.${call}`, ...args].join(' ')}")`);
  const body = choices.part('body', () => functionBody(scope, 2 + 2 * plan.scale));
  const refuel = CALLS_GUEST.test(body) ? `(global.set $fuel (i32.const ${FUEL}))` : '';
  return declareFunction(`$run${index} ${exports.join(' ')}`, params, scope, lines(refuel, body));
}

// Rules for tables, references and casts.

import type { Option } from '../../../fuzz/choices.ts';
import { freshReference } from './constants.ts';
import { blockType } from './control.ts';
import { heapOf, isReference, SEGMENT_LENGTH, TABLE_SIZE, type TablePlan, type Type } from './plan.ts';
import { lines, type Scope, when } from './scope.ts';

/** The direct subtypes of each type that variables have. */
const SUBTYPES: Readonly<Record<Type, readonly Type[] | undefined>> = {
  anyref: ['eqref'],
  eqref: ['i31ref', '(ref null $base)', '(ref null $array0)', '(ref null $array1)'],
  '(ref null $base)': ['(ref null $derived)'],
};

const CAST_TARGETS = ['i31', 'eq', 'struct', 'array', 'any', 'none', '$base', '$derived', '$array0', '$array1'];

/** A reference that is not null, unless a risk is taken. */
export function presentReference(scope: Scope, type: Type): string {
  if (scope.takesRisk()) return scope.value(type);
  const { name } = scope.newLabel([type]);
  const fallback = freshReference(scope.choices, scope.plan, type);
  const variable = scope.variable(type);
  const tried = scope.choices.chance(0.3) ? scope.value(type) : `(local.get ${variable})`;
  return `(block ${name} (result ${type}) (br_on_non_null ${name} ${tried}) (local.tee ${variable} ${fallback}))`;
}

function tableStatement(scope: Scope): string {
  const { choices } = scope;
  const { tables } = scope.plan;
  // Writing to the call table makes later calls trap.
  const table = choices.pick(scope.takesRisk() ? tables : tables.slice(1));
  const { name, address, element, segment } = table;
  const source = choices.pick(tables.filter((other) => other.element === element));
  const half = (type: Type = address): string => scope.bounded(type, TABLE_SIZE / 2 - 1);
  const part = (): string => scope.bounded('i32', SEGMENT_LENGTH / 2 - 1);
  const lengthType = address === source.address ? address : 'i32';
  return choices.weighted([
    [4, () => `(table.set ${name} ${scope.bounded(address, TABLE_SIZE - 1)} ${scope.value(element)})`],
    [1, () => `(table.fill ${name} ${half()} ${scope.value(element)} ${half()})`],
    [2, () => `(table.copy ${name} ${source.name} ${half()} ${half(source.address)} ${half(lengthType)})`],
    [2, () => `(table.init ${name} ${segment} ${half()} ${part()} ${part()})`],
    [10 * scope.plan.risk, () => `(elem.drop ${segment})`],
  ]);
}

function tableSize(scope: Scope, { name, address, element }: TablePlan): string {
  if (!scope.choices.chance(0.5)) return `(table.size ${name})`;
  return `(table.grow ${name} ${scope.value(element)} ${scope.bounded(address, 3)})`;
}

function castTarget(scope: Scope, heap: string): string {
  return `(ref ${scope.choices.chance(0.5) ? 'null ' : ''}${heap})`;
}

function typeTest(scope: Scope): string {
  const { choices, plan } = scope;
  const [operand, heaps] = choices.weighted<[Type, string[]]>([
    [5, () => [choices.pick(['anyref', 'eqref', '(ref null $base)']), CAST_TARGETS]],
    [1, () => ['funcref', ['func', 'nofunc', ...plan.signatures.map(({ name }) => name)]]],
    [1, () => ['externref', ['extern', 'noextern']]],
  ]);
  return `(ref.test ${castTarget(scope, choices.pick(heaps))} ${scope.value(operand)})`;
}

/** Narrows an `anyref` to `type`, or else gives some other value of that type. */
function narrowing(scope: Scope, type: Type): string {
  const { choices } = scope;
  const target = castTarget(scope, heapOf(type));
  const operand = scope.value('anyref');
  if (scope.takesRisk()) return `(ref.cast ${target} ${operand})`;
  const [done, failed] = [scope.newLabel([type]).name, scope.newLabel(['anyref']).name];
  const held = scope.local('held', 'anyref');
  const attempt = choices.pick([
    `(drop (br_on_cast ${done} anyref ${target} ${operand}))`,
    `(drop (block ${failed} (result anyref) (br ${done} (br_on_cast_fail ${failed} anyref ${target} ${operand}))))`,
    `(if (ref.test ${target} (local.tee ${held} ${operand})) (then (br ${done} (ref.cast ${target} (local.get ${held})))))`,
  ]);
  return `(block ${done}${blockType([], [type])} ${attempt} ${scope.leaf(type)})`;
}

function unlessNull(scope: Scope, type: Type): string {
  const { name } = scope.newLabel([]);
  const copy = `(local.set ${scope.variable(type)} (br_on_null ${name} ${scope.value(type)}))`;
  return lines(`(block ${name}`, copy, `${scope.statements(2)})`);
}

export function referenceRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices, plan } = scope;
  const { references, gc } = plan.features;
  const type = results.join();
  const isSingleReference = results.length === 1 && isReference(type);
  const isInternal = isSingleReference && !['funcref', 'externref', 'exnref'].includes(type);
  const someReference = (): Type => choices.pick(plan.types.filter(isReference));
  const holding = plan.tables.filter(({ element }) => element === type);
  const measured = plan.tables.filter(({ address }) => address === type);
  const get = ({ name, address }: TablePlan): string => `(table.get ${name} ${scope.bounded(address, TABLE_SIZE - 1)})`;
  return [
    [when(references && type === '', 6), () => tableStatement(scope)],
    [when(references && holding.length > 0, 20), () => get(choices.pick(holding))],
    [when(references && measured.length > 0, 1.5), () => tableSize(scope, choices.pick(measured))],
    [when(references && type === 'i32', 2), () => `(ref.is_null ${scope.value(someReference())})`],
    [when(gc && type === '', 2), () => unlessNull(scope, someReference())],
    [when(gc && type === 'i32', 6), () => typeTest(scope)],
    [when(gc && type === 'i32', 3), () => `(ref.eq ${scope.values(['eqref', 'eqref'])})`],
    [when(gc && type === 'i32', 3), () => `(i31.get_${choices.pick(['s', 'u'])} ${presentReference(scope, 'i31ref')})`],
    [when(type === 'i31ref', 20), () => `(ref.i31 ${scope.value('i32')})`],
    [when(type === 'anyref', 10), () => `(any.convert_extern ${scope.value('externref')})`],
    [when(gc && type === 'externref', 20), () => `(extern.convert_any ${scope.value('anyref')})`],
    [when(gc && isSingleReference && type !== 'exnref', 3), () => `(ref.as_non_null ${presentReference(scope, type)})`],
    [when(isInternal, 10), () => narrowing(scope, type)],
    [when(SUBTYPES[type] !== undefined, 30), () => scope.value(choices.pick(SUBTYPES[type] ?? []))],
  ];
}

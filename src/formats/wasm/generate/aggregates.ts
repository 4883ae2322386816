// Rules for structs and arrays.

import type { Option } from '../../../fuzz/choices.ts';
import { type ArrayPlan, isReference, refTo, SEGMENT_LENGTH, type StructPlan, type Type } from './plan.ts';
import { presentReference } from './references.ts';
import { type Scope, when } from './scope.ts';

/** No array is made shorter than this, unless a risk is taken. */
const SHORTEST = 4;

function unpack(type: Type): Type {
  return type === 'i8' || type === 'i16' ? 'i32' : type;
}

function getter(scope: Scope, type: Type): string {
  return unpack(type) === type ? 'get' : scope.choices.pick(['get_s', 'get_u']);
}

/** The suffix of the instructions that fill an array from a segment, and that segment. */
function segmentFor({ element }: ArrayPlan): { kind: string; name: string } | undefined {
  if (!isReference(element)) return { kind: 'data', name: '$someBytes' };
  return element === 'funcref' ? { kind: 'elem', name: '$someFunctions' } : undefined;
}

function newArray(scope: Scope, array: ArrayPlan): string {
  const { name } = array;
  const element = unpack(array.element);
  const segment = segmentFor(array);
  const length = (): string => `(i32.add ${scope.small('i32', 3)} (i32.const ${scope.takesRisk() ? 0 : SHORTEST}))`;
  const whole = (): string => `${scope.bounded('i32', 0)} (i32.const ${SEGMENT_LENGTH})`;
  return scope.choices.weighted([
    [1, () => `(array.new_default ${name} ${length()})`],
    [2, () => `(array.new ${name} ${scope.value(element)} ${length()})`],
    [2, () => `(array.new_fixed ${name} ${SHORTEST} ${scope.values(new Array(SHORTEST).fill(element))})`],
    [when(segment !== undefined, 2), () => `(array.new_${segment?.kind} ${name} ${segment?.name} ${whole()})`],
  ]);
}

function changeArray(scope: Scope, array: ArrayPlan): string {
  const { name } = array;
  const segment = segmentFor(array);
  const value = (): string => scope.value(unpack(array.element));
  const half = (): string => scope.bounded('i32', SHORTEST / 2 - 1);
  const place = (): string => `${presentReference(scope, refTo(array))} ${half()}`;
  const length = (): string => scope.bounded('i32', SHORTEST - 1);
  return scope.choices.weighted([
    [4, () => `(array.set ${name} ${place()} ${value()})`],
    [1, () => `(array.fill ${name} ${place()} ${value()} ${length()})`],
    [2, () => `(array.copy ${name} ${name} ${place()} ${place()} ${length()})`],
    [
      when(segment !== undefined, 2),
      () => `(array.init_${segment?.kind} ${name} ${segment?.name} ${place()} ${half()} ${length()})`,
    ],
  ]);
}

function getElement(scope: Scope, array: ArrayPlan): string {
  const operands = `${presentReference(scope, refTo(array))} ${scope.bounded('i32', SHORTEST - 1)}`;
  return `(array.${getter(scope, array.element)} ${array.name} ${operands})`;
}

function setField(scope: Scope, struct: StructPlan): string {
  const index = scope.choices.between(1, struct.fields.length - 1);
  const operands = `${presentReference(scope, refTo(struct))} ${scope.value(unpack(struct.fields[index]))}`;
  return `(struct.set ${struct.name} ${index} ${operands})`;
}

function getField(scope: Scope, [struct, index]: [StructPlan, number]): string {
  return `(struct.${getter(scope, struct.fields[index])} ${struct.name} ${index} ${presentReference(scope, refTo(struct))})`;
}

export function aggregateRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices } = scope;
  const { features, structs, arrays } = scope.plan;
  if (!features.gc) return [];
  const type = results.join();
  const struct = structs.find((candidate) => refTo(candidate) === type);
  const array = arrays.find((candidate) => refTo(candidate) === type);
  const holding = arrays.filter(({ element }) => unpack(element) === type);
  const fields = structs.flatMap((owner) =>
    owner.fields.flatMap((field, index): [StructPlan, number][] => (unpack(field) === type ? [[owner, index]] : [])),
  );
  return [
    [
      when(struct !== undefined, 30),
      () => `(struct.new ${struct?.name} ${scope.values(struct?.fields.map(unpack) ?? [])})`,
    ],
    [when(array !== undefined, 40), () => newArray(scope, array as ArrayPlan)],
    [when(type === '', 8), () => setField(scope, choices.pick(structs))],
    [when(type === '', 10), () => changeArray(scope, choices.pick(arrays))],
    [when(fields.length > 0, 12), () => getField(scope, choices.pick(fields))],
    [when(holding.length > 0, 12), () => getElement(scope, choices.pick(holding))],
    [when(type === 'i32', 2), () => `(array.len ${presentReference(scope, refTo(choices.pick(arrays)))})`],
  ];
}

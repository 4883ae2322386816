// What a generated module may use. Each module takes only some features, which makes their interplay denser and
// lets hosts that lack the newer ones check the rest.

import type { Choices } from '../../../fuzz/choices.ts';
import type { AddressType } from '../../../ir/types.ts';

/** A type, as the text format writes it. */
export type Type = string;

export const NUMBER_TYPES: readonly Type[] = ['i32', 'i64', 'f32', 'f64'];

/** How often a module has each feature. */
const FEATURES = {
  floats: 0.5,
  vectors: 0.25,
  relaxed: 0.45,
  references: 0.3,
  gc: 0.2,
  legacyExceptions: 0.2,
  exceptions: 0.15,
  tailCalls: 0.25,
  atomics: 0.15,
  memory64: 0.12,
  memories: 0.12,
  extendedConstants: 0.1,
};

export type Features = Readonly<Record<keyof typeof FEATURES, boolean>>;

export interface Named {
  /** With its `$`. */
  readonly name: string;
}

export interface Variable extends Named {
  readonly type: Type;
}

export interface SignaturePlan extends Named {
  readonly params: readonly Type[];
  readonly results: readonly Type[];
}

export interface FunctionPlan extends Named {
  readonly signature: SignaturePlan;
  /** Where the function starts out in the call table. */
  readonly slot: number;
}

export interface MemoryPlan extends Named {
  readonly address: AddressType;
  readonly shared: boolean;
}

export interface TablePlan extends Named {
  readonly address: AddressType;
  readonly element: Type;
  /** A passive segment of the same type. */
  readonly segment: string;
}

export interface TagPlan extends Named {
  readonly params: readonly Type[];
}

export interface StructPlan extends Named {
  /** Only the first is immutable. */
  readonly fields: readonly Type[];
}

export interface ArrayPlan extends Named {
  readonly element: Type;
}

export interface Plan {
  readonly features: Features;
  /** From 1 to 4. Small modules are quick to check; large ones give the optimiser more to get wrong. */
  readonly scale: number;
  /** How often an operand is left free to cause a trap. */
  readonly risk: number;
  /** The types that variables have. A type that is listed more often is used more often. */
  readonly types: readonly Type[];
  readonly signatures: readonly SignaturePlan[];
  readonly functions: readonly FunctionPlan[];
  readonly memories: readonly MemoryPlan[];
  /** The first is the one that calls go through. */
  readonly tables: readonly TablePlan[];
  readonly tags: readonly TagPlan[];
  /** The second is a subtype of the first. */
  readonly structs: readonly StructPlan[];
  readonly arrays: readonly ArrayPlan[];
}

export const TABLE_SIZE = 8;
export const SEGMENT_LENGTH = 4;
export const DATA_LENGTH = 64;

export function refTo({ name }: Named): Type {
  return `(ref null ${name})`;
}

export function isReference(type: Type): boolean {
  return type.includes('ref');
}

/** The heap type of a reference type. */
export function heapOf(type: Type): string {
  return /\$\w+/.exec(type)?.[0] ?? type.slice(0, -'ref'.length);
}

/** `param` or `result` and some types, or nothing if there are none. */
export function typeList(keyword: string, types: readonly Type[]): string {
  return types.length === 0 ? '' : ` (${keyword} ${types.join(' ')})`;
}

function chooseFeatures(choices: Choices): Features {
  const chosen = Object.fromEntries(Object.entries(FEATURES).map(([name, share]) => [name, choices.chance(share)]));
  return { ...chosen, references: chosen.references || chosen.gc } as Features;
}

function chooseTypes(features: Features): Type[] {
  const types = ['i32', 'i64', 'i32', 'i64', 'i32'];
  if (features.floats) types.push('f32', 'f64', 'f64');
  if (features.vectors) types.push('v128', 'v128', 'v128', 'v128');
  if (features.references) types.push('funcref', 'externref');
  if (features.exceptions) types.push('exnref');
  if (features.gc) types.push('anyref', 'eqref', 'i31ref', '(ref null $base)', '(ref null $derived)');
  if (features.gc) types.push('(ref null $array0)', '(ref null $array1)');
  return types;
}

function planAggregates(choices: Choices, features: Features): Pick<Plan, 'structs' | 'arrays'> {
  const storage = ['i32', 'i8', 'i16', 'i64', 'f32', 'f64', 'anyref', '(ref null $base)'];
  if (features.vectors) storage.push('v128');
  const inherited = [choices.pick(storage), choices.pick(storage), choices.pick(storage)];
  return {
    structs: [
      { name: '$base', fields: inherited },
      { name: '$derived', fields: [...inherited, choices.pick(storage)] },
    ],
    arrays: [
      { name: '$array0', element: choices.pick(storage.filter((type) => !isReference(type))) },
      { name: '$array1', element: choices.pick(['funcref', 'funcref', ...storage]) },
    ],
  };
}

export function choosePlan(choices: Choices): Plan {
  const features = chooseFeatures(choices);
  const types = chooseTypes(features);
  const someTypes = (most: number): Type[] => choices.many('type', 0, most, () => choices.pick(types));
  const address = (): AddressType => (choices.chance(features.memory64 ? 0.7 : 0) ? 'i64' : 'i32');
  const signatures = [0, 1, 2].map((index) => ({
    name: `$sig${index}`,
    params: someTypes(4),
    results: someTypes(2 + (index >> 1)),
  }));
  const scale = choices.pick([1, 1, 1, 2, 2, 4]);
  return {
    features,
    scale,
    risk: choices.pick([0.001, 0.004, 0.01, 0.05]),
    types,
    signatures,
    functions: Array.from({ length: choices.between(1, 1 + scale) }, (_, slot) => ({
      name: `$f${slot}`,
      signature: choices.pick(signatures),
      slot,
    })),
    memories: (features.memories ? [0, 1] : [0]).map((index) => ({
      name: `$memory${index}`,
      address: address(),
      shared: choices.chance(features.atomics ? 0.5 : 0),
    })),
    tables: [
      { name: '$calls', address: address(), element: 'funcref', segment: '$someFunctions' },
      { name: '$functions', address: address(), element: 'funcref', segment: '$someFunctions' },
      { name: '$externals', address: address(), element: 'externref', segment: '$someExternals' },
    ],
    tags: [0, 1].map((index) => ({ name: `$tag${index}`, params: someTypes(3) })),
    ...planAggregates(choices, features),
  };
}

/** A word for a type, to use in names. */
export function identifierOf(type: Type): string {
  return isReference(type) ? heapOf(type).replace('$', '') : type;
}

/** There is one global for each of the plan's types. */
export function globalOf(type: Type): string {
  return `$global_${identifierOf(type)}`;
}

// Rules for memories. Accesses crowd into the first bytes and the last, where they overlap and meet the bounds.

import type { Option } from '../../../fuzz/choices.ts';
import { PREFIXES } from '../../../wasm-binary/instructions/index.ts';
import { type FixedInstruction, instructionsFor } from './arithmetic.ts';
import { exactValue } from './nan.ts';
import { DATA_LENGTH, type MemoryPlan, type Type } from './plan.ts';
import { lines, type Scope, when } from './scope.ts';
import { report } from './variables.ts';

const PAGE = 65536;
const RECORD_SIZE = 24;
const FAR_OFFSETS = [PAGE - 8, PAGE - 1, PAGE, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 8, 2 ** 32 - 1];

function beforeEnd({ name, address }: MemoryPlan, distance: number): string {
  return `(${address}.sub (${address}.shl (memory.size ${name}) (${address}.const 16)) (${address}.const ${distance}))`;
}

/** A local that only ever holds a small multiple of 8. */
function pointer(scope: Scope, type: Type): string {
  return scope.local(scope.choices.pick(['pointer', 'otherPointer']), type);
}

function safeAddress(scope: Scope, memory: MemoryPlan, reach: number, alignment: number): string {
  const { choices } = scope;
  const type = memory.address;
  const aligned = (most: number): number => choices.below(most) * alignment;
  const counters = scope.counters.filter((counter) => counter.type === type);
  const strided = (): string =>
    `(${type}.shl (local.get ${choices.pick(counters).name}) (${type}.const ${Math.log2(alignment) + choices.below(2)}))`;
  return choices.weighted([
    [3, () => `(${type}.const ${aligned(12)})`],
    [3, () => scope.small(type, 63 & -alignment)],
    [4, () => `(local.get ${pointer(scope, type)})`],
    [2, () => `(${type}.add (local.get ${pointer(scope, type)}) (${type}.const ${aligned(4)}))`],
    [when(counters.length > 0, 6), () => `(${type}.add (local.get ${pointer(scope, type)}) ${strided()})`],
    [2, () => beforeEnd(memory, reach + aligned(2))],
    [1, () => `(${type}.const ${PAGE - reach})`],
  ]);
}

function riskyAddress(scope: Scope, memory: MemoryPlan, reach: number): string {
  const { choices, counters } = scope;
  const type = memory.address;
  const counter = counters.find((candidate) => candidate.type === type);
  return choices.weighted([
    [2, () => scope.value(type)],
    [4, () => beforeEnd(memory, reach - choices.between(1, 4))],
    [2, () => `(${type}.const ${PAGE - reach + choices.below(8)})`],
    [2, () => `(${type}.sub (local.get ${pointer(scope, type)}) (${type}.const ${choices.between(1, 16)}))`],
    [1, () => `(${type}.add ${scope.small(type, 15)} (${type}.const ${choices.pick(FAR_OFFSETS)}))`],
    [
      when(counter !== undefined, 6),
      () => `(${type}.add ${beforeEnd(memory, reach + 2)} (local.get ${counter?.name}))`,
    ],
  ]);
}

/** An access up to and including its address. */
function accessHead(
  scope: Scope,
  name: string,
  width: number,
  memory: MemoryPlan,
  isAtomic = false,
  lane = '',
): string {
  const { choices } = scope;
  const isUnaligned = isAtomic ? scope.takesRisk() : choices.chance(0.3);
  const alignment = isUnaligned ? 1 : width;
  const isFar = scope.takesRisk() && choices.chance(0.3);
  const offset = isFar ? choices.pick(FAR_OFFSETS) : choices.pick([0, 0, 1, 2, 3, 4]) * alignment;
  const reach = width + (isFar ? 0 : offset);
  const address = scope.takesRisk() ? riskyAddress(scope, memory, reach) : safeAddress(scope, memory, reach, alignment);
  // The alignment is only a hint, and may be a false one.
  const hint = !isAtomic && choices.chance(0.15) ? ' align=1' : '';
  return `${name} ${memory.name}${offset === 0 ? '' : ` offset=${offset}`}${hint}${lane} ${address}`;
}

function access(scope: Scope, { name, width, prefix, lanes, signature }: FixedInstruction): string {
  const memory = scope.choices.pick(scope.plan.memories);
  const lane = lanes === 0 ? '' : ` ${scope.choices.below(lanes)}`;
  const isWait = name.includes('wait');
  if (isWait && !memory.shared && !scope.takesRisk()) return scope.leaf('i32');
  const head = accessHead(scope, name, width, memory, prefix === PREFIXES.atomic, lane);
  const operands = signature.params.map((type, i) => (isWait && i === 1 ? '(i64.const 0)' : exactValue(scope, type)));
  return `(${[head, ...operands].join(' ')})`;
}

/** A float that is only moved keeps its bits, even those of a NaN. */
function moveFloat(scope: Scope): string {
  const bits = scope.choices.pick([32, 64]);
  const [float, integer] = [`f${bits}`, `i${bits}`];
  const head = (name: string): string => accessHead(scope, name, bits / 8, scope.choices.pick(scope.plan.memories));
  const moved = scope.choices.chance(0.5)
    ? `(${float}.reinterpret_${integer} ${scope.value(integer)})`
    : `(${head(`${float}.load`)})`;
  if (scope.choices.chance(0.5)) return `(${head(`${float}.store`)} ${moved})`;
  return `(local.set ${scope.variable(integer)} (${integer}.reinterpret_${float} ${moved}))`;
}

/** Accesses at several offsets from one address, as to the fields of a record, which may hang over the end. */
function recordAccesses(scope: Scope): string {
  const { choices, plan } = scope;
  const memory = choices.pick(plan.memories);
  const record = scope.local('record', memory.address);
  const isAtEnd = choices.chance(0.25);
  const start = isAtEnd ? beforeEnd(memory, choices.between(4, 24)) : safeAddress(scope, memory, RECORD_SIZE, 1);
  const accesses = choices.many('field', 2, 5, () => {
    const type = choices.pick(['i32', 'i64']);
    const place = `${memory.name} offset=${choices.below(4) * 4 + choices.pick([0, 0, 0, 1, 2])} (local.get ${record})`;
    const load = (): string => `(${type}.load${choices.pick(['', '', '8_u', '16_s'])} ${place})`;
    return choices.weighted([
      [2, () => `(drop ${load()})`],
      [2, () => report(type, load())],
      [2, () => `(local.set ${scope.variable(type)} ${load()})`],
      [4, () => `(${type}.store${choices.pick(['', '', '8', '16'])} ${place} ${scope.leaf(type)})`],
      [2, () => scope.code([])],
    ]);
  });
  return lines(`(local.set ${record} ${start})`, ...accesses);
}

function bulkOperation(scope: Scope): string {
  const { choices, plan } = scope;
  const [target, source] = [choices.pick(plan.memories), choices.pick(plan.memories)];
  const mask = DATA_LENGTH / 2 - 1;
  const start = (memory: MemoryPlan): string =>
    scope.takesRisk() ? riskyAddress(scope, memory, 4) : safeAddress(scope, memory, mask, 1);
  const length = (type: Type = 'i32'): string => scope.bounded(type, mask);
  const copyLength = target.address === source.address ? target.address : 'i32';
  return choices.weighted([
    [3, () => `(memory.fill ${target.name} ${start(target)} ${scope.value('i32')} ${length(target.address)})`],
    [4, () => `(memory.copy ${target.name} ${source.name} ${start(target)} ${start(source)} ${length(copyLength)})`],
    [2, () => `(memory.init ${target.name} $someBytes ${start(target)} ${length()} ${length()})`],
    [10 * plan.risk, () => '(data.drop $someBytes)'],
  ]);
}

export function memoryRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices, plan } = scope;
  const isStatement = results.length === 0;
  const accesses = instructionsFor(plan, 'access', results);
  const sized = plan.memories.filter(({ address }) => address === results.join());
  const movePointer = (type: Type): string => `(local.set ${pointer(scope, type)} ${scope.small(type, 0x38)})`;
  return [
    [
      when(accesses.length > 0, isStatement || plan.features.atomics ? 24 : 16),
      () => access(scope, choices.pick(accesses)),
    ],
    [when(isStatement, 3), () => movePointer(choices.pick(plan.memories).address)],
    [when(isStatement, 8), () => recordAccesses(scope)],
    [when(isStatement, 3), () => bulkOperation(scope)],
    [when(isStatement && plan.features.floats, 2), () => moveFloat(scope)],
    [when(isStatement, 0.4), () => '(call $growMemory)'],
    [when(sized.length > 0, 0.5), () => `(memory.size ${choices.pick(sized).name})`],
    [when(sized.length > 0, 0.7), () => `(memory.grow ${choices.pick(sized).name} ${scope.bounded(results[0], 1)})`],
  ];
}

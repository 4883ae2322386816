// Generates a valid module whose every export terminates, as text.

import type { Choices } from '../../../fuzz/choices.ts';
import { constant, dataString } from './constants.ts';
import { blockType } from './control.ts';
import { generateCallee, generateEntry } from './functions.ts';
import {
  choosePlan,
  DATA_LENGTH,
  globalOf,
  NUMBER_TYPES,
  type Plan,
  SEGMENT_LENGTH,
  TABLE_SIZE,
  type Type,
  typeList,
} from './plan.ts';
import { lines } from './scope.ts';

/** Module fields, which are left out unless something that is kept mentions their name. */
type Declaration = readonly [name: string, text: string];

/** What `observe.ts` supplies. */
const IMPORTS: readonly Declaration[] = [
  ...[...NUMBER_TYPES, 'externref'].map((type) => imported('func', `show_${type}`, `(param ${type})`, 'show')),
  imported('func', 'swap', '(param i64 i32) (result i32 i64)'),
  imported('func', 'raise', ''),
  imported('func', 'growMemory', ''),
  imported('global', 'hostObject', 'externref'),
  imported('global', 'hostNumber', 'externref'),
];

const SUPPORT: readonly Declaration[] = [
  ['$fuel', '(global $fuel (mut i32) (i32.const 0))'],
  ['$checksum', '(global $checksum (export "checksum") (mut i64) (i64.const 0))'],
  [
    '$showVector',
    lines(
      '(func $showVector (param v128)',
      '(call $show_i64 (i64x2.extract_lane 0 (local.get 0)))',
      '(call $show_i64 (i64x2.extract_lane 1 (local.get 0))))',
    ),
  ],
];

function imported(kind: string, name: string, type: string, field = name): Declaration {
  return [`$${name}`, `(import "host" "${field}" (${kind} $${name} ${type}))`];
}

function declareTypes({ structs: [base, derived], arrays, signatures }: Plan): Declaration[] {
  const fields = (types: readonly Type[]): string =>
    types.map((type, index) => `(field ${index === 0 ? type : `(mut ${type})`})`).join(' ');
  return [
    [base.name, `(type ${base.name} (sub (struct ${fields(base.fields)})))`],
    [derived.name, `(type ${derived.name} (sub final ${base.name} (struct ${fields(derived.fields)})))`],
    ...arrays.map(({ name, element }): Declaration => [name, `(type ${name} (array (mut ${element})))`]),
    ...signatures.map(
      ({ name, params, results }): Declaration => [name, `(type ${name} (func${blockType(params, results)}))`],
    ),
  ];
}

function declareState(choices: Choices, plan: Plan): Declaration[] {
  // A compiler may keep what is not exported in another way.
  const exported = (name: string): string => (choices.chance(0.3) ? name : `${name} (export "${name.slice(1)}")`);
  const initial = (type: Type): string => {
    const value = constant(choices, plan, type);
    if (!choices.chance(plan.features.extendedConstants && /^i(32|64)$/.test(type) ? 0.8 : 0)) return value;
    return `(${type}.${choices.pick(['add', 'sub', 'mul'])} ${value} ${constant(choices, plan, type)})`;
  };
  const each = <Item>(items: readonly Item[], declare: (item: Item) => Declaration): Declaration[] =>
    choices.part('declarations', () => items.map((item) => choices.part('declaration', () => declare(item))));
  const addressed = (address: string): string => (address === 'i64' ? ' i64' : '');
  return [
    ...each([...new Set(plan.types)], (type) => {
      const name = globalOf(type);
      return [name, `(global ${NUMBER_TYPES.includes(type) ? exported(name) : name} (mut ${type}) ${initial(type)})`];
    }),
    ...each(plan.memories, ({ name, address, shared }) => {
      const memory = `(memory ${exported(name)}${addressed(address)} 1 ${choices.between(1, 4)}${shared ? ' shared' : ''})`;
      const data = (): string => `(data (memory ${name}) (${address}.const 0) ${dataString(choices, DATA_LENGTH)})`;
      return [name, lines(memory, choices.chance(0.9) ? data() : '')];
    }),
    ...each(plan.tables, ({ name, address, element }) => {
      const table = `(table ${name}${addressed(address)} ${TABLE_SIZE} ${2 * TABLE_SIZE} ${element})`;
      const callees = plan.functions.map((func) => func.name).join(' ');
      return [
        name,
        lines(table, name === '$calls' ? `(elem (table ${name}) (${address}.const 0) func ${callees})` : ''),
      ];
    }),
    ...each(plan.tables.slice(1), ({ segment, element }) => {
      const items = Array.from({ length: SEGMENT_LENGTH }, () => constant(choices, plan, element));
      return [segment, `(elem ${segment} ${element} ${items.join(' ')})`];
    }),
    ['$someBytes', `(data $someBytes ${dataString(choices, DATA_LENGTH)})`],
    ...plan.tags.map(({ name, params }): Declaration => [name, `(tag ${name}${typeList('param', params)})`]),
    ...each(plan.functions, (func) => [func.name, generateCallee(choices, plan, func)]),
  ];
}

/** The declarations that `roots` need, in their order, followed by the roots. */
function keepMentioned(declarations: readonly Declaration[], roots: readonly string[]): string[] {
  const kept = new Set(roots);
  for (const text of kept) {
    const mentioned = new Set(text.match(/\$\w+/g));
    for (const [name, declaration] of declarations) if (mentioned.has(name)) kept.add(declaration);
  }
  return [...declarations.map(([, text]) => text).filter((text) => kept.has(text)), ...roots];
}

function indent(text: string): string {
  let depth = 0;
  const indented = text.split('\n').map((line) => {
    const margin = '  '.repeat(depth);
    depth += line.split('(').length - line.split(')').length;
    return margin + line;
  });
  return `${indented.join('\n')}\n`;
}

export function generateModule(choices: Choices): string {
  const plan = choices.part('plan', () => choosePlan(choices));
  const entries = choices.many('entry', 1, Math.min(plan.scale, 3), (index) => generateEntry(choices, plan, index));
  const declarations = [...declareTypes(plan), ...IMPORTS, ...SUPPORT, ...declareState(choices, plan)];
  const fields = lines(...keepMentioned(declarations, entries));
  const referenced = new Set(fields.match(/(?<=\(ref\.func )\$\w+/g));
  const declaredFunctions = referenced.size === 0 ? '' : `(elem declare func ${[...referenced].join(' ')})`;
  return indent(`${lines('(module', fields, declaredFunctions)})`);
}

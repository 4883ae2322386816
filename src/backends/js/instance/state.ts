// Creates or imports an instance's functions, globals, tables, memories and tags.

import { signatureAt } from '../../../ir/module.ts';
import type { Import, Limits, MemoryType } from '../../../ir/types.ts';
import * as js from '../estree.ts';
import { laneTypes } from '../lanes.ts';
import { globalName } from '../scope.ts';
import { exportAdapter, importAdapter } from './boundary.ts';
import { type InstanceContext, initialLanes } from './initialisers.ts';

export type Binding = readonly [name: string, value: js.Expression];

export const IMPORTS = js.identifier('imports');

/** The arguments that follow the size, less those at the end that have their default. */
function furtherLimits({ maximum, address, shared = false }: Limits & Partial<MemoryType>): js.Expression[] {
  const bound = maximum === undefined ? js.UNDEFINED : js.number(Number(maximum));
  if (shared) return [bound, js.string(address), js.TRUE];
  if (address === 'i64') return [bound, js.string(address)];
  return maximum === undefined ? [] : [bound];
}

const sizeOf = ({ minimum }: Limits): js.Expression => js.number(Number(minimum));

/** The names that code uses for a global whose record is `K<index>`. */
function bindGlobalRecord({ scope }: InstanceContext, index: number): Binding[] {
  const lanes = js.member(js.identifier(`K${index}`), 'lanes');
  if (scope.layout.isSharedGlobal(index)) return [[`G${index}`, lanes]];
  return laneTypes(scope.module.globals[index].type).map((_, lane) => [
    globalName(index, lane),
    js.element(lanes, js.number(lane)),
  ]);
}

export function bindImport(context: InstanceContext, { module: from, name, kind, index }: Import): Binding[] {
  const { scope } = context;
  const { module } = scope;
  const found = scope.callRuntime('findImport', IMPORTS, js.string(from), js.string(name));
  switch (kind) {
    case 'function': {
      const { type } = module.functions[index];
      const adapters = [importAdapter(scope, type), exportAdapter(scope, type)];
      return [
        [`r${index}`, scope.callRuntime('importFunction', found, js.number(index), scope.type(type), ...adapters)],
        [scope.layout.functionName(index), scope.callRuntime('codeOf', js.identifier(`r${index}`))],
      ];
    }
    case 'memory': {
      const memory = module.memories[index];
      return [[`m${index}`, scope.callRuntime('importMemory', found, sizeOf(memory), ...furtherLimits(memory))]];
    }
    case 'table': {
      const table = module.tables[index];
      const args = [scope.valueType(table.element), sizeOf(table), ...furtherLimits(table)];
      return [[`T${index}`, scope.callRuntime('importTable', found, ...args)]];
    }
    case 'global': {
      const { type, mutable } = module.globals[index];
      const record = scope.callRuntime('importGlobal', found, scope.valueType(type), js.json(mutable));
      return [[`K${index}`, record], ...bindGlobalRecord(context, index)];
    }
    case 'tag':
      return [[`e${index}`, scope.callRuntime('importTag', found, scope.type(module.tags[index]))]];
  }
}

export function bindRecords({ scope, record }: InstanceContext): Binding[] {
  const records = [...scope.layout.recordSlots.keys()].map((index) => {
    const { type, build } = scope.module.functions[index];
    return build === undefined
      ? js.identifier(`r${index}`)
      : record(index, scope.type(type), exportAdapter(scope, type));
  });
  return records.length === 0 ? [] : [['R', js.array(records)]];
}

/** Functions that are compiled apart cannot share a variable, so then the mutable globals are fields of one object. */
export function bindGlobals(context: InstanceContext): Binding[] {
  const { scope } = context;
  const bindings: Binding[] = [];
  const fields: Binding[] = [];
  for (const [index, { type, mutable, initial }] of scope.module.globals.entries()) {
    if (initial === undefined) continue;
    const lanes = initialLanes(context, initial, type);
    if (scope.layout.visibleGlobals.has(index)) {
      bindings.push([
        `K${index}`,
        scope.callRuntime('createGlobal', scope.valueType(type), js.json(mutable), js.array(lanes)),
      ]);
      bindings.push(...bindGlobalRecord(context, index));
    } else {
      (mutable && scope.layout.lazy ? fields : bindings).push(
        ...lanes.map((lane, i): Binding => [globalName(index, i), lane]),
      );
    }
  }
  return fields.length === 0 ? bindings : [...bindings, ['S', js.object(fields)]];
}

export function bindDefinitions(context: InstanceContext): Binding[] {
  const { scope } = context;
  const { tables, memories, tags, imports } = scope.module;
  const defined = <Entry>(entries: readonly Entry[], kind: Import['kind']): [number, Entry][] =>
    [...entries.entries()].slice(imports.filter((entry) => entry.kind === kind).length);
  return [
    ...defined(tables, 'table').map(([index, table]): Binding => {
      const [initial] = initialLanes(context, table.initial ?? { kind: 'null' }, table.element);
      const args = [scope.valueType(table.element), sizeOf(table), initial, ...furtherLimits(table)];
      return [`T${index}`, scope.callRuntime('createTable', ...args)];
    }),
    ...defined(memories, 'memory').map(
      ([index, memory]): Binding => [
        `m${index}`,
        scope.callRuntime('createMemory', sizeOf(memory), ...furtherLimits(memory)),
      ],
    ),
    ...defined(tags, 'tag').map(([index, type]): Binding => {
      const params = signatureAt(scope.module, type).params.map((param) => scope.valueType(param));
      return [`e${index}`, scope.callRuntime('createTag', scope.type(type), js.array(params))];
    }),
  ];
}

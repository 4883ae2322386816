// The body of the function that makes an instance, in the order that the WebAssembly specification gives.

import type { Json } from '../../../ir/module.ts';
import { describeTypes } from '../../../ir/type-identity.ts';
import type { Export } from '../../../ir/types.ts';
import * as js from '../estree.ts';
import type { Scope } from '../scope.ts';
import { guardEntry } from './boundary.ts';
import type { InstanceContext } from './initialisers.ts';
import { copyDataSegments, copyElementSegments, dataSegmentList, elementSegmentList } from './segments.ts';
import { type Binding, bindDefinitions, bindGlobals, bindImport, bindRecords } from './state.ts';

function exportedValue(scope: Scope, { kind, index }: Export): js.Expression {
  switch (kind) {
    case 'function':
      return scope.callRuntime('exposeFunction', scope.functionRecord(index));
    case 'memory':
      return scope.callRuntime('exposeMemory', scope.memory(index));
    case 'table':
      return scope.callRuntime('exposeTable', scope.table(index));
    case 'global':
      return scope.callRuntime('exposeGlobal', js.identifier(`K${index}`));
    case 'tag':
      return scope.callRuntime('exposeTag', scope.tag(index));
  }
}

/**
 * `writeFunctions` is called once everything else has said which functions it needs. `publishState` is given the names
 * of the instance's state, and its statements run as soon as that exists.
 */
export function writeInstantiation(
  context: InstanceContext,
  writeFunctions: () => js.Statement[],
  publishState: (names: string[]) => js.Statement[] = () => [],
): js.Statement[] {
  const { scope } = context;
  const { module, layout } = scope;
  const state: Binding[] = [
    ...module.imports.flatMap((entry) => bindImport(context, entry)),
    ...bindRecords(context),
    ...bindGlobals(context),
    ...bindDefinitions(context),
  ];
  const copies = [...copyElementSegments(context), ...copyDataSegments(context)];
  const start =
    module.start === undefined ? [] : [guardEntry(scope, js.statement(js.call(scope.code(module.start), [])))];
  const exports = module.exports.map((entry) => js.array([js.string(entry.name), exportedValue(scope, entry)]));
  const instance = js.returning(scope.callRuntime('createInstance', js.array(exports)));
  const functions = writeFunctions();

  const isNeeded = (name: string): boolean => layout.lazy || scope.stateNames.has(name);
  if (isNeeded('E')) state.push(['E', elementSegmentList(context)]);
  if (isNeeded('D')) state.push(['D', dataSegmentList(context)]);
  const types: Binding[] = isNeeded('Y')
    ? [['Y', scope.callRuntime('defineTypes', js.json(describeTypes(module.types) as Json))]]
    : [];
  const published = publishState([...types, ...state].map(([name]) => name));
  return [
    ...js.declare([...types, ...scope.earlyConstants]),
    ...functions,
    ...js.declare([...state, ...scope.lateBindings()]),
    ...published,
    ...copies,
    ...start,
    instance,
  ];
}

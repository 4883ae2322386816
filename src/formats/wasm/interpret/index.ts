// The reference interpreter. This file follows the specification's "Allocation" and "Instantiation".

import { createTank } from '../../../../runtime/fuel.ts';
import { defineFunction } from '../../../../runtime/functions.ts';
import { createGlobal } from '../../../../runtime/globals.ts';
import { createInstance, type Instance } from '../../../../runtime/instance.ts';
import { copyToMemory, createMemory } from '../../../../runtime/memory.ts';
import type { FunctionRecord, HostFunction } from '../../../../runtime/records.ts';
import { copyToTable, createTable } from '../../../../runtime/table.ts';
import { createTag } from '../../../../runtime/tags.ts';
import { defineTypes } from '../../../../runtime/types.ts';
import { describeTypes } from '../../../ir/type-identity.ts';
import type { ValueType } from '../../../ir/types.ts';
import type { Expression, FunctionBody, WasmModule } from '../module.ts';
import { functionSignature, signatureAt } from '../signatures.ts';
import { adaptForHost, callFromHost, rawEntry } from './boundary.ts';
import { exportedValue, maximumOf, resolveImport } from './linking.ts';
import { Machine } from './machine.ts';
import { decodeSteps } from './steps.ts';
import { toInt32Operand } from './storage.ts';
import {
  type Body,
  closeRefType,
  closeType,
  type FunctionInstance,
  interpretedFunctions,
  type ModuleInstance,
} from './store.ts';
import { defaultValue, toLanes, type Value } from './values.ts';

/** The module must have been validated. */
export function interpretModule(module: WasmModule, fuel?: number): { instantiate(imports?: unknown): Instance } {
  const bodies: Body[] = [];
  const bodyOf = (index: number): Body => {
    bodies[index] ??= decodeBody(module, index);
    return bodies[index];
  };
  return { instantiate: (imports) => instantiate(module, bodyOf, imports, fuel) };
}

function decodeBody(module: WasmModule, index: number): Body {
  const body = module.functions[index].body as FunctionBody;
  const locals = body.locals.flatMap(({ count, type }) => new Array(count).fill(defaultValue(type)));
  return { ...decodeSteps(module, body, functionSignature(module, index).results), locals };
}

function instantiate(module: WasmModule, bodyOf: (index: number) => Body, imports: unknown, fuel?: number): Instance {
  const instance: ModuleInstance = {
    module,
    types: defineTypes(describeTypes(module.types)),
    functions: [],
    tables: [],
    memories: [],
    globals: [],
    tags: [],
    elements: [],
    data: module.data.map(({ bytes }) => bytes),
    tank: createTank(fuel),
  };
  for (const entry of module.imports) resolveImport(instance, imports, entry);
  for (let index = instance.functions.length; index < module.functions.length; index++) {
    instance.functions.push(allocateFunction(instance, index, () => bodyOf(index)));
  }
  allocateState(instance);
  applySegments(instance);
  if (module.start !== undefined) callFromHost(instance.functions[module.start], []);
  return createInstance(module.exports.map((entry) => [entry.name, exportedValue(instance, entry)]));
}

function allocateFunction(instance: ModuleInstance, index: number, body: () => Body): FunctionRecord {
  const { module, types } = instance;
  const signature = functionSignature(module, index);
  const interpreted: FunctionInstance = { instance, signature, body };
  const adapt = (record: FunctionRecord): HostFunction => adaptForHost(instance, signature, record);
  const record = defineFunction(rawEntry(interpreted), index, types[module.functions[index].typeIndex], adapt);
  interpretedFunctions.set(record, interpreted);
  return record;
}

function evaluate(instance: ModuleInstance, expression: Expression, type: ValueType): Value {
  return new Machine([]).evaluate(instance, decodeSteps(instance.module, expression, [type]));
}

function allocateState(instance: ModuleInstance): void {
  const { module, types, tags, globals, tables, memories, elements } = instance;
  for (const { typeIndex } of module.tags.slice(tags.length)) {
    const params = signatureAt(module, typeIndex).params.map((type) => closeType(instance, type));
    tags.push(createTag(types[typeIndex], params));
  }
  for (const { type, mutable, init } of module.globals.slice(globals.length)) {
    const value = evaluate(instance, init as Expression, type);
    globals.push(createGlobal(closeType(instance, type), mutable, toLanes(type, value)));
  }
  for (const table of module.tables.slice(tables.length)) {
    const { element, minimum, address, init } = table;
    const initial = init === undefined ? null : evaluate(instance, init, element);
    tables.push(createTable(closeRefType(instance, element), Number(minimum), initial, maximumOf(table), address));
  }
  for (const memory of module.memories.slice(memories.length)) {
    memories.push(createMemory(Number(memory.minimum), maximumOf(memory), memory.address, memory.shared));
  }
  for (const { items, type } of module.elements) {
    elements.push(
      items.map((item) => (typeof item === 'number' ? instance.functions[item] : evaluate(instance, item, type))),
    );
  }
}

/** Segments that come before one that is out of bounds keep their effect. */
function applySegments(instance: ModuleInstance): void {
  const { module, tables, memories, elements, data } = instance;
  module.elements.forEach(({ mode, items }, index) => {
    if (mode.kind === 'active') {
      const table = tables[mode.index];
      const start = toInt32Operand(evaluate(instance, mode.start, table.address));
      copyToTable(table, elements[index], start, 0, items.length);
    }
    if (mode.kind !== 'passive') elements[index] = [];
  });
  module.data.forEach(({ mode, bytes }, index) => {
    if (mode.kind !== 'active') return;
    const memory = memories[mode.index];
    copyToMemory(memory, bytes, toInt32Operand(evaluate(instance, mode.start, memory.address)), 0, bytes.length);
    data[index] = bytes.subarray(0, 0);
  });
}

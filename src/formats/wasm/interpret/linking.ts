// Resolves an instance's imports, and gives the host its exports.

import { exposeFunction } from '../../../../runtime/functions.ts';
import {
  findImport,
  importFunction,
  importGlobal,
  importMemory,
  importTable,
  importTag,
} from '../../../../runtime/imports.ts';
import { Global } from '../../../../runtime/js-api/global.ts';
import { Memory } from '../../../../runtime/js-api/memory.ts';
import { Table } from '../../../../runtime/js-api/table.ts';
import { Tag } from '../../../../runtime/js-api/tag.ts';
import { type Code, type FunctionRecord, type HostFunction, wrapperOf } from '../../../../runtime/records.ts';
import type { Export, Import, Limits } from '../../../ir/types.ts';
import { signatureAt } from '../signatures.ts';
import { adaptForHost, enterHost } from './boundary.ts';
import { closeRefType, closeType, type ModuleInstance } from './store.ts';

export function maximumOf({ maximum }: Limits): number | undefined {
  return maximum === undefined ? undefined : Number(maximum);
}

export function resolveImport(instance: ModuleInstance, host: unknown, entry: Import): void {
  const { module, types } = instance;
  const { index } = entry;
  const found = findImport(host, entry.module, entry.name);
  switch (entry.kind) {
    case 'function': {
      const { typeIndex } = module.functions[index];
      const signature = signatureAt(module, typeIndex);
      const enter = (target: HostFunction): Code => enterHost(instance, signature, target);
      const adapt = (record: FunctionRecord): HostFunction => adaptForHost(instance, signature, record);
      instance.functions.push(importFunction(found, index, types[typeIndex], enter, adapt));
      break;
    }
    case 'table': {
      const table = module.tables[index];
      const element = closeRefType(instance, table.element);
      instance.tables.push(importTable(found, element, Number(table.minimum), maximumOf(table), table.address));
      break;
    }
    case 'memory': {
      const memory = module.memories[index];
      instance.memories.push(
        importMemory(found, Number(memory.minimum), maximumOf(memory), memory.address, memory.shared),
      );
      break;
    }
    case 'global': {
      const { type, mutable } = module.globals[index];
      instance.globals.push(importGlobal(found, closeType(instance, type), mutable));
      break;
    }
    case 'tag':
      instance.tags.push(importTag(found, types[module.tags[index].typeIndex]));
      break;
  }
}

export function exportedValue(instance: ModuleInstance, { kind, index }: Export): unknown {
  switch (kind) {
    case 'function':
      return exposeFunction(instance.functions[index]);
    case 'table':
      return wrapperOf(instance.tables[index], Table);
    case 'memory':
      return wrapperOf(instance.memories[index], Memory);
    case 'global':
      return wrapperOf(instance.globals[index], Global);
    case 'tag':
      return wrapperOf(instance.tags[index], Tag);
  }
}

// A module's imports and exports, as the JS API needs them.

import type { ModuleShape } from '../../../runtime/js-api/engine.ts';
import { type Import, isRefType, type TypeDefinition, type ValueType } from '../../ir/types.ts';
import type { WasmModule } from './module.ts';
import { functionSignature } from './signatures.ts';

function standsAlone({ final, supertype, group }: TypeDefinition): boolean {
  return final && supertype === undefined && group.size === 1;
}

/** Spells only the types that builtins use. Any other defined type is `#`, which matches none of them. */
function spellType(module: WasmModule, type: ValueType): string {
  if (!isRefType(type)) return type;
  const nullability = type.nullable ? '?' : '!';
  if (typeof type.heap === 'string') return nullability + type.heap;
  const definition = module.types[type.heap];
  const { composite } = definition;
  const isCodeUnits = composite.kind === 'array' && composite.element.mutable && composite.element.type === 'i16';
  return nullability + (isCodeUnits && standsAlone(definition) ? '[mut i16]' : '#');
}

function typeForBuiltins(module: WasmModule, { module: namespace, kind, index }: Import): string | undefined {
  const spell = (type: ValueType): string => spellType(module, type);
  if (kind === 'global') return module.globals[index].mutable ? undefined : spell(module.globals[index].type);
  if (kind !== 'function' || !namespace.startsWith('wasm:')) return undefined;
  if (!standsAlone(module.types[module.functions[index].typeIndex])) return undefined;
  const { params, results } = functionSignature(module, index);
  return `${params.map(spell)}:${results.map(spell)}`;
}

export function shapeOfModule(module: WasmModule): ModuleShape {
  return {
    imports: module.imports.map((entry) => {
      const { name, kind } = entry;
      return { module: entry.module, name, kind, type: typeForBuiltins(module, entry) };
    }),
    exports: module.exports.map(({ name, kind }) => ({ name, kind })),
  };
}

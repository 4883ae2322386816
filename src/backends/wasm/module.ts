// Writes a whole module as a WebAssembly binary. Every entity keeps its index.

import type { NamedTraps } from '../../../runtime/named-traps.ts';
import type { ElementSegment, Initialiser, IrModule, SegmentTarget } from '../../ir/module.ts';
import type { Limits, ValueType } from '../../ir/types.ts';
import type { ElementImage, Expression, FunctionImage, Names, Placement } from '../../wasm-binary/module-image.ts';
import { writeModule } from '../../wasm-binary/module-writer.ts';
import { survivingSections } from './custom-sections.ts';
import { compileFunction, type FunctionOptions } from './function.ts';
import { writeInitialiser } from './initialisers.ts';
import { NeedsExceptionValues } from './legacy-handlers.ts';
import { ModuleScope } from './scope.ts';

export interface BinaryOptions extends FunctionOptions {
  readonly onProgress: ((done: number, total: number) => void) | undefined;
}

export interface Binary {
  readonly bytes: Uint8Array;
  /** Absent if every trap is one of WebAssembly's own. */
  readonly traps: NamedTraps | undefined;
}

function compileFunctions(scope: ModuleScope, options: BinaryOptions): FunctionImage[] {
  const { functions } = scope.module;
  const total = functions.reduce((sum, { size = 1 }) => sum + size, 0);
  let done = 0;
  return functions.map(({ type, build, size = 1 }) => {
    const code = build && compileFunction(build(), scope, options);
    done += size;
    options.onProgress?.(done, total);
    return { type, code };
  });
}

function placeSegment({ index, offset }: SegmentTarget, owners: readonly Limits[], scope: ModuleScope): Placement {
  return { target: index, offset: writeInitialiser(offset, owners[index].address, scope) };
}

function writeElements({ type, items, target, declarative }: ElementSegment, scope: ModuleScope): ElementImage {
  const inactive = declarative ? 'declarative' : 'passive';
  const mode = target === undefined ? inactive : placeSegment(target, scope.module.tables, scope);
  const functions = items.flatMap((item) => (item.kind === 'function' ? [item.index] : []));
  if (type.heap === 'func' && functions.length === items.length) return { mode, items: { functions } };
  return { mode, items: { type, expressions: items.map((item) => writeInitialiser(item, type, scope)) } };
}

/** A module that came from WebAssembly has its names among its custom sections. */
function namesOf({ functions, customSections }: IrModule): Names {
  if (customSections !== undefined) return {};
  return { functions: new Map(functions.flatMap(({ name }, index) => (name === undefined ? [] : [[index, name]]))) };
}

export function emitBinary(module: IrModule, options: BinaryOptions): Binary {
  try {
    return writeBinary(new ModuleScope(module, true), options);
  } catch (error) {
    if (!(error instanceof NeedsExceptionValues)) throw error;
    // An engine may refuse a mixture of the two forms, so every function changes over.
    return writeBinary(new ModuleScope(module, false), options);
  }
}

function writeBinary(scope: ModuleScope, options: BinaryOptions): Binary {
  const { module } = scope;
  const initialise = (initial: Initialiser | undefined, type: ValueType): Expression | undefined =>
    initial && writeInitialiser(initial, type, scope);
  const functions = compileFunctions(scope, options);
  const elements = module.elements.map((segment) => writeElements(segment, scope));
  if (module.referenced?.length) elements.push({ mode: 'declarative', items: { functions: module.referenced } });
  const { bytes } = writeModule({
    types: [...module.types, ...scope.addedTypes],
    imports: [...module.imports],
    functions: [...functions, ...scope.addedFunctions],
    tables: module.tables.map((table) => ({ ...table, initial: initialise(table.initial, table.element) })),
    memories: [...module.memories],
    tags: module.tags.map((type) => ({ type })),
    globals: module.globals.map((global) => ({ ...global, initial: initialise(global.initial, global.type) })),
    exports: [...module.exports],
    start: module.start === undefined ? undefined : { function: module.start },
    elements,
    data: module.data.map(({ bytes, target }) => ({
      bytes,
      mode: target === undefined ? 'passive' : placeSegment(target, module.memories, scope),
    })),
    codeUsesData: scope.codeUsesData,
    names: namesOf(module),
    customSections: survivingSections(module),
  });
  return { bytes, traps: scope.traps.size > 0 ? Object.fromEntries(scope.traps) : undefined };
}

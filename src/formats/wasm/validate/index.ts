// Validates a decoded module. The first fault is an `InputError`, which begins with the specification's words for it.

import type { CompositeType, Limits, StorageType } from '../../../ir/types.ts';
import { InputError } from '../../../support/errors.ts';
import { checkLimit } from '../limits.ts';
import type { WasmModule } from '../module.ts';
import { CodeValidator } from './code.ts';
import { Context } from './context.ts';

export function validateModule(module: WasmModule): void {
  const context = new Context(module);
  const code = new CodeValidator(context);
  validateTypeIndices(context);
  validateSupertypes(context);
  validateDeclaredTypes(context);
  validateMemories(context);
  validateTables(context, code);
  validateGlobals(context, code);
  validateSegments(context, code);
  validateExports(context);
  validateStart(context);
  validateBodies(context, code);
}

function mentionedTypes(composite: CompositeType): StorageType[] {
  if (composite.kind === 'func') return [...composite.params, ...composite.results];
  return composite.kind === 'array' ? [composite.element.type] : composite.fields.map(({ type }) => type);
}

/** This must hold for the whole table before any two types are compared. */
function validateTypeIndices(context: Context): void {
  const depths: number[] = [];
  context.module.types.forEach((definition, index) => {
    const { composite, supertype, group, offset = 0 } = definition;
    context.at(definition);
    context.visibleTypes = group.start + group.size;
    for (const type of mentionedTypes(composite)) context.checkType(type);
    if (supertype !== undefined) {
      context.checkHeapType(supertype);
      if (supertype >= index) context.fail(`sub type ${index} must come after its super type ${supertype}`);
    }
    depths.push(supertype === undefined ? 0 : depths[supertype] + 1);
    checkLimit('supertypes above a type', depths[index], offset);
  });
}

function validateSupertypes(context: Context): void {
  const { types } = context.module;
  types.forEach((definition, index) => {
    const { composite, supertype } = definition;
    if (supertype === undefined) return;
    context.at(definition);
    if (types[supertype].final) context.fail(`sub type ${index} has final super type ${supertype}`);
    if (!context.subtyping.mayExtend(composite, types[supertype].composite)) {
      context.fail(`sub type ${index} does not match super type ${supertype}`);
    }
  });
}

function validateDeclaredTypes(context: Context): void {
  for (const func of context.module.functions) {
    context.at(func);
    context.funcType(func.typeIndex);
  }
  for (const global of context.module.globals) {
    context.at(global);
    context.checkType(global.type);
  }
  for (const tag of context.module.tags) {
    context.at(tag);
    if (context.funcType(tag.typeIndex).results.length > 0) context.fail('non-empty tag result type');
  }
}

function validateLimits(
  context: Context,
  { minimum, maximum }: Limits,
  bound: bigint,
  what: string,
  unit: string,
): void {
  if (minimum > bound || (maximum !== undefined && maximum > bound)) {
    context.fail(`${what} size must be at most ${bound} ${unit}`);
  }
  if (maximum !== undefined && minimum > maximum) context.fail('size minimum must not be greater than maximum');
}

function validateMemories(context: Context): void {
  for (const memory of context.module.memories) {
    context.at(memory);
    validateLimits(context, memory, BigInt(memory.address === 'i32' ? 2 ** 16 : 2 ** 48), 'memory', 'pages');
    if (memory.shared && memory.maximum === undefined) context.fail('shared memory must have maximum');
  }
}

function validateTables(context: Context, code: CodeValidator): void {
  const { tables, imports } = context.module;
  const importedTables = imports.filter(({ kind }) => kind === 'table').length;
  context.visibleGlobals = imports.filter(({ kind }) => kind === 'global').length;
  tables.forEach((table, index) => {
    context.at(table);
    context.checkType(table.element);
    validateLimits(context, table, BigInt.asUintN(table.address === 'i32' ? 32 : 64, BigInt(-1)), 'table', 'elements');
    if (table.init !== undefined) code.validateConstant(table.init, table.element);
    else if (index >= importedTables && !table.element.nullable) {
      context.fail('type mismatch: a table of non-nullable references needs an initial value');
    }
  });
}

function validateGlobals(context: Context, code: CodeValidator): void {
  context.module.globals.forEach(({ init, type }, index) => {
    if (init !== undefined) code.validateConstant(init, type);
    context.visibleGlobals = index + 1;
  });
}

function validateSegments(context: Context, code: CodeValidator): void {
  for (const segment of context.module.elements) {
    const { type, mode, items } = segment;
    context.at(segment);
    context.checkType(type);
    if (mode.kind === 'active') {
      const table = context.table(mode.index);
      context.checkSubtype(type, table.element);
      code.validateConstant(mode.start, table.address);
    }
    for (const item of items) {
      if (typeof item === 'number') declareFunction(context, item);
      else code.validateConstant(item, type);
    }
  }
  for (const segment of context.module.data) {
    const { mode } = segment;
    context.at(segment);
    if (mode.kind === 'active') code.validateConstant(mode.start, context.memory(mode.index).address);
  }
}

function declareFunction(context: Context, index: number): void {
  context.function(index);
  context.declaredFunctions.add(index);
}

function validateExports(context: Context): void {
  const names = new Set<string>();
  for (const entry of context.module.exports) {
    const { name, kind, index } = entry;
    context.at(entry);
    if (kind === 'function') declareFunction(context, index);
    else context[kind](index);
    if (names.has(name)) context.fail(`duplicate export name ${JSON.stringify(name)}`);
    names.add(name);
  }
}

function validateStart(context: Context): void {
  const { start, startOffset } = context.module;
  if (start === undefined) return;
  context.at({ offset: startOffset });
  const { params, results } = context.function(start);
  if (params.length > 0 || results.length > 0) context.fail('start function must not have parameters or results');
}

function validateBodies(context: Context, code: CodeValidator): void {
  const { functions, functionNames } = context.module;
  for (let index = 0; index < functions.length; index++) {
    const { body } = functions[index];
    if (body === undefined) continue;
    try {
      code.validateFunction(context.function(index), body);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const name = functionNames.has(index) ? ` ${JSON.stringify(functionNames.get(index))}` : '';
      throw new InputError(error.kind, `${error.reason}, in function ${index}${name}`, error.place);
    }
  }
}

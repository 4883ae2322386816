// Writes a whole module ahead of time: the runtime that it needs, then `instantiate`, with every function inside it.

import type * as ES from 'estree';
import type { IrModule } from '../../ir/module.ts';
import { compileFunction, type FunctionOptions } from './compile-function.ts';
import { orderForCompression } from './emit/naming.ts';
import * as js from './estree.ts';
import type { InstanceContext } from './instance/initialisers.ts';
import { writeInstantiation } from './instance/instantiate.ts';
import { IMPORTS } from './instance/state.ts';
import { ModuleLayout } from './layout.ts';
import { linkRuntime } from './link-runtime.ts';
import { type Printed, print, verbatim } from './print.ts';
import { Scope } from './scope.ts';

/** `function-body` is for `new Function`, and returns what the others export. */
export type ModuleKind = 'esm' | 'cjs' | 'iife' | 'function-body';

export interface ModuleOptions extends FunctionOptions {
  readonly module: ModuleKind;
  /** The global that an `iife` defines. */
  readonly globalName: string;
  readonly onProgress: ((done: number, total: number) => void) | undefined;
}

/** Compiling a function may add others to those that are needed. The rest are never compiled. */
function compileNeededFunctions(scope: Scope, options: ModuleOptions): js.Statement[] {
  const { functions } = scope.module;
  const total = functions.reduce((sum, { size = 1 }) => sum + size, 0);
  let done = 0;
  const compiled: js.Statement[][] = new Array(functions.length);
  for (const index of scope.functions) {
    const { build, size = 1 } = functions[index];
    if (build === undefined) continue;
    compiled[index] = compileFunction(build(), scope.layout.functionName(index), scope, options);
    done += size;
    options.onProgress?.(done, total);
  }
  options.onProgress?.(total, total);
  return orderForCompression(scope.module, scope.functions).flatMap((index) => compiled[index] ?? []);
}

function writeInstantiate(scope: Scope, options: ModuleOptions): ES.FunctionDeclaration[] {
  const context: InstanceContext = {
    scope,
    options,
    bytes: (bytes) => scope.callRuntime('unpackBytes', js.packed(bytes)),
    record: (index, type, adapter) =>
      scope.callRuntime('defineFunction', scope.code(index), js.number(index), type, adapter),
  };
  const body = writeInstantiation(context, () => compileNeededFunctions(scope, options));
  const { loader } = scope.module;
  if (loader === undefined) return [js.functionDeclaration('instantiate', [IMPORTS], body)];
  const link = js.functionDeclaration('$link', [IMPORTS], body);
  const host = js.identifier('$host');
  const load = scope.callRuntime(loader.name, link.id, host, js.json(loader.description));
  return [link, js.functionDeclaration('instantiate', [host], [js.returning(load)])];
}

export const USE_STRICT: js.Statement = js.statement(js.string('use strict'));

export type Packaging = Pick<ModuleOptions, 'module' | 'globalName'>;

/** Exports the function `instantiate`, which `body` declares. */
export function packageAs(options: Packaging, body: js.Statement[]): (js.Statement | ES.ModuleDeclaration)[] {
  const instantiate = js.identifier('instantiate');
  const asFunctionBody = [USE_STRICT, ...body, js.returning(js.object([['instantiate', instantiate]]))];
  switch (options.module) {
    case 'esm': {
      const specifier: ES.ExportSpecifier = { type: 'ExportSpecifier', local: instantiate, exported: instantiate };
      return [...body, { type: 'ExportNamedDeclaration', specifiers: [specifier], attributes: [] }];
    }
    case 'cjs':
      return [
        USE_STRICT,
        ...body,
        js.statement(js.assign(js.member(js.identifier('exports'), 'instantiate'), instantiate)),
      ];
    case 'iife': {
      const target = js.member(js.identifier('globalThis'), options.globalName);
      return [js.statement(js.assign(target, js.call(js.arrow([], asFunctionBody), [])))];
    }
    case 'function-body':
      return asFunctionBody;
  }
}

export function emitModule(module: IrModule, options: ModuleOptions): Printed {
  const scope = new Scope(new ModuleLayout(module, false));
  const instantiate = writeInstantiate(scope, options);
  const runtime = verbatim({ code: linkRuntime(scope.runtimeNames), mappings: [] });
  return print(packageAs(options, [runtime, ...instantiate]), options.mappings);
}

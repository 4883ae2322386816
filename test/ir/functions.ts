// Makes and runs IR functions for the tests of the core.

import { type CompilerOptions, compileModule } from '../../src/compiler.ts';
import type { IrFunction } from '../../src/ir/function.ts';
import { EMPTY_MODULE, type IrModule } from '../../src/ir/module.ts';
import { printFunction } from '../../src/ir/text/print.ts';

/** A module that exports its first function as `run`. */
export function moduleOf(...builders: (() => IrFunction)[]): IrModule {
  const types = builders.map((build, start) => ({
    composite: { kind: 'func', ...build().signature },
    final: true,
    group: { start, size: 1 },
  }));
  const functions = builders.map((build, type) => ({ type, build, size: 1 }));
  return { ...EMPTY_MODULE, types, functions, exports: [{ name: 'run', kind: 'function', index: 0 }] };
}

export function codeOf(module: IrModule, options: CompilerOptions = {}) {
  return compileModule(module, { module: 'function-body', verify: true, ...options }).code;
}

export function runnable(build: () => IrFunction, options: CompilerOptions = {}) {
  return new Function(codeOf(moduleOf(build), options))().instantiate().exports.run;
}

export const linesOf = (text: string) => text.trim().split(/\s*\n\s*/);

/** The printed blocks, without the function's heading and closing brace. */
export const bodyOf = (fn: IrFunction) => linesOf(printFunction(fn)).slice(1, -1);

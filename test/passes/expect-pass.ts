import { expect } from 'vitest';
import { orderBlocks } from '../../src/ir/analysis/order.ts';
import { EMPTY_MODULE, type IrModule } from '../../src/ir/module.ts';
import { parseFunction } from '../../src/ir/text/parse.ts';
import { verifyFunction } from '../../src/ir/verify.ts';
import { type Pass, runPasses } from '../../src/passes/pass.ts';
import { bodyOf } from '../ir/functions.ts';

/** The code of a function of two i32, `%a` and `%b`, that gives an i32. A semicolon ends a line. */
export function parseCode(code: string) {
  const fn = parseFunction(`function (i32, i32) -> (i32) { entry(%a: i32, %b: i32): ${code.replaceAll(';', '\n')} }`);
  verifyFunction(fn);
  return fn;
}

/** Without `after`, the code must stay as it is. The names of values and blocks do not count. */
export function expectPasses(runs: Pass['run'][], before: string, after = before, module: IrModule = EMPTY_MODULE) {
  const fn = parseCode(before);
  const passes = runs.map((run) => ({ name: run.name, run }));
  runPasses(passes, fn, { module, optimise: true, exactNan: false, jit: true, verify: true });
  orderBlocks(fn);
  expect(bodyOf(fn)).toEqual(bodyOf(parseCode(after)));
}

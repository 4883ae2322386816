// Writes one function: passes, then expression trees, variables and structured control flow, then bytes.

import { type IrFunction, switchCases, type Value } from '../../ir/function.ts';
import { removeDeadCode } from '../../passes/dead-code.ts';
import { type Pass, type PassContext, runPasses, verifyAfter } from '../../passes/pass.ts';
import { OPTIMISATIONS } from '../../passes/pipeline.ts';
import { simplifyFlow } from '../../passes/simplify-flow.ts';
import { InputError } from '../../support/errors.ts';
import type { FunctionImage } from '../../wasm-binary/module-image.ts';
import { findExpressionTrees, type OperandUse } from '../shared/expression-trees.ts';
import { buildFlowGraph } from '../shared/flow-graph.ts';
import { structure } from '../shared/structure.ts';
import { restate } from './control.ts';
import { ControlWriter } from './control-writer.ts';
import { ExpressionWriter } from './expression-writer.ts';
import { allocateVariables } from './locals.ts';
import { mergeEqualParams, narrowParams, simplifyNarrow } from './narrow.ts';
import { vectoriseReductions } from './reductions.ts';
import type { ModuleScope } from './scope.ts';
import { fitsOneTable } from './tables.ts';

export type FunctionOptions = Omit<PassContext, 'module'>;

/** The JS API's limits, which every engine enforces. */
const MAX_LOCALS = 50_000;
const MAX_BODY_BYTES = 7_654_321;

/** An engine takes any nesting, so the only bound is on the structurer's own recursion. */
const NESTING = { maxDepth: 400, areLabelsFree: true };

const PIPELINE: readonly Pass[] = [
  ...OPTIMISATIONS,
  { name: 'narrow-params', run: narrowParams },
  { name: 'equal-params', run: mergeEqualParams },
  { name: 'simplify-narrow', run: simplifyNarrow },
  { name: 'dead-code', run: removeDeadCode },
  { name: 'simplify-flow', run: simplifyFlow },
  { name: 'reductions', run: vectoriseReductions },
];

function operandUse(user: Value, position: number): OperandUse {
  if (user.op === 'project' || user.args[position].op === 'project') return 'variable';
  return user.op === 'switch' && !fitsOneTable(switchCases(user).flat()) ? 'variable' : 'once';
}

/** Operands are evaluated in order, and WebAssembly's `select` takes its condition last. No pass may follow this. */
function moveConditionsLast(fn: IrFunction): void {
  for (const { body } of fn.blocks) {
    for (const value of body) {
      if (value.op === 'select') value.args = [value.args[1], value.args[2], value.args[0]];
    }
  }
}

function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) throw new InputError('limit', `a function would have ${count} ${what}; engines allow ${limit}`);
}

export function compileFunction(fn: IrFunction, scope: ModuleScope, options: FunctionOptions): FunctionImage['code'] {
  const context = { ...options, module: scope.module };
  if (options.verify) verifyAfter('lifting', fn);
  runPasses(PIPELINE, fn, context);
  moveConditionsLast(fn);
  fn.hasLegacyHandlers &&= scope.keepsLegacyHandlers;

  const trees = findExpressionTrees(fn, operandUse);
  const variables = allocateVariables(fn, trees);
  const statements = structure(buildFlowGraph(fn, variables), { ...NESTING, tightLoops: !fn.hasLegacyHandlers });
  const expressions = new ExpressionWriter(fn, scope, trees, variables);
  const controls = restate(statements, expressions.labels.outermost, fn.hasLegacyHandlers);
  new ControlWriter(expressions).writeFunction(controls, fn.signature.results.length > 0);

  const { out, locals } = expressions;
  checkLimit(locals.types.length, MAX_LOCALS, 'locals');
  checkLimit(out.length, MAX_BODY_BYTES, 'bytes');
  return { locals: locals.types.slice(fn.signature.params.length), body: out.toBytes() };
}

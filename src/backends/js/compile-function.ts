import type { FunctionDeclaration } from 'estree';
import type { IrFunction } from '../../ir/function.ts';
import { removeDeadCode } from '../../passes/dead-code.ts';
import { inlineSmallFunctions } from '../../passes/inline.ts';
import { type Pass, type PassContext, runPasses, verifyAfter } from '../../passes/pass.ts';
import { OPTIMISATIONS } from '../../passes/pipeline.ts';
import { simplifyFlow } from '../../passes/simplify-flow.ts';
import { emitFunction } from './emit/function.ts';
import * as js from './estree.ts';
import { keepFloatBits } from './lower/float-bits.ts';
import { lowerForJavaScript } from './lower/index.ts';
import { pinAccumulators } from './lower/vector/accumulators.ts';
import { lowerVectors } from './lower/vector/index.ts';
import { print, verbatim } from './print.ts';
import type { Scope } from './scope.ts';
import { DEFAULT_SPLIT_THRESHOLD, splitFunction } from './split/index.ts';

export interface FunctionOptions extends Omit<PassContext, 'module'> {
  /** Whether to note where each call, access and trap came from. */
  readonly mappings: boolean;
  /** The estimated size, in bytes of V8's bytecode, above which a function is split. */
  readonly splitThreshold: number | undefined;
}

/** Lowering simplifies as it goes, so most functions need no further round of optimisation. */
const PIPELINE: readonly Pass[] = [
  { name: 'inline', run: inlineSmallFunctions },
  { name: 'vectors', run: lowerVectors, required: true },
  { name: 'float-bits', run: keepFloatBits, required: true },
  { name: 'lower', run: lowerForJavaScript, required: true },
  { name: 'dead-code', run: removeDeadCode },
  { name: 'simplify-flow', run: simplifyFlow },
  { name: 'accumulators', run: pinAccumulators },
];

/** Engines only skim a function until it is called, and then parse it again, unless it stands in parentheses. */
function compiledAtOnce(declaration: FunctionDeclaration): js.Statement[] {
  return js.declare([[declaration.id.name, js.sequence({ ...declaration, type: 'FunctionExpression' })]]);
}

/** The statements that define `name` as the function's code. */
export function compileFunction(fn: IrFunction, name: string, scope: Scope, options: FunctionOptions): js.Statement[] {
  const context = { ...options, module: scope.module };
  if (options.verify) verifyAfter('lifting', fn);
  runPasses(PIPELINE, fn, context);
  if (fn.hasUnfoldedConstants) runPasses(OPTIMISATIONS, fn, context);
  const makesTailCalls = fn.blocks.some(({ exit }) => exit.op === 'return_call_code');
  const threshold = options.splitThreshold ?? (options.jit ? DEFAULT_SPLIT_THRESHOLD : undefined);
  const parts = options.optimise && threshold !== undefined ? splitFunction(fn, threshold) : [];
  if (options.verify) for (const piece of [fn, ...parts]) verifyAfter('split', piece);

  const partName = (part: number): string => `${name}$part${part}`;
  const emitOptions = { ...options, partName };
  const emit = (piece: IrFunction, pieceName: string): js.Statement => {
    const declaration = emitFunction(piece, pieceName, scope, emitOptions);
    const isAboutToRun = scope.layout.lazy && piece === fn;
    return verbatim(print(isAboutToRun ? compiledAtOnce(declaration) : [declaration], options.mappings));
  };
  const definitions = parts.map((part, number) => emit(part, partName(number)));
  if (!makesTailCalls) return [...definitions, emit(fn, name)];
  const body = `${name}$body`;
  return [
    ...definitions,
    emit(fn, body),
    ...js.declare([[name, scope.callRuntime('withTrampoline', js.identifier(body))]]),
  ];
}

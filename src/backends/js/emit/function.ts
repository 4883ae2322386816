// Writes one lowered function: expression trees, then variables, then structured control flow, then ESTree.

import type * as ES from 'estree';
import type { IrFunction, Value } from '../../../ir/function.ts';
import { indexByOp } from '../../../ir/ops/index.ts';
import { EXTERNREF } from '../../../ir/types.ts';
import { findExpressionTrees, type OperandUse } from '../../shared/expression-trees.ts';
import { buildFlowGraph } from '../../shared/flow-graph.ts';
import { structure } from '../../shared/structure.ts';
import { Variables } from '../../shared/variables.ts';
import * as js from '../estree.ts';
import type { Scope } from '../scope.ts';
import { type EmitOptions, ExpressionWriter } from './expression-writer.ts';
import { HOST_WRITERS } from './host-ops.ts';
import { localName } from './local-names.ts';
import { MEMORY_WRITERS } from './memory/index.ts';
import { orderLocals } from './naming.ts';
import { NUMERIC_WRITERS } from './numeric-ops.ts';
import { StatementWriter } from './statement-writer.ts';
import { findValuesToHint, withHint } from './type-hints.ts';

const OP_WRITERS = indexByOp(NUMERIC_WRITERS, MEMORY_WRITERS, HOST_WRITERS);

function operandUse({ op, args }: Value, position: number): OperandUse {
  switch (op) {
    case 'select':
    case 'call.runtime_if':
    // Looking the method up throws if the object is null, and comes before the arguments.
    case 'call.method':
    // Its arguments are evaluated after the call has been noted as pending, so they must not run guest code.
    case 'return_call_code':
      return position === 0 ? 'once' : 'maybe';
    case 'f64.from_halves':
    case 'trap_unless_fits':
      return position === 0 ? 'once' : 'variable';
    case 'view.get':
    case 'view.set':
      // If paths meet between the lookup of a `DataView` method and its call, V8 forgets the type and does not inline it.
      if (args[0].op !== 'handle') return 'straight';
      return args[0].data === 'accessors' ? 'once' : 'after-reading';
    case 'table.code':
    case 'field.has':
      return 'variable';
    default:
      return 'once';
  }
}

export function emitFunction(fn: IrFunction, name: string, scope: Scope, options: EmitOptions): ES.FunctionDeclaration {
  const trees = findExpressionTrees(fn, operandUse);
  const variables = new Variables(fn, trees, ({ op }) => (op === 'memory.view' ? EXTERNREF : undefined));
  const statements = structure(buildFlowGraph(fn, variables));
  const hinted = options.jit ? findValuesToHint(fn, !options.exactNan) : new Set<Value>();
  const writer = new StatementWriter(
    new ExpressionWriter(scope, options, trees, variables, OP_WRITERS),
    trees,
    variables,
    hinted,
  );
  const body = writer.writeAll(statements);
  const last = body.at(-1);
  if (last?.type === 'ReturnStatement' && !last.argument) body.pop();

  const names = Array.from({ length: variables.count }, (_, variable) => localName(variable));
  const paramCount = fn.blocks[0].params.length;
  const locals = js.declare(orderLocals(variables, paramCount).map((local) => [names[local].name, undefined]));
  const hints = fn.blocks[0].params.flatMap((param, i) =>
    hinted.has(param) ? js.statement(js.assign(names[i], withHint(param, names[i]))) : [],
  );
  const receiver = fn.takesReceiver ? js.declare([[names[0].name, { type: 'ThisExpression' }]]) : [];
  return js.functionDeclaration(name, names.slice(receiver.length, paramCount), [
    ...receiver,
    ...locals,
    ...hints,
    ...body,
  ]);
}

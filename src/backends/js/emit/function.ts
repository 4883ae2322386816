// Writes one lowered function: expression trees, then variables, then structured control flow, then ESTree.

import type * as ES from 'estree';
import type { Block, IrFunction, Value } from '../../../ir/function.ts';
import type { RuntimeFunction } from '../../../ir/ops/host.ts';
import { indexByOp } from '../../../ir/ops/index.ts';
import { EXTERNREF } from '../../../ir/types.ts';
import { type ExpressionTrees, findExpressionTrees, type OperandUse } from '../../shared/expression-trees.ts';
import { buildFlowGraph } from '../../shared/flow-graph.ts';
import type { Case, Label, Selector, Statement } from '../../shared/statements.ts';
import { structure } from '../../shared/structure.ts';
import { Variables } from '../../shared/variables.ts';
import * as js from '../estree.ts';
import type { Scope } from '../scope.ts';
import { type EmitOptions, ExpressionWriter } from './expression-writer.ts';
import { HOST_WRITERS, operands } from './host-ops.ts';
import { localName } from './local-names.ts';
import { MEMORY_WRITERS } from './memory/index.ts';
import { NUMERIC_WRITERS } from './numeric-ops.ts';
import { findValuesToHint, withHint } from './type-hints.ts';

const OP_WRITERS = indexByOp(NUMERIC_WRITERS, MEMORY_WRITERS, HOST_WRITERS);

/** V8 makes a jump table of a switch that has this many cases, if they fill over a third of their range. */
const MIN_TABLE_CASES = 6;
/** To get one, we list values that go to the default, but not more than this many for each real case. */
const MAX_PADDING_PER_CASE = 8;

/** Few functions have more parameters than this, and few large ones have fewer variables. */
const VIEW_POSITION = 4;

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
      return args[0].op === 'handle' && args[0].data !== 'accessors' ? 'after-reading' : 'once';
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

/** A minifier names variables by their position. With the view at the same one everywhere, output gzips 4% smaller. */
function orderLocals(variables: Variables, paramCount: number): number[] {
  const locals = Array.from({ length: variables.count - paramCount }, (_, i) => paramCount + i);
  const view = locals.findIndex((local) => variables.kindOf(local) === EXTERNREF);
  if (view >= 0) locals.splice(Math.max(0, VIEW_POSITION - paramCount), 0, ...locals.splice(view, 1));
  return locals;
}

class StatementWriter {
  private readonly expressions: ExpressionWriter;
  private readonly trees: ExpressionTrees;
  private readonly variables: Variables;
  private readonly hinted: ReadonlySet<Value>;
  private readonly selectors = new Map<Selector, ES.Identifier>();
  /** The labels of the statements around the current one. */
  private readonly labelNames = new Map<Label, ES.Identifier>();

  constructor(expressions: ExpressionWriter, trees: ExpressionTrees, variables: Variables, hinted: ReadonlySet<Value>) {
    this.hinted = hinted;
    this.expressions = expressions;
    this.trees = trees;
    this.variables = variables;
  }

  writeAll(statements: readonly Statement[]): js.Statement[] {
    const out: js.Statement[] = [];
    for (const statement of statements) this.write(statement, out);
    return out;
  }

  private write(statement: Statement, out: js.Statement[]): void {
    switch (statement.kind) {
      case 'code':
        this.writeCode(statement.block, out);
        break;
      case 'moves':
        for (const { to, from } of statement.moves) {
          const source = typeof from === 'number' ? localName(from) : this.expressions.exact(from);
          out.push(js.statement(js.assign(localName(to), source)));
        }
        break;
      default:
        out.push(this.control(statement));
    }
  }

  private control(statement: Exclude<Statement, { kind: 'code' | 'moves' }>): js.Statement {
    switch (statement.kind) {
      case 'exit':
        return this.exit(statement.block.exit);
      case 'select':
        return js.statement(js.assign(this.selector(statement.selector), js.number(statement.value)));
      case 'block':
        return this.labelled(statement.label, () => js.block(this.writeAll(statement.body)));
      case 'loop':
        return this.labelled(statement.label, () => ({
          type: 'ForStatement',
          body: js.block(this.writeAll(statement.body)),
        }));
      case 'break':
        return { type: 'BreakStatement', label: this.labelNames.get(statement.label) };
      case 'continue':
        return { type: 'ContinueStatement', label: this.labelNames.get(statement.label) };
      case 'if':
        return this.ifStatement(statement);
      case 'switch':
        return this.switchStatement(statement.subject, statement.cases);
      case 'try':
        return this.tryStatement(statement.block, statement.handler);
    }
  }

  private writeCode({ body }: Block, out: js.Statement[]): void {
    for (const value of body) {
      if (!this.expressions.isInlined(value)) out.push(this.instruction(value));
    }
  }

  private instruction(value: Value): js.Statement {
    const w = this.expressions;
    if (value.op === 'trap_if')
      return js.ifElse(w.condition(value.args[0]), this.trap(value, 'trap', js.string(value.data as string)));
    if (value.op === 'trap_unless_fits') {
      return js.ifElse(w.condition(value.args[0], true), this.trap(value, 'trapTruncation', w.exact(value.args[1])));
    }
    if (value.op === 'call.runtime_if') {
      const call = js.call(w.at(value, w.scope.runtime((value.data as RuntimeFunction).name)), operands(w, value, 1));
      return js.ifElse(w.condition(value.args[0]), value.imm === 1 ? js.throwing(call) : js.statement(call));
    }
    if (this.trees.uses[value.id] === 0) return js.statement(w.effectOf(value));
    return js.statement(
      js.assign(w.variable(value), this.hinted.has(value) ? withHint(value, w.effectOf(value)) : w.definitionOf(value)),
    );
  }

  /** The call never returns. The `throw` tells the engine so. */
  private trap(value: Value, name: string, argument: js.Expression): js.Statement {
    const w = this.expressions;
    return js.throwing(js.call(w.at(value, w.scope.runtime(name)), [argument]));
  }

  private exit(exit: Value): js.Statement {
    const w = this.expressions;
    if (exit.op === 'trap') return this.trap(exit, 'trap', js.string(exit.data as string));
    if (exit.op !== 'return_call_code') return js.returning(operands(w, exit)[0]);
    return js.returning(js.call(w.scope.callRuntime('tailCall', w.exact(exit.args[0])), operands(w, exit, 1)));
  }

  private selector(selector: Selector): ES.Identifier {
    const name = this.selectors.get(selector) ?? localName(this.variables.reserve());
    this.selectors.set(selector, name);
    return name;
  }

  private labelled(label: Label, writeBody: () => js.Statement): js.Statement {
    if (!label.used) return writeBody();
    const name = localName(this.labelNames.size);
    this.labelNames.set(label, name);
    const body = writeBody();
    this.labelNames.delete(label);
    return { type: 'LabeledStatement', label: name, body };
  }

  private ifStatement({ block, negated, consequent, alternate }: Extract<Statement, { kind: 'if' }>): js.Statement {
    const test = this.expressions.condition(block.exit.args[0], negated);
    const body = this.writeAll(consequent);
    const otherwise = this.writeAll(alternate);
    if (otherwise.length > 0) return js.ifElse(test, js.block(body), js.block(otherwise));
    return js.ifElse(test, body.length === 1 ? body[0] : js.block(body));
  }

  private switchStatement(subject: Block | Selector, cases: readonly Case[]): js.Statement {
    const discriminant =
      typeof subject === 'string' ? this.selector(subject) : this.expressions.exact(subject.exit.args[0]);
    const clauses: ES.SwitchCase[] = [];
    for (const { values, isDefault, body } of cases) {
      for (const value of isDefault ? paddingFor(cases) : values) {
        clauses.push({ type: 'SwitchCase', test: js.number(value), consequent: [] });
      }
      if (isDefault) clauses.push({ type: 'SwitchCase', test: null, consequent: [] });
      if (isDefault || values.length > 0) clauses[clauses.length - 1].consequent = this.writeAll(body);
    }
    return { type: 'SwitchStatement', discriminant, cases: clauses };
  }

  private tryStatement(guarded: Block, handler: readonly Statement[]): js.Statement {
    const body: js.Statement[] = [];
    this.writeCode(guarded, body);
    const catchesAnything = guarded.incoming[0].source.exit.imm === 1;
    const filter = catchesAnything
      ? []
      : [js.statement(js.assign(js.CAUGHT, this.expressions.scope.callRuntime('catchException', js.CAUGHT)))];
    return js.tryCatch(body, [...filter, ...this.writeAll(handler)]);
  }
}

/** Values to list with the default, where that makes a switch dense enough for a jump table. */
function paddingFor(cases: readonly Case[]): number[] {
  const listed = new Set(cases.flatMap(({ values }) => values));
  if (listed.size < MIN_TABLE_CASES) return [];
  const sorted = [...listed].sort((first, second) => first - second);
  const missing = Math.floor((sorted[sorted.length - 1] - sorted[0] + 1) / 3) + 1 - listed.size;
  if (missing > listed.size * MAX_PADDING_PER_CASE) return [];
  const padding: number[] = [];
  for (let value = sorted[0]; padding.length < missing; value++) if (!listed.has(value)) padding.push(value);
  return padding;
}

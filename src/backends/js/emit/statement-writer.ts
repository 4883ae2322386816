// Writes structured control flow, and the instructions within it, as statements.

import type * as ES from 'estree';
import type { Block, Value } from '../../../ir/function.ts';
import type { RuntimeFunction } from '../../../ir/ops/host.ts';
import type { ExpressionTrees } from '../../shared/expression-trees.ts';
import type { Case, Label, Selector, Statement } from '../../shared/statements.ts';
import type { Variables } from '../../shared/variables.ts';
import * as js from '../estree.ts';
import type { ExpressionWriter } from './expression-writer.ts';
import { operands } from './host-ops.ts';
import { JumpTargets, NO_LABELS } from './jump-targets.ts';
import { localName } from './local-names.ts';
import { withHint } from './type-hints.ts';

/** V8 makes a jump table of a switch that has this many cases, if they fill over a third of their range. */
const MIN_TABLE_CASES = 6;
/** To get one, we list values that go to the default, but not more than this many for each real case. */
const MAX_PADDING_PER_CASE = 8;

export class StatementWriter {
  private readonly expressions: ExpressionWriter;
  private readonly trees: ExpressionTrees;
  private readonly variables: Variables;
  private readonly hinted: ReadonlySet<Value>;
  private readonly selectors = new Map<Selector, ES.Identifier>();
  private readonly targets = new JumpTargets();

  constructor(expressions: ExpressionWriter, trees: ExpressionTrees, variables: Variables, hinted: ReadonlySet<Value>) {
    this.hinted = hinted;
    this.expressions = expressions;
    this.trees = trees;
    this.variables = variables;
  }

  /** `ends` are the labelled blocks that end where these statements do. */
  writeAll(statements: readonly Statement[], ends: readonly Label[] = NO_LABELS): js.Statement[] {
    const out: js.Statement[] = [];
    for (let i = 0; i < statements.length; i++) {
      this.write(statements[i], out, i === statements.length - 1 ? ends : NO_LABELS);
    }
    return out;
  }

  private write(statement: Statement, out: js.Statement[], ends: readonly Label[]): void {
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
      case 'block':
        this.targets.block(statement.label, out, () => this.writeAll(statement.body, [...ends, statement.label]));
        break;
      default:
        out.push(this.control(statement, ends));
    }
  }

  private control(
    statement: Exclude<Statement, { kind: 'code' | 'moves' | 'block' }>,
    ends: readonly Label[],
  ): js.Statement {
    switch (statement.kind) {
      case 'exit':
        return this.exit(statement.block.exit);
      case 'select':
        return js.statement(js.assign(this.selector(statement.selector), js.number(statement.value)));
      case 'loop':
        return this.targets.loop(statement.label, ends, () => this.writeAll(statement.body));
      case 'break':
        return this.targets.breakOutOf(statement.label);
      case 'continue':
        return this.targets.continueWith(statement.label);
      case 'if':
        return this.ifStatement(statement, ends);
      case 'switch':
        return this.targets.breakable(ends, () => this.switchStatement(statement.subject, statement.cases));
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

  private ifStatement(
    { block, negated, consequent, alternate }: Extract<Statement, { kind: 'if' }>,
    ends: readonly Label[],
  ): js.Statement {
    const test = this.expressions.condition(block.exit.args[0], negated);
    const body = this.writeAll(consequent, ends);
    const otherwise = this.writeAll(alternate, ends);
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

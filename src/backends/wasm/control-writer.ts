// Writes nested control flow. Nesting has no bound, so what is left to write is kept on a stack.

import type { Block, Value } from '../../ir/function.ts';
import { InputError } from '../../support/errors.ts';
import type { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { Label, Selector } from '../shared/statements.ts';
import type { Control } from './control.ts';
import { EXNREF, openTryTable } from './exceptions.ts';
import type { ExpressionWriter } from './expression-writer.ts';
import type { Labels } from './labels.ts';
import { writeTable } from './tables.ts';

type Closing = { readonly kind: 'else' | 'end' } | { readonly kind: 'catch_all'; readonly exception: Value };

type Step = Control | Closing;

const END: Closing = { kind: 'end' };

export class ControlWriter {
  private readonly expressions: ExpressionWriter;
  private readonly out: CodeWriter;
  private readonly steps: Step[] = [];
  private readonly labels: Labels;

  constructor(expressions: ExpressionWriter) {
    this.expressions = expressions;
    this.out = expressions.out;
    this.labels = expressions.labels;
  }

  writeFunction(body: readonly Control[], hasResults: boolean): void {
    const { out, steps } = this;
    this.schedule(body);
    let last: Step | undefined;
    for (let step = steps.pop(); step !== undefined; step = steps.pop()) {
      this.write(step);
      last = step;
    }
    // Validation takes the end of every block to be reachable.
    if (last?.kind === 'exit' && last.block.exit.op === 'return') out.takeFrom(out.length - 1);
    else if (hasResults && last?.kind !== 'exit') out.op('unreachable');
    out.op('end');
  }

  /** What is scheduled last is written first. */
  private schedule(controls: readonly Control[], closing?: Closing): void {
    if (closing !== undefined) this.steps.push(closing);
    for (let i = controls.length - 1; i >= 0; i--) this.steps.push(controls[i]);
  }

  private write(step: Step): void {
    const { out, expressions, labels } = this;
    switch (step.kind) {
      case 'code':
        expressions.code(step.block);
        break;
      case 'moves':
        expressions.moves(step.moves);
        break;
      case 'exit':
        expressions.compute(step.block.exit);
        break;
      case 'select':
        out.i32(step.value);
        out.op('local.set', this.selector(step.selector));
        break;
      case 'block':
      case 'loop':
        this.writeLabelled(step.kind, step.label, step.body);
        break;
      case 'br':
        out.op('br', labels.depthOf(step.label));
        break;
      case 'br_if':
        expressions.condition(step.block.exit.args[0], step.negated);
        out.op('br_if', labels.depthOf(step.label));
        break;
      case 'if':
        this.writeIf(step);
        break;
      case 'table':
        this.writeSwitch(step);
        break;
      case 'try':
        this.writeTry(step.block, step.handler);
        break;
      case 'catch':
        expressions.legacy?.openTry(step.exception);
        this.schedule(step.handler, END);
        this.schedule(step.body, { kind: 'catch_all', exception: step.exception });
        break;
      case 'catch_all':
        expressions.legacy?.openCatch(step.exception);
        break;
      case 'else':
        out.op('else');
        break;
      default:
        labels.close();
    }
  }

  private selector(selector: Selector): number {
    return this.expressions.locals.special(selector, 'i32');
  }

  private writeLabelled(kind: 'block' | 'loop', label: Label, body: readonly Control[]): void {
    if (label.used) this.labels.open(kind, label);
    this.schedule(body, label.used ? END : undefined);
  }

  private writeIf({ block, negated, consequent, alternate }: Extract<Control, { kind: 'if' }>): void {
    const hasAlternate = alternate.length > 0;
    const swaps = negated && hasAlternate;
    this.expressions.condition(block.exit.args[0], negated && !swaps);
    this.labels.open('if');
    if (hasAlternate) this.schedule(swaps ? consequent : alternate, END);
    this.schedule(swaps ? alternate : consequent, hasAlternate ? { kind: 'else' } : END);
  }

  private writeSwitch({ subject, arms, otherwise }: Extract<Control, { kind: 'table' }>): void {
    const writeSubject = (): void => {
      if (typeof subject === 'string') this.out.op('local.get', this.selector(subject));
      else this.expressions.operand(subject.exit.args[0]);
    };
    const jumps = arms.flatMap(({ values, label }) =>
      values.map((value) => ({ value, depth: this.labels.depthOf(label) })),
    );
    writeTable(this.out, writeSubject, jumps, this.labels.depthOf(otherwise));
  }

  /** Writes `{ { try_table { code; leave } } handler }`. */
  private writeTry(guarded: Block, handler: readonly Control[]): void {
    const { out, expressions } = this;
    if (guarded.incoming[0].source.exit.imm === 1) {
      throw new InputError('unsupported', 'WebAssembly cannot catch a trap');
    }
    if (expressions.legacy !== undefined) {
      const moves = handler[0].kind === 'moves' ? handler[0].moves : [];
      if (expressions.legacy.guard(() => expressions.code(guarded), moves)) this.schedule(handler, END);
      return;
    }
    this.labels.open('block');
    out.open('block', EXNREF);
    openTryTable(out, ['catch_all_ref', 0]);
    expressions.code(guarded);
    out.op('end');
    out.op('br', 1);
    out.op('end');
    out.op('local.set', expressions.caught());
    this.schedule(handler, END);
  }
}

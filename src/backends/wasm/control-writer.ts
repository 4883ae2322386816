// Writes nested control flow. Nesting has no bound, so what is left to write is kept on a stack.

import type { Block } from '../../ir/function.ts';
import { InputError } from '../../support/errors.ts';
import type { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { Label, Selector } from '../shared/statements.ts';
import type { Control } from './control.ts';
import { EXNREF, openTryTable } from './exceptions.ts';
import type { ExpressionWriter } from './expression-writer.ts';
import { writeTable } from './tables.ts';

type Step = Control | { readonly kind: 'else' | 'end' | 'end loop' };

export class ControlWriter {
  private readonly expressions: ExpressionWriter;
  private readonly out: CodeWriter;
  private readonly steps: Step[] = [];
  /** For each label, how many blocks are around its own. */
  private readonly levels = new Map<Label, number>();
  private level = 0;

  constructor(expressions: ExpressionWriter) {
    this.expressions = expressions;
    this.out = expressions.out;
  }

  writeFunction(body: readonly Control[], outermost: Label, hasResults: boolean): void {
    const { out, steps } = this;
    this.levels.set(outermost, this.level++);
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
  private schedule(controls: readonly Control[], closing?: 'else' | 'end' | 'end loop'): void {
    if (closing !== undefined) this.steps.push({ kind: closing });
    for (let i = controls.length - 1; i >= 0; i--) this.steps.push(controls[i]);
  }

  private depthOf(label: Label): number {
    return this.level - 1 - (this.levels.get(label) as number);
  }

  private write(step: Step): void {
    const { out, expressions } = this;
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
        out.op('br', this.depthOf(step.label));
        break;
      case 'br_if':
        expressions.condition(step.block.exit.args[0], step.negated);
        out.op('br_if', this.depthOf(step.label));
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
      case 'else':
        out.op('else');
        break;
      default:
        if (step.kind === 'end loop') expressions.loopDepth--;
        this.level--;
        out.op('end');
    }
  }

  private selector(selector: Selector): number {
    return this.expressions.locals.special(selector, 'i32');
  }

  private writeLabelled(kind: 'block' | 'loop', label: Label, body: readonly Control[]): void {
    if (!label.used) {
      this.schedule(body);
      return;
    }
    this.out.open(kind);
    this.levels.set(label, this.level++);
    if (kind === 'loop') this.expressions.loopDepth++;
    this.schedule(body, kind === 'loop' ? 'end loop' : 'end');
  }

  private writeIf({ block, negated, consequent, alternate }: Extract<Control, { kind: 'if' }>): void {
    const hasAlternate = alternate.length > 0;
    const swaps = negated && hasAlternate;
    this.expressions.condition(block.exit.args[0], negated && !swaps);
    this.out.open('if');
    this.level++;
    if (hasAlternate) this.schedule(swaps ? consequent : alternate, 'end');
    this.schedule(swaps ? alternate : consequent, hasAlternate ? 'else' : 'end');
  }

  private writeSwitch({ subject, arms, otherwise }: Extract<Control, { kind: 'table' }>): void {
    const writeSubject = (): void => {
      if (typeof subject === 'string') this.out.op('local.get', this.selector(subject));
      else this.expressions.operand(subject.exit.args[0]);
    };
    const jumps = arms.flatMap(({ values, label }) => values.map((value) => ({ value, depth: this.depthOf(label) })));
    writeTable(this.out, writeSubject, jumps, this.depthOf(otherwise));
  }

  /** Writes `{ { try_table { code; leave } } handler }`. */
  private writeTry(guarded: Block, handler: readonly Control[]): void {
    const { out, expressions } = this;
    if (guarded.incoming[0].source.exit.imm === 1) {
      throw new InputError('unsupported', 'WebAssembly cannot catch a trap');
    }
    out.open('block');
    out.open('block', EXNREF);
    openTryTable(out, ['catch_all_ref', 0]);
    expressions.code(guarded);
    out.op('end');
    out.op('br', 1);
    out.op('end');
    out.op('local.set', expressions.caught());
    this.level++;
    this.schedule(handler, 'end');
  }
}

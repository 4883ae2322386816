// Restates structured statements in WebAssembly's terms, where a loop ends unless something branches back, a switch is
// a nest of blocks, and a jump to where control would go anyway need not be written.

import type { Block, Value } from '../../ir/function.ts';
import type { Case, Label, Selector, Statement } from '../shared/statements.ts';
import { runsOn } from '../shared/structure.ts';
import { mergedException } from './legacy-handlers.ts';

export interface Arm {
  readonly values: readonly number[];
  readonly label: Label;
}

/** A block whose label is not `used` stands for its body. */
export type Control =
  | Extract<Statement, { kind: 'code' | 'exit' | 'moves' | 'select' }>
  | { readonly kind: 'block' | 'loop'; readonly label: Label; readonly body: Control[] }
  | { readonly kind: 'br'; readonly label: Label }
  | { readonly kind: 'br_if'; readonly block: Block; readonly negated: boolean; readonly label: Label }
  | {
      readonly kind: 'if';
      readonly block: Block;
      readonly negated: boolean;
      readonly consequent: Control[];
      readonly alternate: Control[];
    }
  | { readonly kind: 'table'; readonly subject: Block | Selector; readonly arms: Arm[]; readonly otherwise: Label }
  | { readonly kind: 'try'; readonly block: Block; readonly handler: Control[] }
  /** With legacy handlers: `body` leads to the block that takes the exception, with which `handler` starts. */
  | { readonly kind: 'catch'; readonly exception: Value; readonly body: Control[]; readonly handler: Control[] };

/** Statements that are still to be restated. */
interface Task {
  readonly statements: readonly Statement[];
  readonly out: Control[];
  /** The labels that lead to where running off the end of the statements does. */
  readonly ending: readonly Label[];
}

/** Only the innermost few are worth remembering. */
const MAX_ENDING_LABELS = 8;

/** `outermost` stands for the function's own block. */
export function restate(statements: readonly Statement[], outermost: Label, isLegacy: boolean): Control[] {
  return new Restater(outermost, isLegacy).run(statements);
}

/** Ends a loop's body with a branch back, which is conditional if the last statement is a way out. */
function closeLoop(body: readonly Statement[], label: Label): readonly Statement[] {
  if (!runsOn(body)) return body;
  const repeat: Statement = { kind: 'continue', label };
  const last = body.at(-1);
  if (last?.kind !== 'if' || last.alternate.length > 0 || runsOn(last.consequent)) return [...body, repeat];
  return [...body.slice(0, -1), { ...last, negated: !last.negated, consequent: [repeat] }, ...last.consequent];
}

/** Blocks nest as deep as a switch has cases, so this works from a list in place of recursing. */
class Restater {
  private readonly outermost: Label;
  private readonly isLegacy: boolean;
  private readonly tasks: Task[] = [];

  constructor(outermost: Label, isLegacy: boolean) {
    this.isLegacy = isLegacy;
    this.outermost = outermost;
  }

  run(body: readonly Statement[]): Control[] {
    const result = this.later(body, [this.outermost]);
    for (let task = this.tasks.pop(); task !== undefined; task = this.tasks.pop()) this.restateAll(task);
    return result;
  }

  private restateAll({ statements, out, ending }: Task): void {
    for (const [index, statement] of statements.entries()) {
      const next = statements.at(index + 1);
      const exception = this.isLegacy && next?.kind === 'code' ? mergedException(next.block) : undefined;
      if (exception !== undefined) {
        const handler = this.later(statements.slice(index + 1), ending);
        out.push({ kind: 'catch', exception, body: this.later([statement], []), handler });
        return;
      }
      this.restate(statement, out, next === undefined ? ending : []);
    }
  }

  private later(statements: readonly Statement[], ending: readonly Label[], out: Control[] = []): Control[] {
    this.tasks.push({ statements, out, ending: ending.slice(-MAX_ENDING_LABELS) });
    return out;
  }

  /** Where a statement goes, if that is all that it does. */
  private targetOf(statement: Statement): Label | undefined {
    if (statement.kind === 'break' || statement.kind === 'continue') return statement.label;
    if (statement.kind !== 'exit') return undefined;
    const { op, args } = statement.block.exit;
    return op === 'return' && args.length === 0 ? this.outermost : undefined;
  }

  private soleTargetOf(statements: readonly Statement[]): Label | undefined {
    const rest = statements.filter((statement) => statement.kind !== 'code' || statement.block.body.length > 0);
    return rest.length === 1 ? this.targetOf(rest[0]) : undefined;
  }

  private use(label: Label): Label {
    label.used = true;
    return label;
  }

  private restate(statement: Statement, out: Control[], ending: readonly Label[]): void {
    const target = this.targetOf(statement);
    if (target !== undefined && ending.includes(target)) return;
    switch (statement.kind) {
      case 'break':
      case 'continue':
        out.push({ kind: 'br', label: this.use(statement.label) });
        break;
      case 'block':
        statement.label.used = false;
        out.push({ ...statement, body: this.later(statement.body, [...ending, statement.label]) });
        break;
      case 'loop':
        out.push({ ...statement, body: this.later(closeLoop(statement.body, statement.label), ending) });
        break;
      case 'if':
        this.restateIf(statement, out, ending);
        break;
      case 'switch':
        out.push(this.restateSwitch(statement.subject, statement.cases, ending));
        break;
      case 'try':
        out.push({ ...statement, handler: this.later(statement.handler, []) });
        break;
      default:
        out.push(statement);
    }
  }

  private restateIf(statement: Extract<Statement, { kind: 'if' }>, out: Control[], ending: readonly Label[]): void {
    const { block, negated, consequent, alternate } = statement;
    for (const isAlternate of [false, true]) {
      const label = this.soleTargetOf(isAlternate ? alternate : consequent);
      if (label === undefined) continue;
      out.push({ kind: 'br_if', block, negated: negated !== isAlternate, label: this.use(label) });
      const rest = isAlternate ? consequent : alternate;
      if (rest.length > 0) out.push({ kind: 'block', label: { used: false }, body: this.later(rest, ending) });
      return;
    }
    out.push({ ...statement, consequent: this.later(consequent, ending), alternate: this.later(alternate, ending) });
  }

  /** Gives `{ { { table } first } second }`. A case that only jumps needs no block. */
  private restateSwitch(subject: Block | Selector, cases: readonly Case[], ending: readonly Label[]): Control {
    const innermost: Control[] = [];
    let body = innermost;
    const arms = cases.map(({ values, body: statements }, index): Arm => {
      const target = index > 0 && runsOn(cases[index - 1].body) ? undefined : this.soleTargetOf(statements);
      if (target !== undefined) return { values, label: this.use(target) };
      const label = { used: true };
      body = this.later(statements, index === cases.length - 1 ? ending : [], [{ kind: 'block', label, body }]);
      return { values, label };
    });
    innermost.push({ kind: 'table', subject, arms: arms.slice(0, -1), otherwise: arms[arms.length - 1].label });
    return { kind: 'block', label: { used: false }, body };
  }
}

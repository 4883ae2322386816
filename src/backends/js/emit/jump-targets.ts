// Writes `break` and `continue`. A jump names its target only if a plain one would go elsewhere, and a statement has a
// label only if a jump names it.

import type { Identifier } from 'estree';
import type { Label } from '../../shared/statements.ts';
import * as js from '../estree.ts';
import { localName } from './local-names.ts';

export const NO_LABELS: readonly Label[] = [];

interface Target {
  readonly name: Identifier;
  isNamed: boolean;
}

export class JumpTargets {
  /** The blocks and loops around the statement being written. */
  private readonly enclosing = new Map<Label, Target>();
  private innermostLoop: Label | undefined = undefined;
  /** The blocks that end where the innermost loop or switch does. */
  private leftByPlainBreak = NO_LABELS;

  block(label: Label, out: js.Statement[], writeBody: () => js.Statement[]): void {
    const target = this.enter(label);
    const body = writeBody();
    this.enclosing.delete(label);
    if (target.isNamed) out.push({ type: 'LabeledStatement', label: target.name, body: js.block(body) });
    else for (const statement of body) out.push(statement);
  }

  loop(label: Label, ends: readonly Label[], writeBody: () => js.Statement[]): js.Statement {
    const target = this.enter(label);
    const outerLoop = this.innermostLoop;
    this.innermostLoop = label;
    const loop = this.breakable(ends, () => ({ type: 'ForStatement', body: js.block(writeBody()) }));
    this.innermostLoop = outerLoop;
    this.enclosing.delete(label);
    return target.isNamed ? { type: 'LabeledStatement', label: target.name, body: loop } : loop;
  }

  /** Writes a loop or a switch, which is the last statement of the blocks that `ends` lists. */
  breakable(ends: readonly Label[], write: () => js.Statement): js.Statement {
    const outer = this.leftByPlainBreak;
    this.leftByPlainBreak = ends;
    const statement = write();
    this.leftByPlainBreak = outer;
    return statement;
  }

  breakOutOf(label: Label): js.Statement {
    return { type: 'BreakStatement', label: this.leftByPlainBreak.includes(label) ? null : this.nameOf(label) };
  }

  continueWith(label: Label): js.Statement {
    return { type: 'ContinueStatement', label: label === this.innermostLoop ? null : this.nameOf(label) };
  }

  private enter(label: Label): Target {
    const target = { name: localName(this.enclosing.size), isNamed: false };
    this.enclosing.set(label, target);
    return target;
  }

  private nameOf(label: Label): Identifier {
    const target = this.enclosing.get(label) as Target;
    target.isNamed = true;
    return target.name;
  }
}

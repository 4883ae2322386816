import type { ValueType } from '../../ir/types.ts';
import type { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { Label } from '../shared/statements.ts';

type Construct = Parameters<CodeWriter['open']>[0];

/** Opens and closes the blocks of one function, and knows how far away each is. */
export class Labels {
  /** Of the function's own block. */
  readonly outermost: Label = { used: true };
  private readonly out: CodeWriter;
  private readonly stack: { construct: Construct; label: Label }[] = [{ construct: 'block', label: this.outermost }];
  private readonly levels = new Map<Label, number>([[this.outermost, 0]]);
  private loops = 0;

  constructor(out: CodeWriter) {
    this.out = out;
  }

  get isInLoop(): boolean {
    return this.loops > 0;
  }

  open(construct: Construct, label: Label = { used: false }, type?: ValueType | number): Label {
    this.out.open(construct, type);
    this.levels.set(label, this.stack.push({ construct, label }) - 1);
    if (construct === 'loop') this.loops++;
    return label;
  }

  /** Ends the innermost block. A `try` may end by sending what is thrown in it straight to an outer block. */
  close(delegate?: Label): void {
    const { construct, label } = this.stack[this.stack.length - 1];
    this.stack.pop();
    this.levels.delete(label);
    if (construct === 'loop') this.loops--;
    if (delegate === undefined) this.out.op('end');
    else this.out.op('delegate', this.depthOf(delegate));
  }

  isOpen(label: Label): boolean {
    return this.levels.has(label);
  }

  depthOf(label: Label): number {
    return this.stack.length - 1 - (this.levels.get(label) as number);
  }
}

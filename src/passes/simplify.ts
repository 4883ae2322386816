import type { IrFunction } from '../ir/function.ts';
import { Rewriter } from './simplify/rewriter.ts';

/** Constant folding, algebraic rules, branch folding, value numbering, and forwarding of loads and stores. */
export function simplify(fn: IrFunction): void {
  new Rewriter(fn, true).run();
}

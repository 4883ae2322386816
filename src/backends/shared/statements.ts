// Structured control flow, in terms that both JavaScript and WebAssembly can express.

import type { Block } from '../../ir/function.ts';
import type { Move } from './variables.ts';

export interface Label {
  used: boolean;
}

/**
 * A variable that says where to go when a label cannot: to which `entry` of a loop that has several, or to which `case`
 * of code that was flattened. One jump may need both.
 */
export type Selector = 'entry' | 'case';

export interface Case {
  readonly values: readonly number[];
  readonly isDefault: boolean;
  /** Runs on into the next case unless it jumps. */
  readonly body: Statement[];
}

export type Statement =
  /** A block's instructions. */
  | { readonly kind: 'code'; readonly block: Block }
  /** A terminator that has no edges. */
  | { readonly kind: 'exit'; readonly block: Block }
  | { readonly kind: 'moves'; readonly moves: readonly Move[] }
  | { readonly kind: 'select'; readonly selector: Selector; readonly value: number }
  | { readonly kind: 'block'; readonly label: Label; readonly body: Statement[] }
  /** Repeats until something jumps out. */
  | { readonly kind: 'loop'; readonly label: Label; readonly body: Statement[] }
  | { readonly kind: 'break' | 'continue'; readonly label: Label }
  /** Tests the condition of a block's `branch`. */
  | {
      readonly kind: 'if';
      readonly block: Block;
      readonly negated: boolean;
      readonly consequent: Statement[];
      readonly alternate: Statement[];
    }
  /** Tests the operand of a block's `switch`, or a selector. */
  | { readonly kind: 'switch'; readonly subject: Block | Selector; readonly cases: Case[] }
  /** A guarded block's instructions. The handler never runs off its end. */
  | { readonly kind: 'try'; readonly block: Block; readonly handler: Statement[] };

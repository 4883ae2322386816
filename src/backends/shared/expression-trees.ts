// Decides which instructions are written inside the one that uses them, instead of going through a variable.
//
// Inlining delays an instruction until its user's operands are evaluated, left to right. That is always safe for a pure
// one. For the others, each block is cut into spans by its barriers: instructions that write, throw or trap. Within a
// span, reads and memory faults may be reordered freely, but nothing may be carried across a barrier.

import { countUses } from '../../ir/analysis/uses.ts';
import { ALLOCATES, type Effects, PURE, THROWS, TRAPS, WRITES_ANY } from '../../ir/effects.ts';
import { type Block, handlerEdgeOf, type IrFunction, type Value } from '../../ir/function.ts';
import type { OpName } from '../../ir/ops/index.ts';

/** Keeps parsers' stacks shallow, and a sum of int32 leaves exact as a double. */
const MAX_DEPTH = 20;

/**
 * How a back end evaluates an operand: exactly `once`; once, and best as `straight` code with no choice in it; once, but
 * `after-reading` state that the operand thus must not change; `maybe` not at all; or in a way that needs it in a `variable`.
 */
export type OperandUse = 'once' | 'straight' | 'after-reading' | 'maybe' | 'variable';

/** Ops that are a choice, or a call of a helper that may hold one. */
const CHOICES = new Set<OpName>([
  'select',
  'call.runtime',
  'f32.nearest',
  'f64.nearest',
  'f32.copysign',
  'f64.copysign',
]);

export interface ExpressionTrees {
  /** By id: how often each value is used, and whether it is written inside its user. */
  readonly uses: Int32Array;
  readonly inlined: Uint8Array;
}

const isBarrier = ({ effects }: Value): boolean => (effects & (WRITES_ANY | THROWS | TRAPS)) !== 0;
const isPure = ({ effects }: Value): boolean => (effects & ~ALLOCATES) === 0;

function forbiddenBy(use: OperandUse): Effects {
  if (use === 'maybe') return ~ALLOCATES;
  return use === 'after-reading' ? WRITES_ANY : PURE;
}

export function findExpressionTrees(
  fn: IrFunction,
  operandUse: (user: Value, position: number) => OperandUse,
): ExpressionTrees {
  const uses = countUses(fn);
  const inlined = new Uint8Array(fn.valueCount);
  const spanOf = new Int32Array(fn.valueCount);
  /** For each span of the current block, how many of its reads have not found their place yet. */
  const readsLeft: number[] = [];
  let block: Block;
  /** The span that the operand being considered would be evaluated in. The walk runs backwards through time. */
  let span = 0;

  const canMoveHere = (value: Value): boolean => {
    if (!isBarrier(value)) return spanOf[value.id] === span;
    return spanOf[value.id] === span - 1 && readsLeft[span] === 0;
  };

  const settle = (value: Value): void => {
    if (isBarrier(value)) span = spanOf[value.id];
    else if (!isPure(value)) readsLeft[spanOf[value.id]]--;
  };

  const inlineOperands = (user: Value, depth: number, forbidden: Effects, isStraight: boolean): void => {
    if (depth === MAX_DEPTH) return;
    for (let position = user.args.length - 1; position >= 0; position--) {
      const operand = user.args[position];
      if (operand.block !== block || uses[operand.id] !== 1 || operand.row.role !== 'instruction') continue;
      const use = operandUse(user, position);
      const isStraightHere = isStraight || use === 'straight';
      if (use === 'variable' || (isStraightHere && CHOICES.has(operand.op))) continue;
      const forbiddenHere = forbidden | forbiddenBy(use);
      if (!isPure(operand) && (operand.effects & forbiddenHere || !canMoveHere(operand))) continue;
      inlined[operand.id] = 1;
      settle(operand);
      inlineOperands(operand, depth + 1, forbiddenHere, isStraightHere);
    }
  };

  for (block of fn.blocks) {
    span = 0;
    readsLeft[0] = 0;
    for (const value of block.body) {
      spanOf[value.id] = span;
      if (isBarrier(value)) readsLeft[++span] = 0;
      else if (!isPure(value)) readsLeft[span]++;
    }
    // The terminator of a guarded block is outside the guard.
    inlineOperands(block.exit, 0, handlerEdgeOf(block) ? forbiddenBy('maybe') : PURE, false);
    for (let i = block.body.length - 1; i >= 0; i--) {
      const root = block.body[i];
      if (inlined[root.id] === 1) continue;
      span = spanOf[root.id];
      settle(root);
      inlineOperands(root, 0, PURE, false);
    }
  }
  return { uses, inlined };
}

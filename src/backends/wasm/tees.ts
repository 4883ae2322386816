// A value that has several uses needs a local, but it can still be computed where it is first used, with `local.tee`.
// That saves an instruction for about every third statement.

import { ALLOCATES, type Effects, FAULTS, PURE, READS_ANY } from '../../ir/effects.ts';
import { type Block, handlerEdgeOf, type IrFunction, type Value } from '../../ir/function.ts';
import type { ExpressionTrees } from '../shared/expression-trees.ts';

/** Bounds the search for a first use, and with it the depth of an expression. */
const MAX_VISITS = 100;

function commute(first: Effects, second: Effects): boolean {
  if ((first & ~ALLOCATES) === PURE || (second & ~ALLOCATES) === PURE) return true;
  return ((first | second) & ~(ALLOCATES | READS_ANY | FAULTS)) === PURE;
}

/** By id, the values that are put off until their first use, which is in the next statement that is not put off. */
export function findTees(fn: IrFunction, { uses, inlined }: ExpressionTrees): Uint8Array {
  const deferred = new Uint8Array(fn.valueCount);
  let visits = 0;
  let overtaking = PURE;

  const effectsOf = ({ effects, args }: Value): Effects =>
    args.reduce((sum, operand) => (inlined[operand.id] === 1 ? sum | effectsOf(operand) : sum), effects);

  /** Walks in the order of evaluation, and sums up what comes before `wanted`. Gives `undefined` if it is not there. */
  const reaches = (user: Value, wanted: Value): boolean | undefined => {
    for (const operand of user.args) {
      if (operand === wanted) return true;
      if (++visits > MAX_VISITS) return false;
      if (inlined[operand.id] === 0 && deferred[operand.id] === 0) continue;
      const outcome = reaches(operand, wanted);
      if (outcome !== undefined) return outcome;
      // Locals were allocated for the order of the statements, so one that is set may not overtake anything.
      if (deferred[operand.id] === 1) return false;
      overtaking |= operand.effects;
    }
    return undefined;
  };

  const canJoin = (value: Value, statement: Value): boolean => {
    if (uses[value.id] === 0 || value.type === 'tuple' || value.op === 'project' || value.op === 'ref.func')
      return false;
    visits = 0;
    overtaking = PURE;
    return reaches(statement, value) === true && commute(overtaking, effectsOf(value));
  };

  for (const block of fn.blocks) {
    let statement = isExitAdjacent(block) ? block.exit : undefined;
    for (let i = block.body.length - 1; i >= 0; i--) {
      const value = block.body[i];
      if (inlined[value.id] === 1) continue;
      if (statement !== undefined && canJoin(value, statement)) deferred[value.id] = 1;
      else statement = value;
    }
  }
  return deferred;
}

/** The end of a guard comes before a guarded block's terminator, and moves may come before a switch. */
function isExitAdjacent(block: Block): boolean {
  return block.exit.op !== 'switch' && handlerEdgeOf(block) === undefined;
}

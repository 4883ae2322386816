// Opening, leaving and branching to the frames of structured control flow.

import type { Target } from '../../../ir/builder.ts';
import type { Block, Value } from '../../../ir/function.ts';
import { blockSignature } from '../signatures.ts';
import type { Frame, LiftState } from './state.ts';

export function frameAt({ frames }: LiftState, depth: number): Frame {
  return frames[frames.length - 1 - depth];
}

/** Opens a frame of the block type in the cursor. */
export function openFrame(state: LiftState): Frame {
  const { params, results } = blockSignature(state.module, state.cursor.blockType);
  const frame: Frame = {
    results,
    height: state.stack.length - params.length,
    header: undefined,
    after: undefined,
    otherwise: undefined,
    handler: state.out.handler,
    exception: undefined,
    uncaught: undefined,
    catches: undefined,
  };
  state.frames.push(frame);
  return frame;
}

function afterFrame(state: LiftState, frame: Frame): Block {
  frame.after ??= state.out.newBlock(frame.results);
  return frame.after;
}

export function labelBlock(state: LiftState, depth: number): Block {
  const frame = frameAt(state, depth);
  return frame.header ?? afterFrame(state, frame);
}

/** A branch to a label, which takes its values from the top of the stack and leaves them there. */
export function labelTarget(state: LiftState, depth: number): Target {
  const block = labelBlock(state, depth);
  return block.params.length === 0 ? block : { block, args: state.peekMany(block.params.length) };
}

/** Branches if a condition is not zero, and goes on in a new block if it is. */
export function branchIf({ out }: LiftState, condition: Value, target: Target): void {
  const next = out.newBlock();
  out.branch(condition, target, next);
  out.switchTo(next);
}

/** Ends one arm of a frame, which leads to the frame's end if control gets this far. */
export function leaveArm(state: LiftState, frame: Frame): void {
  if (state.reachable) state.out.jump({ block: afterFrame(state, frame), args: state.popMany(frame.results.length) });
  state.reachable = false;
}

/** Goes on in `block`, with `values` above what was on the stack when the frame opened. */
export function enterArm(state: LiftState, frame: Frame, block: Block, values: readonly Value[]): void {
  state.stack.length = frame.height;
  for (const value of values) state.push(value);
  state.out.switchTo(block);
  state.reachable = true;
}

/** Goes on after a frame that has been popped. Without a branch to its end, that is simply where we are. */
export function continueAfter(state: LiftState, frame: Frame): void {
  if (frame.after === undefined) return;
  leaveArm(state, frame);
  enterArm(state, frame, frame.after, frame.after.params);
}

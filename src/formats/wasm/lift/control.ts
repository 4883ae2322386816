import { type Block, resultTypeOf, type Value } from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import type { Signature } from '../../../ir/types.ts';
import { appendTo } from '../../../support/lists.ts';
import { blockSignature, functionSignature, signatureAt } from '../signatures.ts';
import { closeTry } from './exceptions.ts';
import { branchIf, continueAfter, enterArm, frameAt, labelTarget, leaveArm, openFrame } from './frames.ts';
import type { Frame, Lifter, Lifters, LiftState } from './state.ts';

function loop(state: LiftState): void {
  const { params } = blockSignature(state.module, state.cursor.blockType);
  const frame = openFrame(state);
  frame.header = state.out.newBlock(params);
  state.out.jump({ block: frame.header, args: state.popMany(params.length) });
  enterArm(state, frame, frame.header, frame.header.params);
}

function startIf(state: LiftState): void {
  const { out } = state;
  const condition = state.pop();
  const frame = openFrame(state);
  const consequent = out.newBlock();
  frame.otherwise = { block: out.newBlock(), params: state.stack.slice(frame.height) };
  out.branch(condition, consequent, frame.otherwise.block);
  out.switchTo(consequent);
}

function startElse(state: LiftState, frame: Frame): void {
  const { block, params } = frame.otherwise as { block: Block; params: Value[] };
  leaveArm(state, frame);
  enterArm(state, frame, block, params);
  frame.otherwise = undefined;
}

function end(state: LiftState): void {
  const frame = state.frames.pop() as Frame;
  state.out.handler = state.frames.at(-1)?.handler;
  if (frame.otherwise) startElse(state, frame);
  if (frame.exception) closeTry(state, frame, state.out.handler);
  continueAfter(state, frame);
}

function branchTable(state: LiftState): void {
  const { labels, index: defaultLabel } = state.cursor;
  const selector = state.pop();
  const valuesByLabel = new Map<number, number[]>();
  for (const [value, label] of labels.entries()) {
    appendTo(valuesByLabel, label, value);
  }
  valuesByLabel.delete(defaultLabel);
  const cases = [...valuesByLabel].map(([label, values]) => ({ values, target: labelTarget(state, label) }));
  state.out.switch(selector, cases, labelTarget(state, defaultLabel));
}

/** For an instruction after which control does not go on. */
function final(lift: Lifter): Lifter {
  return (state, instruction) => {
    lift(state, instruction);
    state.reachable = false;
  };
}

/** `extra` is 1 if an operand after the arguments names the callee. */
function call(
  state: LiftState,
  op: OpName,
  { params, results }: Signature,
  extra: number,
  imm: number,
  imm2 = 0,
): void {
  const { out } = state;
  const result = out.emit(op, resultTypeOf(results), state.popMany(params.length + extra), imm, imm2);
  for (const value of out.resultsOf(result, results)) state.push(value);
}

function tailCall(state: LiftState, op: OpName, { params }: Signature, extra: number, imm: number, imm2 = 0): void {
  state.out.terminate(op, state.popMany(params.length + extra), [], imm, imm2);
}

function directTailCall(state: LiftState): void {
  const { out, cursor, module } = state;
  const signature = functionSignature(module, cursor.index);
  if (cursor.index === state.functionIndex) {
    state.restart ??= out.newBlock(signature.params);
    out.jump({ block: state.restart, args: state.popMany(signature.params.length) });
  } else {
    tailCall(state, 'return_call', signature, 0, cursor.index);
  }
}

const typeInCursor = ({ module, cursor }: LiftState): Signature => signatureAt(module, cursor.index);

export const CONTROL_LIFTERS: Lifters = {
  nop: () => {},
  unreachable: final(({ out }) => out.trap('unreachable')),
  block: openFrame,
  loop,
  if: startIf,
  else: (state) => startElse(state, frameAt(state, 0)),
  end,
  br: final((state) => state.out.jump(labelTarget(state, state.cursor.index))),
  br_if: (state) => branchIf(state, state.pop(), labelTarget(state, state.cursor.index)),
  br_table: final(branchTable),
  return: final((state) => state.out.return(state.popMany(state.frames[0].results.length))),

  call: (state) => call(state, 'call', functionSignature(state.module, state.cursor.index), 0, state.cursor.index),
  call_indirect: (state) =>
    call(state, 'call_indirect', typeInCursor(state), 1, state.cursor.secondIndex, state.cursor.index),
  call_ref: (state) => call(state, 'call_ref', typeInCursor(state), 1, state.cursor.index),
  return_call: final(directTailCall),
  return_call_indirect: final((state) =>
    tailCall(state, 'return_call_indirect', typeInCursor(state), 1, state.cursor.secondIndex, state.cursor.index),
  ),
  return_call_ref: final((state) => tailCall(state, 'return_call_ref', typeInCursor(state), 1, state.cursor.index)),
};

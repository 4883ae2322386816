// Cm, described for the compiler of machines.

import {
  type CmBinaryName,
  type CmFrame,
  type CmInstruction,
  cmFrameInfo,
  cmFrameOf,
  decodeCm,
} from '../../../runtime/cm/instructions.ts';
import { CM_FRAME_INFO, cmShape } from '../../../runtime/cm/state.ts';
import type { Value } from '../../ir/function.ts';
import type { IrModule } from '../../ir/module.ts';
import type { OpName } from '../../ir/ops/index.ts';
import { guardDivision } from '../../machines/arithmetic.ts';
import { declareControls } from '../../machines/declarations.ts';
import { liftImage } from '../../machines/image.ts';
import type { Lifter } from '../../machines/lifter.ts';
import { call, type Flow, interpret, jump, type Machine, next, UNDEFINED } from '../../machines/machine.ts';
import { findCode } from './find-code.ts';
import { PREFIX_BYTES } from './image.ts';

const DECLARATION = declareControls('{ pc: number; stack: number[]; variables: number[] }');

// biome-ignore format: a table
const BINARY_OPS: Readonly<Record<CmBinaryName, OpName>> = {
  and: 'i32.and', or: 'i32.or', xor: 'i32.xor', add: 'i32.add', sub: 'i32.sub', mul: 'i32.mul',
  div: 'i32.div_s', rem: 'i32.rem_s', shl: 'i32.shl', shr: 'i32.shr_s',
  teq: 'i32.eq', tne: 'i32.ne', tlt: 'i32.lt_s', tgt: 'i32.gt_s', tle: 'i32.le_s', tge: 'i32.ge_s',
};

function enter(m: Lifter, frame: CmFrame): void {
  const [operands, frames] = m.stacks;
  const returnAddress = operands.pop();
  const variables = [...operands.take(frame.parameters), ...new Array(frame.locals).fill(m.i32(0))];
  frames.push(returnAddress, m.get(CM_FRAME_INFO), operands.edge, ...variables.reverse());
  m.set(CM_FRAME_INFO, cmFrameInfo(frame));
}

/** `frame` is a guess, which makes the size of the frame a constant. */
function exit(m: Lifter, frame: CmFrame): Flow {
  const [operands, frames] = m.stacks;
  m.guard(m.op('i32.eq', m.get(CM_FRAME_INFO), cmFrameInfo(frame)));
  frames.drop(frame.parameters + frame.locals);
  const [returnAddress, callerInfo, floor] = frames.take(3);
  m.guard(m.op('i32.eq', m.op('i32.add', floor, 4 * frame.results), operands.edge));
  m.set(CM_FRAME_INFO, callerInfo);
  return jump(returnAddress);
}

function liftInstruction(m: Lifter, instruction: CmInstruction, frame: CmFrame | undefined): Flow {
  const { name, operand } = instruction;
  const [operands, frames] = m.stacks;
  const variable = (): number => {
    m.guard(m.op('i32.ge_s', m.get(CM_FRAME_INFO), 2 * (operand + 1)));
    return operand;
  };
  const addToVariable = (amount: Value): void => frames.poke(variable(), m.op('i32.add', frames.peek(operand), amount));
  // biome-ignore format: one instruction on each line
  switch (name) {
    case 'halt': return interpret();
    case 'trap': return interpret(instruction.next);
    case 'exit': return frame ? exit(m, frame) : interpret();
    case 'ret': return jump(operands.pop());
    case 'br': return jump(m.i32(operand));
    case 'call': operands.push(m.i32(instruction.next)); return call(m.i32(operand), instruction.next);
    case 'brf': m.branch(m.op('i32.eq', operands.pop(), 0), operand); break;
    case 'enter': enter(m, cmFrameOf(instruction)); break;
    case 'pop': operands.drop(1); break;
    case 'dup': operands.push(operands.peek(0)); break;
    case 'not': operands.push(m.op('i32.xor', operands.pop(), -1)); break;
    case 'neg': operands.push(m.op('i32.sub', 0, operands.pop())); break;
    case 'inc': operands.push(m.op('i32.add', operands.pop(), 1)); break;
    case 'dec': operands.push(m.op('i32.add', operands.pop(), -1)); break;
    case 'ldc': case 'lda': operands.push(m.i32(operand)); break;
    case 'ldv': operands.push(frames.peek(variable())); break;
    case 'stv': frames.poke(variable(), operands.pop()); break;
    case 'addv': addToVariable(operands.pop()); break;
    case 'incv': addToVariable(m.i32(1)); break;
    case 'decv': addToVariable(m.i32(-1)); break;
    default: {
      const [first, second] = operands.take(2);
      if (name === 'div' || name === 'rem') guardDivision(m, first, second);
      operands.push(m.op(BINARY_OPS[name], first, second));
    }
  }
  return next(instruction.next);
}

export function lift(image: Uint8Array): IrModule {
  const shape = cmShape(image.length);
  const code = findCode(image);
  const machine: Machine = {
    ...shape,
    stacks: shape.stacks.map((stack) => ({ ...stack, forgetsPopped: true })),
    lift(m, address) {
      const instruction = decodeCm(image, address);
      return typeof instruction === 'string' ? UNDEFINED : liftInstruction(m, instruction, code.get(address)?.frame);
    },
  };
  // `lda` and then `ret` is a computed jump. Most addresses that are loaded are of strings, and those are printed.
  const guesses = (): number[] =>
    [...code.values()]
      .filter(({ name, next }) => name === 'lda' && code.get(next)?.name !== 'trap')
      .map(({ operand }) => operand);
  const source = { bytes: image, address: 0, fileOffset: PREFIX_BYTES, roots: [0], guesses };
  return liftImage(machine, source, {
    name: 'loadCm',
    format: 'cm',
    declaration: DECLARATION,
    variant: Array.from(image),
  });
}

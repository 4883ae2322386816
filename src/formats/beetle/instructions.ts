// Beetle's instructions: how each is encoded, and what it does when it raises no exception.

import type { Value } from '../../ir/function.ts';
import type { Lifter } from '../../machines/lifter.ts';
import { call, type Flow, jump } from '../../machines/machine.ts';
import type { Instruction, Lift, Step } from '../../machines/packed/instruction-set.ts';
import {
  binary,
  byInterpreter,
  comparison,
  constant,
  copy,
  divide,
  effect,
  fetch,
  literal,
  roll,
  shift,
  shuffle,
  store,
  withConstant,
} from '../../machines/packed/phrases.ts';
import type { Stack } from '../../machines/stack.ts';

/** Gives the remainder first. */
function divideFloored(lifter: Lifter, a: Value, b: Value): Value[] {
  const [quotient, remainder] = divide(lifter, a, b, 's');
  const signsDiffer = lifter.op('i32.shr_s', lifter.op('i32.xor', remainder, b), 31);
  const excess = lifter.select(remainder, signsDiffer, 0);
  return [lifter.op('i32.add', remainder, lifter.op('i32.and', b, excess)), lifter.op('i32.add', quotient, excess)];
}

const duplicateNonZero: Lift = ({ lifter, data }) => {
  const top = data.peek(0);
  data.poke(-1, lifter.select(top, top, data.peek(-1)));
  data.moveTo(lifter.op('i32.sub', data.edge, lifter.select(top, 4, 0)));
};

const addToMemory: Lift = ({ lifter, data }) => {
  const [amount, address] = data.take(2);
  lifter.store(address, 4, lifter.op('i32.add', lifter.load(address, 4), amount));
};

function setPointer(lifter: Lifter, stack: Stack, address: Value): void {
  lifter.guard(lifter.op('i32.eq', lifter.op('i32.and', address, 3), 0));
  stack.moveTo(address);
}

const branch: Lift = ({ operand }) => jump(operand);
const branchIfZero: Lift = ({ lifter, data, operand }) => lifter.branch(lifter.op('i32.eq', data.pop(), 0), operand);

function callTo({ lifter, returns, pc }: Step, target: Value): Flow {
  returns.push(lifter.i32(pc));
  return call(target, pc);
}

const loop: Lift = ({ lifter, returns, operand }) => {
  const index = lifter.op('i32.add', returns.peek(0), 1);
  returns.poke(0, index);
  lifter.branch(lifter.op('i32.ne', index, returns.peek(1)), operand);
  returns.drop(2);
};

const plusLoop: Lift = ({ lifter, data, returns, operand }) => {
  const [index, limit, step] = [returns.peek(0), returns.peek(1), data.pop()];
  const distance = lifter.op('i32.sub', index, limit);
  returns.poke(0, lifter.op('i32.add', index, step));
  lifter.branch(
    lifter.op('i32.ge_s', lifter.op('i32.xor', distance, lifter.op('i32.add', distance, step)), 0),
    operand,
  );
  returns.drop(2);
};

// biome-ignore format: a table
export const BEETLE_INSTRUCTIONS: readonly Instruction[] = [
  [0x00, 'NEXT', () => {}, { ends: 'word' }],
  [0x01, 'DUP', copy(0)],
  [0x02, 'DROP', ({ data }) => data.drop(1)],
  [0x03, 'SWAP', shuffle(2, '10')],
  [0x04, 'OVER', copy(1)],
  [0x05, 'ROT', shuffle(3, '120')],
  [0x06, '-ROT', shuffle(3, '201')],
  [0x07, 'TUCK', shuffle(2, '101')],
  [0x08, 'NIP', shuffle(2, '1')],
  [0x09, 'PICK', ({ data }) => data.push(data.peek(data.pop()))],
  [0x0a, 'ROLL', roll],
  [0x0b, '?DUP', duplicateNonZero],
  [0x0c, '>R', ({ data, returns }) => returns.push(data.pop())],
  [0x0d, 'R>', ({ data, returns }) => data.push(returns.pop())],
  [0x0e, 'R@', ({ data, returns }) => data.push(returns.peek(0))],
  [0x0f, '<', comparison('i32.lt_s')],
  [0x10, '>', comparison('i32.gt_s')],
  [0x11, '=', comparison('i32.eq')],
  [0x12, '<>', comparison('i32.ne')],
  [0x13, '0<', comparison('i32.lt_s', 0)],
  [0x14, '0>', comparison('i32.gt_s', 0)],
  [0x15, '0=', comparison('i32.eq', 0)],
  [0x16, '0<>', comparison('i32.ne', 0)],
  [0x17, 'U<', comparison('i32.lt_u')],
  [0x18, 'U>', comparison('i32.gt_u')],
  [0x19, '0', constant(0)],
  [0x1a, '1', constant(1)],
  [0x1b, '-1', constant(-1)],
  [0x1c, 'CELL', constant(4)],
  [0x1d, '-CELL', constant(-4)],
  [0x1e, '+', binary('i32.add')],
  [0x1f, '-', binary('i32.sub')],
  [0x20, '>-<', effect(2, (lifter, a, b) => lifter.op('i32.sub', b, a))],
  [0x21, '1+', withConstant('i32.add', 1)],
  [0x22, '1-', withConstant('i32.sub', 1)],
  [0x23, 'CELL+', withConstant('i32.add', 4)],
  [0x24, 'CELL-', withConstant('i32.sub', 4)],
  [0x25, '*', binary('i32.mul')],
  [0x26, '/', effect(2, (lifter, a, b) => divideFloored(lifter, a, b)[1])],
  [0x27, 'MOD', effect(2, (lifter, a, b) => divideFloored(lifter, a, b)[0])],
  [0x28, '/MOD', effect(2, divideFloored)],
  [0x29, 'U/MOD', effect(2, (lifter, a, b) => divide(lifter, a, b, 'u').reverse())],
  [0x2a, 'S/REM', effect(2, (lifter, a, b) => divide(lifter, a, b, 's').reverse())],
  [0x2b, '2/', withConstant('i32.shr_s', 1)],
  [0x2c, 'CELLS', withConstant('i32.shl', 2)],
  [0x2d, 'ABS', effect(1, (lifter, a) => lifter.select(lifter.op('i32.lt_s', a, 0), lifter.op('i32.sub', 0, a), a))],
  [0x2e, 'NEGATE', effect(1, (lifter, a) => lifter.op('i32.sub', 0, a))],
  [0x2f, 'MAX', effect(2, (lifter, a, b) => lifter.select(lifter.op('i32.gt_s', a, b), a, b))],
  [0x30, 'MIN', effect(2, (lifter, a, b) => lifter.select(lifter.op('i32.lt_s', a, b), a, b))],
  [0x31, 'INVERT', withConstant('i32.xor', -1)],
  [0x32, 'AND', binary('i32.and')],
  [0x33, 'OR', binary('i32.or')],
  [0x34, 'XOR', binary('i32.xor')],
  [0x35, 'LSHIFT', shift('i32.shl')],
  [0x36, 'RSHIFT', shift('i32.shr_u')],
  [0x37, '1LSHIFT', withConstant('i32.shl', 1)],
  [0x38, '1RSHIFT', withConstant('i32.shr_u', 1)],
  [0x39, '@', fetch(4)],
  [0x3a, '!', store(4)],
  [0x3b, 'C@', fetch(1)],
  [0x3c, 'C!', store(1)],
  [0x3d, '+!', addToMemory],
  [0x3e, 'SP@', ({ data }) => data.push(data.edge)],
  [0x3f, 'SP!', ({ lifter, data }) => setPointer(lifter, data, data.peek(0))],
  [0x40, 'RP@', ({ data, returns }) => data.push(returns.edge)],
  [0x41, 'RP!', ({ lifter, data, returns }) => setPointer(lifter, returns, data.pop())],
  [0x42, 'BRANCH', branch, { operand: 'literal', ends: 'path' }],
  [0x43, 'BRANCHI', branch, { operand: 'offset', ends: 'path' }],
  [0x44, '?BRANCH', branchIfZero, { operand: 'literal' }],
  [0x45, '?BRANCHI', branchIfZero, { operand: 'offset', ends: 'word' }],
  [0x46, 'EXECUTE', (step) => callTo(step, step.data.pop()), { ends: 'word' }],
  [0x47, '@EXECUTE', (step) => callTo(step, step.lifter.load(step.data.pop(), 4)), { ends: 'word' }],
  [0x48, 'CALL', (step) => callTo(step, step.operand), { operand: 'literal', ends: 'word' }],
  [0x49, 'CALLI', (step) => callTo(step, step.operand), { operand: 'offset', ends: 'word' }],
  [0x4a, 'EXIT', ({ returns }) => jump(returns.pop()), { ends: 'path' }],
  [0x4b, '(DO)', ({ data, returns }) => returns.push(...data.take(2))],
  [0x4c, '(LOOP)', loop, { operand: 'literal' }],
  [0x4d, '(LOOP)I', loop, { operand: 'offset', ends: 'word' }],
  [0x4e, '(+LOOP)', plusLoop, { operand: 'literal' }],
  [0x4f, '(+LOOP)I', plusLoop, { operand: 'offset', ends: 'word' }],
  [0x50, 'UNLOOP', ({ returns }) => returns.drop(2)],
  [0x51, 'J', ({ data, returns }) => data.push(returns.peek(2))],
  [0x52, '(LITERAL)', literal, { operand: 'literal' }],
  [0x53, '(LITERAL)I', literal, { operand: 'immediate', ends: 'word' }],
  [0x54, 'THROW', byInterpreter, { ends: 'path' }],
  [0x55, 'HALT', byInterpreter],
  [0x56, '(CREATE)', ({ lifter, data, pc }) => data.push(lifter.i32(pc))],
  [0x57, 'LIB', byInterpreter],
  [0x58, 'OS', byInterpreter],
  [0x59, 'LINK', byInterpreter],
  [0x5a, 'RUN', byInterpreter],
  [0x5b, 'STEP', byInterpreter],
  [0xff, 'NEXT-FF', () => {}, { ends: 'word' }],
];

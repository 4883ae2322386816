// SMite's instructions: how each is encoded, and what it does when it raises no exception.

import { SMITE_STACK_BASES, SMITE_STACK_CELLS } from '../../../runtime/smite/shape.ts';
import { call, jump } from '../../machines/machine.ts';
import type { Instruction, Lift } from '../../machines/packed/instruction-set.ts';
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

/** What to add to a stack's edge to get the guest's address of its top cell. */
function biasOf(index: number, start: number): number {
  return SMITE_STACK_BASES[index] - start - 4;
}

function getPointer(index: number): Lift {
  return ({ lifter, data }) => {
    const stack = lifter.stacks[index];
    data.push(lifter.op('i32.add', stack.edge, biasOf(index, stack.start)));
  };
}

function setPointer(index: number): Lift {
  return ({ lifter, data }) => {
    const stack = lifter.stacks[index];
    const address = data.pop();
    lifter.guard(lifter.op('i32.eq', lifter.op('i32.and', address, 3), 0));
    stack.moveTo(lifter.op('i32.sub', address, biasOf(index, stack.start)));
  };
}

const branchIfZero: Lift = ({ lifter, data }) => {
  const [flag, target] = data.take(2);
  lifter.branch(lifter.op('i32.eq', flag, 0), target);
};

const execute: Lift = ({ lifter, data, returns, pc }) => {
  returns.push(lifter.i32(pc));
  return call(data.pop(), pc);
};

// biome-ignore format: a table
const FILE_EXTRAS = [
  'ARGC', 'ARG', 'STDIN', 'STDOUT', 'STDERR', 'OPEN-FILE', 'CLOSE-FILE', 'READ-FILE', 'WRITE-FILE', 'FILE-POSITION',
  'REPOSITION-FILE', 'FLUSH-FILE', 'RENAME-FILE', 'DELETE-FILE', 'FILE-SIZE', 'RESIZE-FILE', 'FILE-STATUS',
];

const EXTRAS = Array.from({ length: 0x7f }, (_, index): Instruction => {
  const opcode = 0x80 + index;
  return [opcode, FILE_EXTRAS[index] ?? `EXTRA-${opcode.toString(16).toUpperCase()}`, byInterpreter];
});

/** A name may not start with a quote, so 'THROW and 'BAD lose theirs. */
// biome-ignore format: a table
export const SMITE_INSTRUCTIONS: readonly Instruction[] = [
  [0x00, 'NEXT', () => {}, { ends: 'word' }],
  [0x01, 'DUP', copy(0)],
  [0x02, 'DROP', ({ data }) => data.drop(1)],
  [0x03, 'SWAP', shuffle(2, '10')],
  [0x04, 'OVER', copy(1)],
  [0x05, 'ROT', shuffle(3, '120')],
  [0x09, 'PICK', ({ data }) => data.push(data.peek(data.pop()))],
  [0x0a, 'ROLL', roll],
  [0x0c, '>R', ({ data, returns }) => returns.push(data.pop())],
  [0x0d, 'R>', ({ data, returns }) => data.push(returns.pop())],
  [0x0e, 'R@', ({ data, returns }) => data.push(returns.peek(0))],
  [0x0f, '<', comparison('i32.lt_s')],
  [0x11, '=', comparison('i32.eq')],
  [0x17, 'U<', comparison('i32.lt_u')],
  [0x1e, '+', binary('i32.add')],
  [0x25, '*', binary('i32.mul')],
  [0x29, 'UMOD/', effect(2, (lifter, a, b) => divide(lifter, a, b, 'u'))],
  [0x2a, 'SREM/', effect(2, (lifter, a, b) => divide(lifter, a, b, 's'))],
  [0x2e, 'NEGATE', effect(1, (lifter, a) => lifter.op('i32.sub', 0, a))],
  [0x31, 'INVERT', withConstant('i32.xor', -1)],
  [0x32, 'AND', binary('i32.and')],
  [0x33, 'OR', binary('i32.or')],
  [0x34, 'XOR', binary('i32.xor')],
  [0x35, 'LSHIFT', shift('i32.shl')],
  [0x36, 'RSHIFT', shift('i32.shr_u')],
  [0x39, '@', fetch(4)],
  [0x3a, '!', store(4)],
  [0x3b, 'C@', fetch(1)],
  [0x3c, 'C!', store(1)],
  [0x3e, 'SP@', getPointer(0)],
  [0x3f, 'SP!', setPointer(0)],
  [0x40, 'RP@', getPointer(1)],
  [0x41, 'RP!', setPointer(1)],
  [0x42, 'EP@', ({ lifter, data, pc }) => data.push(lifter.i32(pc))],
  [0x43, 'S0@', constant(SMITE_STACK_BASES[0])],
  [0x44, '#S@', constant(SMITE_STACK_CELLS)],
  [0x45, 'R0@', constant(SMITE_STACK_BASES[1])],
  [0x46, '#R@', constant(SMITE_STACK_CELLS)],
  [0x47, 'THROW@', byInterpreter],
  [0x48, 'THROW!', byInterpreter],
  [0x49, 'MEMORY@', effect(0, (lifter) => lifter.machine.memoryBytes)],
  [0x4a, 'BAD@', byInterpreter],
  [0x4b, '-ADDRESS@', byInterpreter],
  [0x4d, 'EP!', ({ data }) => jump(data.pop()), { ends: 'path' }],
  [0x4f, '?EP!', branchIfZero],
  [0x50, 'EXECUTE', execute, { ends: 'word' }],
  [0x54, 'EXIT', ({ returns }) => jump(returns.pop()), { ends: 'path' }],
  [0x5b, 'J', ({ data, returns }) => data.push(returns.peek(2))],
  [0x5c, '(LITERAL)', literal, { operand: 'literal' }],
  [0x5e, 'THROW', byInterpreter, { ends: 'path' }],
  [0x5f, 'HALT', byInterpreter],
  [0x60, 'LINK', byInterpreter],
  ...EXTRAS,
  [0xff, 'NEXT-FF', () => {}, { ends: 'word' }],
];

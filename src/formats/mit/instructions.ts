// Mit's instructions: how each is encoded, and what it does when it raises no error.

import { numberOf, type Value } from '../../ir/function.ts';
import type { Width } from '../../machines/cells.ts';
import { call, jump } from '../../machines/machine.ts';
import type { Instruction, Lift, Step } from '../../machines/packed/instruction-set.ts';
import { byInterpreter, effect, literal } from '../../machines/packed/phrases.ts';
import { Words } from './words.ts';

function onWords(arity: number, compute: (words: Words, ...items: Value[]) => Value | Value[]): Lift {
  return effect(arity, (lifter, ...items) => compute(new Words(lifter), ...items));
}

function popIndex({ lifter, data }: Step): Value {
  return new Words(lifter).index(data.pop());
}

/** For an instruction that takes a size. Compiled code handles one that is a valid constant. */
function sized(lift: (step: Step, words: Words, bytes: Width) => void): Lift {
  return (step) => {
    const words = new Words(step.lifter);
    const bytes = 2 ** ((numberOf(popIndex(step)) ?? -1) >>> 0);
    return bytes <= words.bytes ? lift(step, words, bytes as Width) : step.interpret();
  };
}

const branchIfZero: Lift = (step) => {
  const words = new Words(step.lifter);
  const target = popIndex(step);
  step.lifter.branch(words.compare('eq', step.data.pop(), words.constant(0)), target);
};

const callTop: Lift = (step) => {
  const target = popIndex(step);
  step.data.push(new Words(step.lifter).constant(step.pc));
  return call(target, step.pc);
};

const swap: Lift = (step) => {
  const { data } = step;
  const [depth, top] = [popIndex(step), data.pop()];
  const other = data.peek(depth);
  data.poke(depth, top);
  data.push(other);
};

const load = sized((step, words, bytes) => {
  const loaded = step.lifter.load(popIndex(step), bytes);
  step.data.push(bytes === 8 ? loaded : words.widen(loaded));
});

const store = sized((step, words, bytes) => {
  const [address, item] = [popIndex(step), step.data.pop()];
  step.lifter.store(address, bytes, bytes === 8 ? item : words.lowHalf(item));
});

const signExtend = sized(({ data }, words, bytes) => {
  const unused = words.constant(8 * (words.bytes - bytes));
  data.push(words.compute('shr_s', words.compute('shl', data.pop(), unused), unused));
});

// biome-ignore format: a table
export const MIT_INSTRUCTIONS: readonly Instruction[] = [
  [0x00, 'NEXT', () => {}, { ends: 'word' }],
  [0x01, 'BRANCH', (step) => jump(popIndex(step)), { rest: 0n, ends: 'path' }],
  [0x01, 'EXTRA', byInterpreter, { operand: 'immediate', ends: 'word' }],
  [0x02, 'BRANCHZ', branchIfZero],
  [0x03, 'CALL', callTop, { rest: 0n, ends: 'word' }],
  [0x03, 'HALT', byInterpreter, { rest: 1n, ends: 'path' }],
  [0x04, 'POP', (step) => step.data.drop(popIndex(step))],
  [0x05, 'DUP', (step) => step.data.push(step.data.peek(popIndex(step)))],
  [0x06, 'SWAP', swap],
  [0x07, 'PUSH_STACK_DEPTH', ({ lifter, data }) => data.push(new Words(lifter).widen(data.depth))],
  [0x08, 'LOAD', load],
  [0x09, 'STORE', store],
  [0x0a, 'LIT', literal, { operand: 'literal' }],
  [0x0b, 'LIT_PC_REL', literal, { operand: 'relative' }],
  [0x0c, 'LIT_0', onWords(0, (words) => words.constant(0))],
  [0x0d, 'LIT_1', onWords(0, (words) => words.constant(1))],
  [0x0e, 'LIT_2', onWords(0, (words) => words.constant(2))],
  [0x0f, 'LIT_3', onWords(0, (words) => words.constant(3))],
  [0x10, 'EQ', onWords(2, (words, a, b) => words.widen(words.compare('eq', a, b)))],
  [0x11, 'LT', onWords(2, (words, a, b) => words.widen(words.compare('lt_s', a, b)))],
  [0x12, 'ULT', onWords(2, (words, a, b) => words.widen(words.compare('lt_u', a, b)))],
  [0x13, 'NEGATE', onWords(1, (words, a) => words.compute('sub', words.constant(0), a))],
  [0x14, 'ADD', onWords(2, (words, a, b) => words.compute('add', a, b))],
  [0x15, 'MUL', onWords(2, (words, a, b) => words.compute('mul', a, b))],
  [0x16, 'DIVMOD', onWords(2, (words, a, b) => words.divide(a, b, 's'))],
  [0x17, 'UDIVMOD', onWords(2, (words, a, b) => words.divide(a, b, 'u'))],
  [0x18, 'NOT', onWords(1, (words, a) => words.compute('xor', a, words.constant(-1)))],
  [0x19, 'AND', onWords(2, (words, a, b) => words.compute('and', a, b))],
  [0x1a, 'OR', onWords(2, (words, a, b) => words.compute('or', a, b))],
  [0x1b, 'XOR', onWords(2, (words, a, b) => words.compute('xor', a, b))],
  [0x1c, 'LSHIFT', onWords(2, (words, a, count) => words.shift('shl', a, count))],
  [0x1d, 'RSHIFT', onWords(2, (words, a, count) => words.shift('shr_u', a, count))],
  [0x1e, 'ARSHIFT', onWords(2, (words, a, count) => words.shift('shr_s', a, count))],
  [0x1f, 'SIGN_EXTEND', signExtend],
];

/** The specification's POP takes no count. */
export const MIT_SPECIFIED_INSTRUCTIONS = MIT_INSTRUCTIONS.map(
  (instruction): Instruction => (instruction[1] === 'POP' ? [0x04, 'POP', ({ data }) => data.drop(1)] : instruction),
);

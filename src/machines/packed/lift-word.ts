import type { Value } from '../../ir/function.ts';
import type { Lifter } from '../lifter.ts';
import { type Flow, interpret, next, UNDEFINED } from '../machine.ts';
import { decodeWord, encodingOf, type InstructionSet, type Position } from './instruction-set.ts';

function fetchWord(lifter: Lifter, address: number, bytes: number): bigint {
  if (bytes !== 8) return BigInt(lifter.fetch(address, bytes as 2 | 4));
  const [first, second] = [address, address + 4].map((half) => BigInt(lifter.fetch(half, 4) >>> 0));
  return lifter.machine.bigEndian ? (first << 32n) | second : (second << 32n) | first;
}

/** A word of two bytes is kept zero-extended. */
export function wordConstant(lifter: Lifter, wordBytes: number, value: bigint): Value {
  return wordBytes === 8 ? lifter.i64(value) : lifter.i32(Number(BigInt.asUintN(8 * wordBytes, value)));
}

/** Lifts each instruction of the word at an address. */
export function liftWord(set: InstructionSet, lifter: Lifter, address: number): Flow {
  const { wordBytes } = set;
  const [data, returns] = lifter.stacks;
  const decoded = decodeWord(set, address, (at) => fetchWord(lifter, at, wordBytes));
  const last = decoded.at(-1);
  const end: Position = last?.after ?? { pc: address + wordBytes, rest: 0n };
  const leave = (): Flow => interpret(encodingOf(last?.instruction).ends === 'path' ? undefined : end.pc);
  for (const [index, { instruction, operand, before, after }] of decoded.entries()) {
    if (index > 0) lifter.continueWord(before.pc, before.rest);
    if (instruction === undefined) return UNDEFINED;
    const [, , lift, encoding] = instruction;
    const constant = wordConstant(lifter, wordBytes, encoding?.operand === undefined ? 0n : operand);
    const flow = lift({ lifter, data, returns, pc: after.pc, operand: constant, interpret: leave });
    if (flow) return flow;
    if (encoding?.ends !== undefined) return next(after.pc);
  }
  if (last !== undefined) lifter.continueWord(end.pc, end.rest);
  return next(end.pc);
}

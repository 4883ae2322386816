// Beetle, SMite and Mit pack opcodes of one byte into words, and run each word from its low end. An operand is either
// the rest of the word, or one of the words that follow it.

import type { Value } from '../../ir/function.ts';
import type { Lifter } from '../lifter.ts';
import type { Flow } from '../machine.ts';
import type { Stack } from '../stack.ts';

/** One instruction in the middle of being lifted. */
export interface Step {
  readonly lifter: Lifter;
  readonly data: Stack;
  readonly returns: Stack;
  /** The program counter, once any operand has been fetched. */
  readonly pc: number;
  /** An address is given in full, even where the code holds it as a distance. */
  readonly operand: Value;
  /** Leaves the instruction to the interpreter. */
  interpret(): Flow;
}

/** Gives nothing to go on with the rest of the word. */
// biome-ignore lint/suspicious/noConfusingVoidType: most descriptions end with a call that gives nothing
export type Lift = (step: Step) => Flow | void;

export interface Encoding {
  /**
   * - `literal`: a following word.
   * - `relative`: a following word, plus its own address.
   * - `immediate`: the rest of the word.
   * - `offset`: the rest of the word, as a number of words from the program counter.
   */
  readonly operand?: 'literal' | 'relative' | 'immediate' | 'offset';
  /** What the rest of the word must be. */
  readonly rest?: bigint;
  /** Whether the rest of the word is never run. `path` says that neither is the next word. */
  readonly ends?: 'word' | 'path';
}

export type Instruction = readonly [opcode: number, name: string, lift: Lift, encoding?: Encoding];

export function encodingOf(instruction: Instruction | undefined): Encoding {
  return instruction?.[3] ?? {};
}

export interface InstructionSet {
  readonly instructions: readonly Instruction[];
  readonly wordBytes: number;
  /** Whether a word is shifted arithmetically, so that it may end in a run of 0xFF and its immediates have a sign. */
  readonly isSigned: boolean;
}

/** The program counter, and what is left of the word. */
export interface Position {
  readonly pc: number;
  readonly rest: bigint;
}

export interface Decoded {
  /** Absent if the opcode is undefined. */
  readonly instruction: Instruction | undefined;
  readonly operand: bigint;
  readonly before: Position;
  readonly after: Position;
}

const byOpcode = new WeakMap<readonly Instruction[], Instruction[][]>();

function findInstruction({ instructions }: InstructionSet, opcode: number, rest: bigint): Instruction | undefined {
  let table = byOpcode.get(instructions);
  if (table === undefined) {
    table = Array.from({ length: 256 }, (_, code) => instructions.filter(([other]) => other === code));
    byOpcode.set(instructions, table);
  }
  return table[opcode].find((instruction) => (encodingOf(instruction).rest ?? rest) === rest);
}

/** The instructions of the word at an address, up to the first that is undefined or that ends it. */
export function decodeWord(set: InstructionSet, address: number, wordAt: (address: number) => bigint): Decoded[] {
  const { wordBytes, isSigned } = set;
  const decoded: Decoded[] = [];
  const word = (isSigned ? BigInt.asIntN : BigInt.asUintN)(8 * wordBytes, wordAt(address));
  for (let before: Position = { pc: address + wordBytes, rest: word }; before.rest !== 0n && before.rest !== -1n; ) {
    let { pc } = before;
    const rest = before.rest >> 8n;
    const instruction = findInstruction(set, Number(before.rest & 0xffn), rest);
    const encoding = encodingOf(instruction);
    let operand = encoding.operand === 'offset' ? BigInt(pc) + rest * BigInt(wordBytes) : rest;
    if (encoding.operand === 'literal' || encoding.operand === 'relative') {
      operand = wordAt(pc) + (encoding.operand === 'relative' ? BigInt(pc) : 0n);
      pc += wordBytes;
    }
    const after = { pc, rest };
    decoded.push({ instruction, operand: BigInt.asIntN(8 * wordBytes, operand), before, after });
    if (instruction === undefined || encoding.ends !== undefined) break;
    before = after;
  }
  return decoded;
}

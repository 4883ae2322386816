// The tables of `case`, `casel`, `casec` and `goto`. Compiled code takes them from the file, as constants.

import { joinBigInt } from '../../../../runtime/values.ts';
import { InputError } from '../../../support/errors.ts';
import type { DisModule, Instruction } from '../module.ts';

export interface CaseRange {
  readonly lowest: bigint;
  /** Exclusive. */
  readonly limit: bigint;
  /** Absent if it is outside the code, as Limbo leaves those that cannot be reached. */
  readonly pc: number | undefined;
}

export interface JumpTable {
  /** For `casec`, only their pcs mean anything. */
  readonly ranges: readonly CaseRange[];
  readonly otherwise: number | undefined;
}

/** The words that the file puts directly in the module's data. */
function initialWords({ data }: DisModule): Map<number, number> {
  const words = new Map<number, number>();
  let depth = 0;
  for (const item of data) {
    if (item[0] === 'enter') depth++;
    else if (item[0] === 'leave') depth--;
    else if (depth === 0 && (item[0] === 'words' || item[0] === 'bigs')) {
      for (const [index, word] of item[2].entries()) words.set(item[1] + 4 * index, word);
    }
  }
  return words;
}

function readTable(module: DisModule, words: Map<number, number>, { op, d, offset }: Instruction): JumpTable {
  if (d.mode !== 'mp')
    throw new InputError('unsupported', `the table of a ${op} must be in the module's data`, { offset });
  const word = (at: number): number => words.get(d.value + at) ?? 0;
  const pcAt = (at: number): number | undefined => (module.code[word(at)] ? word(at) : undefined);
  const size = op === 'casel' ? 8 : 4;
  const key = (at: number): bigint => (size === 4 ? BigInt(word(at)) : joinBigInt(word(at), word(at + 4)));
  const count = word(op === 'goto' ? -4 : 0);
  if (count < 0 || count > words.size + 1 || d.value + count * (op === 'goto' ? 4 : 3 * size) > module.dataSize) {
    throw new InputError('invalid', `the table of a ${op} does not fit in the module's data`, { offset });
  }
  const ranges = Array.from({ length: count }, (_, index): CaseRange => {
    if (op === 'goto') return { lowest: BigInt(index), limit: BigInt(index + 1), pc: pcAt(4 * index) };
    const entry = size + 3 * size * index;
    return { lowest: key(entry), limit: key(entry + size), pc: pcAt(entry + 2 * size) };
  });
  const otherwise = op === 'goto' ? undefined : pcAt(size + 3 * size * count);
  return { ranges, otherwise };
}

/** A `jmp` to a computed pc can reach whatever a `movpc` names. */
function tableOfLabels({ code }: DisModule): JumpTable {
  const pcs = [...new Set(code.flatMap(({ op, s }) => (op === 'movpc' ? s.value : [])))].sort((a, b) => a - b);
  return { ranges: pcs.map((pc) => ({ lowest: BigInt(pc), limit: BigInt(pc + 1), pc })), otherwise: undefined };
}

/** By the pc of their instruction. */
export function readJumpTables(module: DisModule): Map<number, JumpTable> {
  const words = initialWords(module);
  const labels = tableOfLabels(module);
  const tables = new Map<number, JumpTable>();
  for (const [pc, instruction] of module.code.entries()) {
    const { op, d } = instruction;
    if (op === 'goto' || op.startsWith('case')) tables.set(pc, readTable(module, words, instruction));
    else if (op === 'jmp' && d.mode !== 'immediate') tables.set(pc, labels);
  }
  return tables;
}

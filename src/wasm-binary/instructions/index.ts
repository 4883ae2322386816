// The instruction table: one row for each opcode.

import { ATOMIC_ROWS } from './atomic.ts';
import { BULK_ROWS, CONTROL_ROWS, GC_ROWS, MEMORY_ROWS } from './core.ts';
import { NUMERIC_ROWS, SATURATING_ROWS } from './numeric.ts';
import type { FixedSignature, ImmediateKind, Row } from './row.ts';
import { VECTOR_ROWS } from './vector.ts';

export type { FixedSignature, ImmediateKind, OperandType } from './row.ts';

export type NumericName = keyof typeof NUMERIC_ROWS | keyof typeof SATURATING_ROWS;
export type VectorName = keyof typeof VECTOR_ROWS;
export type AtomicName = keyof typeof ATOMIC_ROWS;
export type GcName = keyof typeof GC_ROWS;

/** The text format's keywords, plus `select_typed`, `ref.test_null` and `ref.cast_null`, which have none of their own. */
export type InstructionName =
  | keyof typeof CONTROL_ROWS
  | keyof typeof MEMORY_ROWS
  | keyof typeof BULK_ROWS
  | NumericName
  | VectorName
  | AtomicName
  | GcName;

export const PREFIXES = { gc: 0xfb, misc: 0xfc, vector: 0xfd, atomic: 0xfe } as const;

export interface Instruction {
  readonly name: InstructionName;
  /** The keyword in the text format. */
  readonly text: string;
  /** One of `PREFIXES`, or 0 for an opcode of one byte. */
  readonly prefix: number;
  /** The opcode's only byte, or the LEB128 number after its prefix. */
  readonly code: number;
  readonly immediates: ImmediateKind;
  /** Absent if the types depend on immediates or operands. It leaves out a memory access's address. */
  readonly signature: FixedSignature | undefined;
  /** How many bytes a memory access touches, which is also its natural alignment. Otherwise 0. */
  readonly width: number;
  /** How many lanes a lane immediate chooses from. Otherwise 0. */
  readonly lanes: number;
}

function complete(prefix: number, rows: Readonly<Record<string, Row>>): Instruction[] {
  return Object.entries(rows).map(([name, { code, immediates, signature, width = 0, lanes = 0, text = name }]) => ({
    name: name as InstructionName,
    text,
    prefix,
    code,
    immediates,
    signature,
    width,
    lanes,
  }));
}

export const INSTRUCTIONS: readonly Instruction[] = [
  ...complete(0, CONTROL_ROWS),
  ...complete(0, MEMORY_ROWS),
  ...complete(0, NUMERIC_ROWS),
  ...complete(PREFIXES.gc, GC_ROWS),
  ...complete(PREFIXES.misc, SATURATING_ROWS),
  ...complete(PREFIXES.misc, BULK_ROWS),
  ...complete(PREFIXES.vector, VECTOR_ROWS),
  ...complete(PREFIXES.atomic, ATOMIC_ROWS),
];

const byName = new Map(INSTRUCTIONS.map((instruction) => [instruction.name, instruction]));

export function instructionNamed(name: InstructionName): Instruction {
  return byName.get(name) as Instruction;
}

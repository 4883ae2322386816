// What the instruction table says of one instruction, and shorthands for writing its rows.

import type { NumberType } from '../../ir/types.ts';

/** What follows the opcode. Where there are several things, they are listed in the binary format's order. */
export type ImmediateKind =
  | 'none'
  | 'block' // a block type
  | 'tryTable' // a block type, catch clauses
  | 'label'
  | 'labelTable' // labels, the default label
  | 'function'
  | 'indirect' // a type, a table
  | 'type'
  | 'local'
  | 'global'
  | 'table'
  | 'memory'
  | 'tag'
  | 'data'
  | 'element'
  | 'memarg' // alignment, perhaps a memory, an offset
  | 'memargLane' // a memarg, a lane
  | 'lane'
  | 'shuffle' // sixteen lanes
  | 'i32'
  | 'i64'
  | 'f32'
  | 'f64'
  | 'v128'
  | 'heapType'
  | 'valueTypes'
  | 'memoryInit' // a data segment, a memory
  | 'memoryCopy' // the target memory, the source memory
  | 'tableInit' // an element segment, a table
  | 'tableCopy' // the target table, the source table
  | 'field' // a type, a field
  | 'arrayFixed' // a type, a length
  | 'arrayData' // a type, a data segment
  | 'arrayElement' // a type, an element segment
  | 'arrayCopy' // the target type, the source type
  | 'branchCast' // nullability flags, a label, the operand's heap type, the target heap type
  | 'zeroByte';

export type OperandType = NumberType | 'v128';

export interface FixedSignature {
  /** A memory access also takes an address, before these; its type is the memory's. */
  readonly params: readonly OperandType[];
  readonly results: readonly OperandType[];
}

export interface Row {
  /** The opcode, or what follows the prefix. */
  readonly code: number;
  readonly immediates: ImmediateKind;
  /** Absent if the types depend on immediates or operands. */
  readonly signature?: FixedSignature;
  /** How many bytes a memory access touches, which is also its natural alignment. */
  readonly width?: number;
  /** How many lanes a lane immediate chooses from. */
  readonly lanes?: number;
  /** The keyword in the text format, where two opcodes share one. */
  readonly text?: string;
}

export function special(code: number, immediates: ImmediateKind = 'none'): Row {
  return { code, immediates };
}

export function fixed(
  code: number,
  params: OperandType[],
  results: OperandType[],
  immediates: ImmediateKind = 'none',
): Row {
  return { code, immediates, signature: { params, results } };
}

export function unary(code: number, operand: OperandType, result: OperandType = operand): Row {
  return fixed(code, [operand], [result]);
}

export function binary(code: number, operand: OperandType, result: OperandType = operand): Row {
  return fixed(code, [operand, operand], [result]);
}

export function access(code: number, params: OperandType[], results: OperandType[], width: number): Row {
  return { code, immediates: 'memarg', signature: { params, results }, width };
}

export function load(code: number, type: OperandType, width: number): Row {
  return access(code, [], [type], width);
}

export function store(code: number, type: OperandType, width: number): Row {
  return access(code, [type], [], width);
}

// SSM's instruction formats (the manual's tables 2 to 7), and the assembly form of an instruction.

import { lowerHex } from '../hex.ts';

export const SSM_REGISTER_NAMES: readonly string[] = ['$gp', '$sp', '$fp', '$r3', '$r4', '$r5', '$r6', '$ra'];

/** Where each operand lies in the word, counting from the least significant bit. */
export const SSM_FIELDS = {
  register: { shift: 4, bits: 3, signed: false },
  offset: { shift: 7, bits: 9, signed: true },
  source: { shift: 16, bits: 3, signed: false },
  sourceOffset: { shift: 19, bits: 9, signed: true },
  argument: { shift: 16, bits: 12, signed: true },
  count: { shift: 16, bits: 12, signed: true },
  shortDistance: { shift: 16, bits: 12, signed: true },
  immediate: { shift: 16, bits: 16, signed: true },
  mask: { shift: 16, bits: 16, signed: false },
  distance: { shift: 16, bits: 16, signed: true },
  address: { shift: 4, bits: 28, signed: false },
} as const;

export type SsmField = keyof typeof SSM_FIELDS;

interface SsmRow {
  /** The word with every operand zero. */
  readonly pattern: number;
  readonly operands: readonly SsmField[];
}

function ssmRow(op: number, func: number, ...operands: SsmField[]): SsmRow {
  return { pattern: op | (func << 28), operands };
}

function ssmSystemCall(code: number, ...operands: SsmField[]): SsmRow {
  return { pattern: 1 | (code << 16) | (15 << 28), operands };
}

function ssmComputation(func: number): SsmRow {
  return ssmRow(0, func, 'register', 'offset', 'source', 'sourceOffset');
}

export const SSM_ROWS = {
  NOP: ssmRow(0, 0),
  ADD: ssmComputation(1),
  SUB: ssmComputation(2),
  CPW: ssmComputation(3),
  CPR: ssmRow(0, 4, 'register', 'source'),
  AND: ssmComputation(5),
  BOR: ssmComputation(6),
  NOR: ssmComputation(7),
  XOR: ssmComputation(8),
  LWR: ssmRow(0, 9, 'register', 'source', 'sourceOffset'),
  SWR: ssmRow(0, 10, 'register', 'offset', 'source'),
  SCA: ssmComputation(11),
  LWI: ssmComputation(12),
  NEG: ssmComputation(13),
  LIT: ssmRow(1, 1, 'register', 'offset', 'argument'),
  ARI: ssmRow(1, 2, 'register', 'argument'),
  SRI: ssmRow(1, 3, 'register', 'argument'),
  MUL: ssmRow(1, 4, 'register', 'offset'),
  DIV: ssmRow(1, 5, 'register', 'offset'),
  CFHI: ssmRow(1, 6, 'register', 'offset'),
  CFLO: ssmRow(1, 7, 'register', 'offset'),
  SLL: ssmRow(1, 8, 'register', 'offset', 'count'),
  SRL: ssmRow(1, 9, 'register', 'offset', 'count'),
  JMP: ssmRow(1, 10, 'register', 'offset'),
  CSI: ssmRow(1, 11, 'register', 'offset'),
  JREL: ssmRow(1, 12, 'shortDistance'),
  ADDI: ssmRow(2, 0, 'register', 'offset', 'immediate'),
  ANDI: ssmRow(3, 0, 'register', 'offset', 'mask'),
  BORI: ssmRow(4, 0, 'register', 'offset', 'mask'),
  NORI: ssmRow(5, 0, 'register', 'offset', 'mask'),
  XORI: ssmRow(6, 0, 'register', 'offset', 'mask'),
  BEQ: ssmRow(7, 0, 'register', 'offset', 'distance'),
  BGEZ: ssmRow(8, 0, 'register', 'offset', 'distance'),
  BGTZ: ssmRow(9, 0, 'register', 'offset', 'distance'),
  BLEZ: ssmRow(10, 0, 'register', 'offset', 'distance'),
  BLTZ: ssmRow(11, 0, 'register', 'offset', 'distance'),
  BNE: ssmRow(12, 0, 'register', 'offset', 'distance'),
  JMPA: ssmRow(13, 0, 'address'),
  CALL: ssmRow(14, 0, 'address'),
  RTN: ssmRow(15, 0),
  EXIT: ssmSystemCall(1, 'offset'),
  PSTR: ssmSystemCall(2, 'register', 'offset'),
  PINT: ssmSystemCall(3, 'register', 'offset'),
  PCH: ssmSystemCall(4, 'register', 'offset'),
  RCH: ssmSystemCall(5, 'register', 'offset'),
  STRA: ssmSystemCall(2046),
  NOTR: ssmSystemCall(2047),
};

export type SsmName = keyof typeof SSM_ROWS;

/** A field that the instruction does not use holds whatever the word has there. */
export interface SsmInstruction {
  readonly word: number;
  readonly name: SsmName;
  readonly register: number;
  readonly offset: number;
  readonly source: number;
  readonly sourceOffset: number;
  /** The last operand. */
  readonly value: number;
}

const SSM_NAMES: ReadonlyMap<number, SsmName> = new Map(
  Object.entries(SSM_ROWS).map(([name, { pattern }]) => [pattern, name as SsmName]),
);

function ssmField(word: number, field: SsmField): number {
  const { shift, bits, signed } = SSM_FIELDS[field];
  const raised = word << (32 - shift - bits);
  return signed ? raised >> (32 - bits) : raised >>> (32 - bits);
}

function ssmPattern(word: number): number {
  const op = word & 15;
  if (op > 1) return op;
  const isSystemCall = op === 1 && word >>> 28 === 15;
  return word & (isSystemCall ? 0xffff000f : 0xf000000f);
}

export function decodeSsm(word: number): SsmInstruction | undefined {
  const name = SSM_NAMES.get(ssmPattern(word));
  if (name === undefined) return undefined;
  const { operands } = SSM_ROWS[name];
  return {
    word,
    name,
    register: ssmField(word, 'register'),
    offset: ssmField(word, 'offset'),
    source: ssmField(word, 'source'),
    sourceOffset: ssmField(word, 'sourceOffset'),
    value: operands.length === 0 ? 0 : ssmField(word, operands[operands.length - 1]),
  };
}

export function describeInvalidSsm(word: number): string {
  return `invalid instruction 0x${lowerHex(word >>> 0, 8)}`;
}

function spellSsmOperand(field: SsmField, value: number, address: number): string {
  switch (field) {
    case 'register':
    case 'source':
      return SSM_REGISTER_NAMES[value];
    case 'count':
      return `${value & 0xffff}`;
    case 'mask':
      return `0x${value.toString(16)}`;
    case 'shortDistance':
    case 'distance':
      return `${value}\t# target is word address ${(address + value) >>> 0}`;
    case 'address':
      return `${value}\t# target is word address ${value}`;
    default:
      return `${value}`;
  }
}

/** One line of a listing or a trace. */
export function spellSsmInstruction({ word, name }: SsmInstruction, address: number): string {
  const operands = SSM_ROWS[name].operands.map((field) => spellSsmOperand(field, ssmField(word, field), address));
  return `${`${address}`.padStart(6)}: ${name} ${operands.join(', ')}\n`;
}

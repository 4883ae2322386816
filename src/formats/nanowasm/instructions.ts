// NanoWasm's instructions and their binary format. The opcodes are Wasm's, but integer constants are unsigned.

import { ByteReader } from '../../support/byte-reader.ts';
import type { ByteWriter } from '../../support/byte-writer.ts';
import { instructionNamed } from '../../wasm-binary/instructions/index.ts';

export const NAMES = [
  'nop',
  'drop',
  'select',
  'local.get',
  'local.set',
  'global.get',
  'global.set',
  'i32.const',
  'i64.const',
  'f32.const',
  'f64.const',
] as const;

export type Name = (typeof NAMES)[number];

export interface Instruction {
  readonly name: Name;
  /** An index, or the bits of a constant as an unsigned number. */
  readonly operand: bigint;
  /** In the file, or in the text while that is being assembled. */
  readonly offset: number;
}

const NAMES_BY_CODE = new Map(NAMES.map((name) => [instructionNamed(name).code, name]));

function readOperand(reader: ByteReader, name: Name): bigint {
  switch (instructionNamed(name).immediates) {
    case 'none':
      return 0n;
    case 'i64':
      return reader.varU64();
    case 'f32':
      return BigInt(reader.u32());
    case 'f64':
      return BigInt(reader.u32()) | (BigInt(reader.u32()) << 32n);
    default:
      return BigInt(reader.varU32());
  }
}

export function decode(bytes: Uint8Array): Instruction[] {
  const reader = new ByteReader(bytes);
  const code: Instruction[] = [];
  while (reader.remaining > 0) {
    const { offset } = reader;
    const opcode = reader.u8();
    const name = NAMES_BY_CODE.get(opcode) ?? reader.fail(`NanoWasm has no opcode 0x${opcode.toString(16)}`, offset);
    code.push({ name, operand: readOperand(reader, name), offset });
  }
  return code;
}

export function encode({ name, operand }: Instruction, out: ByteWriter): void {
  const { code, immediates } = instructionNamed(name);
  out.u8(code);
  if (immediates === 'f32') out.u32(Number(operand));
  else if (immediates === 'f64') out.u64(operand);
  else if (immediates !== 'none') out.unsignedLeb(operand);
}

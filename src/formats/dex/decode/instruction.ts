// One instruction, by its layout, and the payloads that some instructions point to.

import { joinBigInt } from '../../../../runtime/values.ts';
import type { ByteReader } from '../../../support/byte-reader.ts';
import type { Instruction, Operands, SwitchCase } from '../model.ts';
import type { Layout, Opcode } from '../opcodes.ts';
import type { DexFile } from './file.ts';

export const PACKED_SWITCH_PAYLOAD = 0x100;
export const SPARSE_SWITCH_PAYLOAD = 0x200;
export const ARRAY_PAYLOAD = 0x300;

export type Draft = { -readonly [Key in keyof Instruction]: Instruction[Key] };

const NO_REGISTERS: readonly number[] = [];
const NO_OPERANDS = {} as Operands;

export function newInstruction(opcode: Opcode, address: number): Draft {
  return { opcode, address, a: 0, b: 0, c: 0, literal: 0, target: 0, registers: NO_REGISTERS, operands: NO_OPERANDS };
}

export function withOperands(operands: Partial<Operands>): Operands {
  return operands as Operands;
}

/** Whether the upper byte of the first unit holds two operands. */
export function hasNibbles(layout: Layout): boolean {
  return layout === '12x' || layout === '11n' || (layout[1] === '2' && 'tsc'.includes(layout[2]));
}

const signed8 = (value: number): number => (value << 24) >> 24;
const signed16 = (value: number): number => (value << 16) >> 16;

function readArguments(reader: ByteReader, isRange: boolean, high: number): number[] {
  const unit = reader.u16();
  if (isRange) return Array.from({ length: high }, (_, position) => unit + position);
  if (high >> 4 > 5) reader.fail('an instruction lists more than five registers', reader.offset - 6);
  return [unit & 15, (unit >> 4) & 15, (unit >> 8) & 15, unit >> 12, high & 15].slice(0, high >> 4);
}

/**
 * Reads what follows the first unit, whose upper byte is `high`. In a layout's name, the second character is the number
 * of registers and the rest tells what else it has. `target` is left as an address.
 */
export function readInstruction(
  file: DexFile,
  reader: ByteReader,
  opcode: Opcode,
  high: number,
  address: number,
): Draft {
  const place = reader.offset - 2;
  const { layout, kind, pool } = opcode;
  const instruction = newInstruction(opcode, address);
  instruction.a = hasNibbles(layout) ? high & 15 : high;
  instruction.b = hasNibbles(layout) ? high >> 4 : 0;
  if (pool !== undefined) {
    const index = layout === '31c' ? reader.u32() : reader.u16();
    instruction.operands = withOperands({ [pool]: file[pool](index, place) });
  }
  switch (layout) {
    case '12x':
      if (kind === 'binary') [instruction.b, instruction.c] = [instruction.a, instruction.b];
      break;
    case '11n':
      instruction.literal = signed8(high) >> 4;
      break;
    case '10t':
      instruction.target = address + signed8(high);
      break;
    case '20t':
    case '21t':
    case '22t':
      instruction.target = address + signed16(reader.u16());
      break;
    case '30t':
    case '31t':
      instruction.target = address + reader.i32();
      break;
    case '32x':
      instruction.a = reader.u16();
      instruction.b = reader.u16();
      break;
    case '22x':
      instruction.b = reader.u16();
      break;
    case '21s':
    case '22s':
      instruction.literal = signed16(reader.u16());
      break;
    case '21h':
      instruction.literal = reader.u16() << 16;
      break;
    case '31i':
    case '51l':
      instruction.literal = reader.i32();
      break;
    case '23x':
      instruction.b = reader.u8();
      instruction.c = reader.u8();
      break;
    case '22b':
      instruction.b = reader.u8();
      instruction.literal = signed8(reader.u8());
      break;
    case '35c':
    case '3rc':
      instruction.registers = readArguments(reader, layout === '3rc', high);
      break;
    case '45cc':
    case '4rcc':
      instruction.registers = readArguments(reader, layout === '4rcc', high);
      instruction.operands = { ...instruction.operands, prototype: file.prototype(reader.u16(), place) };
      break;
  }
  if (kind === 'const-wide') {
    const { literal } = instruction;
    let wide = BigInt(literal) << (layout === '21h' ? 32n : 0n);
    if (layout === '51l') wide = joinBigInt(literal, reader.i32());
    instruction.operands = withOperands({ wide });
  }
  return instruction;
}

/** Reads what follows a payload's first unit. The targets of a switch are left relative to its instruction. */
export function readPayload(reader: ByteReader, tag: number): Operands {
  const size = reader.u16();
  if (tag === ARRAY_PAYLOAD) {
    if (![1, 2, 4, 8].includes(size)) reader.fail(`array elements cannot be ${size} bytes wide`, reader.offset - 2);
    const bytes = reader.take(size * reader.u32());
    reader.skip(bytes.length % 2);
    return withOperands({ data: { width: size, bytes } });
  }
  const keys: number[] = [];
  const firstKey = tag === PACKED_SWITCH_PAYLOAD ? reader.i32() : undefined;
  while (keys.length < size) {
    const key = firstKey === undefined ? reader.i32() : (firstKey + keys.length) | 0;
    if (key <= (keys.at(-1) ?? -Infinity)) reader.fail('the keys of a switch do not ascend', reader.offset - 4);
    keys.push(key);
  }
  return withOperands({ cases: keys.map((key): SwitchCase => ({ key, target: reader.i32() })) });
}

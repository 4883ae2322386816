// Writes a method's code: the reverse of decode/code.ts.

import { ByteWriter } from '../../../support/byte-writer.ts';
import { ARRAY_PAYLOAD, hasNibbles, PACKED_SWITCH_PAYLOAD, SPARSE_SWITCH_PAYLOAD } from '../decode/instruction.ts';
import type { Catch, Code, Instruction } from '../model.ts';
import { sizeOf } from '../opcodes.ts';
import type { Pools } from './pools.ts';

export function alignToWord(out: ByteWriter): void {
  while (out.length % 4 !== 0) out.u8(0);
}

/** The byte that shares the first unit with the opcode. `distance` is that of a branch. */
function highByteOf({ opcode: { layout, kind }, a, b, c, literal, registers }: Instruction, distance: number): number {
  if (layout === '10t') return distance;
  if (layout === '11n') return a | (literal << 4);
  if (layout[1] === 'r') return registers.length;
  if (layout.includes('5c')) return (registers.length << 4) | (registers[4] ?? 0);
  if (layout[1] === '0' || layout === '32x') return 0;
  return hasNibbles(layout) ? a | ((kind === 'binary' ? c : b) << 4) : a;
}

/** What the instruction holds of its constant: the whole, or else the upper 16 bits. */
function literalOf({ opcode: { kind, layout }, literal, operands }: Instruction): number {
  if (kind === 'const-wide') return Number(BigInt.asIntN(32, operands.wide >> (layout === '21h' ? 48n : 0n)));
  return layout === '21h' ? literal >> 16 : literal;
}

function writeInstruction(out: ByteWriter, pools: Pools, instruction: Instruction, distance: number): void {
  const { opcode, a, b, c, registers, operands } = instruction;
  const { layout, pool } = opcode;
  out.u8(opcode.code);
  out.u8(highByteOf(instruction, distance));
  if (pool === 'site') throw new Error('a call site cannot be written');
  if (pool !== undefined) {
    const index = pools[pool].indexOf(operands[pool] as never);
    if (layout === '31c') out.u32(index);
    else out.u16(index);
  }
  switch (layout) {
    case '20t':
    case '21t':
    case '22t':
      out.u16(distance);
      break;
    case '30t':
    case '31t':
      out.u32(distance);
      break;
    case '22x':
      out.u16(b);
      break;
    case '32x':
      out.u32(a | (b << 16));
      break;
    case '21s':
    case '22s':
    case '21h':
      out.u16(literalOf(instruction));
      break;
    case '31i':
      out.u32(literalOf(instruction));
      break;
    case '51l':
      out.u64(operands.wide);
      break;
    case '23x':
      out.u16(b | (c << 8));
      break;
    case '22b':
      out.u16(b | (literalOf(instruction) << 8));
      break;
    case '35c':
    case '45cc':
      out.u16(registers.reduceRight((unit, register) => (unit << 4) | register, 0));
      break;
    case '3rc':
    case '4rcc':
      out.u16(registers[0] ?? 0);
      break;
  }
  if (opcode.kind === 'invoke-polymorphic') out.u16(pools.prototype.indexOf(operands.prototype));
}

function writePayload(out: ByteWriter, { opcode, operands }: Instruction, distanceTo: (index: number) => number): void {
  const { data, cases } = operands;
  if (opcode.kind === 'fill-array-data') {
    out.u16(ARRAY_PAYLOAD);
    out.u16(data.width);
    out.u32(data.bytes.length / data.width);
    out.bytes(data.bytes);
  } else {
    const isPacked = opcode.variant === 'packed';
    out.u16(isPacked ? PACKED_SWITCH_PAYLOAD : SPARSE_SWITCH_PAYLOAD);
    out.u16(cases.length);
    for (const key of isPacked ? [cases[0]?.key ?? 0] : cases.map((arm) => arm.key)) out.u32(key);
    for (const { target } of cases) out.u32(distanceTo(target));
  }
  alignToWord(out);
}

/** `addresses` has that of each instruction, and then that of the end. The payloads follow. */
function encodeInstructions(pools: Pools, { instructions }: Code, addresses: readonly number[]): Uint8Array {
  const [out, payloads] = [new ByteWriter(), new ByteWriter()];
  const firstPayload = 2 * Math.ceil(addresses[instructions.length] / 2);
  for (const [index, instruction] of instructions.entries()) {
    const distanceTo = (target: number): number => addresses[target] - addresses[index];
    if (instruction.opcode.layout === '31t') {
      writeInstruction(out, pools, instruction, firstPayload + payloads.length / 2 - addresses[index]);
      writePayload(payloads, instruction, distanceTo);
    } else {
      writeInstruction(out, pools, instruction, distanceTo(instruction.target));
    }
  }
  alignToWord(out);
  out.bytes(payloads.toBytes());
  return out.toBytes();
}

/** Runs of instructions that have the same handlers. */
function findTries({ catches }: Code): { start: number; end: number; handlers: readonly Catch[] }[] {
  const tries = [];
  for (const [index, handlers] of catches.entries()) {
    if (handlers === undefined) continue;
    if (handlers !== catches[index - 1]) tries.push({ start: index, end: index, handlers });
    tries[tries.length - 1].end = index + 1;
  }
  return tries;
}

function writeHandlers(out: ByteWriter, pools: Pools, handlers: readonly Catch[], addresses: readonly number[]): void {
  const typedCount = handlers.filter(({ type }) => type !== undefined).length;
  out.signedLeb(typedCount === handlers.length ? typedCount : -typedCount);
  for (const { type, target } of handlers) {
    if (type !== undefined) out.unsignedLeb(pools.type.indexOf(type));
    out.unsignedLeb(addresses[target]);
  }
}

/** `parameterWidth` is the number of registers that the method's parameters take. */
export function writeCode(out: ByteWriter, pools: Pools, code: Code, parameterWidth: number): void {
  const addresses = [0];
  for (const [index, { opcode }] of code.instructions.entries()) addresses.push(addresses[index] + sizeOf(opcode));
  const units = encodeInstructions(pools, code, addresses);
  const tries = findTries(code);
  const argumentWidth = code.instructions.reduce((most, { registers }) => Math.max(most, registers.length), 0);
  for (const count of [code.registerCount, parameterWidth, argumentWidth, tries.length]) out.u16(count);
  out.u32(0);
  out.u32(units.length / 2);
  out.bytes(units);
  if (tries.length === 0) return;
  const handlerLists = new ByteWriter();
  handlerLists.unsignedLeb(tries.length);
  for (const { start, end, handlers } of tries) {
    out.u32(addresses[start]);
    out.u16(addresses[end] - addresses[start]);
    out.u16(handlerLists.length);
    writeHandlers(handlerLists, pools, handlers, addresses);
  }
  out.bytes(handlerLists.toBytes());
}

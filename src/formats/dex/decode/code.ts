// A method's code: its instructions, exception handlers and line numbers.

import { ByteReader } from '../../../support/byte-reader.ts';
import type { Catch, Code, Operands } from '../model.ts';
import { isBranch, type Opcode, opcodeAt } from '../opcodes.ts';
import type { DexFile } from './file.ts';
import {
  ARRAY_PAYLOAD,
  type Draft,
  PACKED_SWITCH_PAYLOAD,
  readInstruction,
  readPayload,
  SPARSE_SWITCH_PAYLOAD,
  withOperands,
} from './instruction.ts';

const PAYLOAD_TAGS = [PACKED_SWITCH_PAYLOAD, SPARSE_SWITCH_PAYLOAD, ARRAY_PAYLOAD];

/** The index of the instruction at an address. `place` is the offset to blame if none starts there. */
type IndexAt = (address: number, place: number) => number;

function payloadTagOf({ kind, variant }: Opcode): number {
  if (kind === 'fill-array-data') return ARRAY_PAYLOAD;
  return variant === 'packed' ? PACKED_SWITCH_PAYLOAD : SPARSE_SWITCH_PAYLOAD;
}

function readInstructions(file: DexFile, reader: ByteReader): { instructions: Draft[]; indexAt: IndexAt } {
  const instructions: Draft[] = [];
  const indices = new Int32Array(reader.remaining / 2).fill(-1);
  const payloads = new Map<number, { tag: number; operands: Operands }>();
  reader.endReason = 'an instruction runs past the end of its method';
  while (reader.remaining > 0) {
    const address = reader.position / 2;
    const unit = reader.u16();
    if (PAYLOAD_TAGS.includes(unit)) {
      payloads.set(address, { tag: unit, operands: readPayload(reader, unit) });
      continue;
    }
    const code = unit & 0xff;
    const opcode = opcodeAt(code) ?? reader.fail(`unknown opcode 0x${code.toString(16)}`, reader.offset - 2);
    indices[address] = instructions.length;
    instructions.push(readInstruction(file, reader, opcode, unit >> 8, address));
  }

  const indexAt: IndexAt = (address, place) =>
    indices[address] >= 0 ? indices[address] : reader.fail(`no instruction starts at address ${address}`, place);
  for (const instruction of instructions) {
    const { opcode, address, target } = instruction;
    const place = reader.base + 2 * address;
    if (isBranch(opcode)) instruction.target = indexAt(target, place);
    if (opcode.layout !== '31t') continue;
    const payload = payloads.get(target);
    if (payload?.tag !== payloadTagOf(opcode)) reader.fail(`${opcode.name} does not point to its payload`, place);
    const { data, cases } = payload.operands;
    instruction.operands = withOperands({
      data,
      cases: cases?.map(({ key, target: distance }) => ({ key, target: indexAt(address + distance, place) })),
    });
  }
  return { instructions, indexAt };
}

function readHandler(file: DexFile, reader: ByteReader, indexAt: IndexAt): Catch[] {
  const size = reader.varS32();
  const catches: Catch[] = [];
  const readTarget = (): number => indexAt(reader.varU32(), reader.offset);
  while (catches.length < Math.abs(size)) {
    catches.push({ type: file.type(reader.varU32(), reader.offset), target: readTarget() });
  }
  return size > 0 ? catches : [...catches, { type: undefined, target: readTarget() }];
}

function readTries(
  file: DexFile,
  reader: ByteReader,
  count: number,
  instructions: readonly Draft[],
  indexAt: IndexAt,
): Code['catches'] {
  const catches = new Array<Catch[] | undefined>(instructions.length).fill(undefined);
  const handlersOffset = reader.offset + 8 * count;
  const handlers = new Map<number, Catch[]>();
  for (let left = count, end = 0; left > 0; left--) {
    const place = reader.offset;
    const start = reader.u32();
    if (start < end) reader.fail('try blocks overlap', place);
    end = start + reader.u16();
    const offset = handlersOffset + reader.u16();
    const handler = handlers.get(offset) ?? readHandler(file, file.readerAt(offset, place), indexAt);
    handlers.set(offset, handler);
    for (let index = indexAt(start, place); instructions[index]?.address < end; index++) catches[index] = handler;
  }
  return catches;
}

/** How many numbers follow each opcode of the debug program that says nothing of lines. */
const DEBUG_OPERAND_COUNTS: Readonly<Record<number, number>> = { 3: 3, 4: 4, 5: 1, 6: 1, 7: 0, 8: 0, 9: 1 };
const FIRST_SPECIAL_OPCODE = 10;

function readLines(reader: ByteReader): [address: number, line: number][] {
  const skipNumbers = (count: number): void => {
    for (let left = count; left > 0; left--) reader.varU32();
  };
  const lines: [number, number][] = [];
  let address = 0;
  let line = reader.varU32();
  skipNumbers(reader.varU32());
  for (let opcode = reader.u8(); opcode !== 0; opcode = reader.u8()) {
    if (opcode === 1) address += reader.varU32();
    else if (opcode === 2) line += reader.varS32();
    else if (opcode < FIRST_SPECIAL_OPCODE) skipNumbers(DEBUG_OPERAND_COUNTS[opcode]);
    else {
      address += Math.floor((opcode - FIRST_SPECIAL_OPCODE) / 15);
      line += ((opcode - FIRST_SPECIAL_OPCODE) % 15) - 4;
      lines.push([address, line]);
    }
  }
  return lines;
}

export function readCode(file: DexFile, reader: ByteReader): Code {
  const registerCount = reader.u16();
  reader.skip(4);
  const tryCount = reader.u16();
  const debugOffset = reader.u32();
  const unitCount = reader.u32();
  const { offset } = reader;
  const { instructions, indexAt } = readInstructions(file, new ByteReader(reader.take(2 * unitCount), offset));
  if (tryCount > 0) reader.skip(2 * (unitCount % 2));
  return {
    registerCount,
    instructions,
    catches: readTries(file, reader, tryCount, instructions, indexAt),
    offset,
    readLines: () => (debugOffset === 0 ? [] : readLines(file.readerAt(debugOffset, offset))),
  };
}

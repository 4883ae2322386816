// Binary object files (BOF), and the course's listing of one.

import { dumpSsmWords } from '../../../runtime/ssm/dump.ts';
import { decodeSsm, describeInvalidSsm, spellSsmInstruction } from '../../../runtime/ssm/instructions.ts';
import { SSM_WORDS } from '../../../runtime/ssm/state.ts';
import { ByteReader } from '../../support/byte-reader.ts';
import { startsWith } from '../../support/bytes.ts';
import { InputError } from '../../support/errors.ts';

export const MAGIC = [0x42, 0x4f, 0x33, 0x32];

export const HEADER_BYTES = 24;

/** Addresses count words. The text is loaded at address 0. */
export interface ObjectFile {
  readonly entry: number;
  readonly text: readonly number[];
  readonly dataStart: number;
  readonly data: readonly number[];
  readonly stackBottom: number;
}

export function hasMagic(bytes: Uint8Array): boolean {
  return startsWith(bytes, MAGIC);
}

export function decodeObjectFile(bytes: Uint8Array): ObjectFile {
  const reader = new ByteReader(bytes);
  if (!hasMagic(bytes)) reader.fail('this is no SSM object file: it does not start with "BO32"');
  reader.skip(MAGIC.length);
  reader.endReason = 'the file ends within its header';
  const [entry, textLength, dataStart, dataLength, stackBottom] = Array.from({ length: 5 }, () => reader.u32());
  const requireBelow = (value: number, limit: number, offset: number, rule: string): void => {
    if (value >= limit) throw new InputError('invalid', `${rule}, but ${value} is not below ${limit}`, { offset });
  };
  requireBelow(stackBottom, SSM_WORDS, 20, 'the stack bottom must be in memory');
  requireBelow(dataStart + dataLength, stackBottom, 20, 'the data must end before the stack bottom');
  requireBelow(textLength, dataStart, 12, 'the text must end before the data starts');
  requireBelow(entry, dataStart, 4, 'the start address must come before the data');
  reader.endReason = `the file is too short for ${textLength} words of text and ${dataLength} of data`;
  const [text, data] = [textLength, dataLength].map((length) => Array.from({ length }, () => reader.i32()));
  return { entry, text, dataStart, data, stackBottom };
}

export function listObjectFile({ text, dataStart, data, stackBottom }: ObjectFile): string {
  const lines = text.map((word, address) => {
    const instruction = decodeSsm(word);
    if (instruction) return spellSsmInstruction(instruction, address);
    throw new InputError('malformed', describeInvalidSsm(word), { offset: HEADER_BYTES + 4 * address });
  });
  const memory = new Int32Array(SSM_WORDS);
  memory.set(data, dataStart);
  return `Address Instruction\n${lines.join('')}${dumpSsmWords(memory, dataStart, stackBottom - 1)}`;
}

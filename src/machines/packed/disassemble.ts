// Lists an image a word to a line, as text that assembles to the same file. Nothing marks data in an image, so a word
// is shown as instructions whenever it can be.

import { upperHex } from '../../../runtime/hex.ts';
import type { ObjectFile } from '../../../runtime/machines/object-file.ts';
import type { PackedMachine } from './family.ts';
import { type Decoded, decodeWord, encodingOf, type Instruction } from './instruction-set.ts';

const COMMENT_COLUMN = 56;

function spellNumber(value: bigint): string {
  return value < 16n ? `${value}` : `0x${value.toString(16).toUpperCase()}`;
}

/** Gives `undefined` if the assembler would not make the same word from the instructions. */
function spellInstructions(decoded: readonly Decoded[], wordBytes: number): string | undefined {
  const last = decoded.at(-1);
  if (last?.instruction === undefined) return undefined;
  const { operand, rest = 0n, ends } = encodingOf(last.instruction);
  const usesRest = operand === 'immediate' || operand === 'offset';
  const isFull = decoded.length === wordBytes;
  if (!usesRest && !isFull && last.after.rest !== rest) return undefined;
  const parts = decoded.map(({ instruction, operand }) => {
    const [, name, , encoding] = instruction as Instruction;
    return encoding?.operand === undefined ? name : `${name} ${spellNumber(operand)}`;
  });
  return (ends === undefined && !isFull ? [...parts, 'NEXT'] : parts).join('  ');
}

export function disassemblePacked(machine: PackedMachine, object: ObjectFile): string {
  const { image, wordBytes, bigEndian, lowerCase } = object;
  const { name, loadAddress, objectKind } = machine;
  const set = { ...machine, wordBytes };
  const end = loadAddress + image.length - (image.length % wordBytes);
  const wordAt = (address: number): bigint => {
    const bytes = Array.from(image.subarray(address - loadAddress, address - loadAddress + wordBytes));
    if (!bigEndian || !objectKind.hasWordSize) bytes.reverse();
    return bytes.reduce((word, byte) => (word << 8n) | BigInt(byte), 0n);
  };
  const header = [
    `.${name}`,
    objectKind.hasWordSize && wordBytes,
    bigEndian && 'big-endian',
    lowerCase && 'lower-case',
  ];
  const lines = [header.filter(Boolean).join(' ')];
  const add = (text: string, address: number): void => {
    lines.push(`${`  ${text}`.padEnd(COMMENT_COLUMN)} ; ${upperHex(address, 4)}`);
  };
  for (let address = loadAddress; address < end; ) {
    const decoded = decodeWord(set, address, wordAt);
    const following = decoded.at(-1)?.after.pc ?? address + wordBytes;
    const text = following <= end ? spellInstructions(decoded, wordBytes) : undefined;
    add(text ?? `.word ${spellNumber(wordAt(address))}`, address);
    address = text === undefined ? address + wordBytes : following;
  }
  if (end < loadAddress + image.length) add(`.byte ${image.subarray(end - loadAddress).join(', ')}`, end);
  return `${lines.join('\n')}\n`;
}

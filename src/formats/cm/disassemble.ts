// Prints text that assembles to the same image. Strings lie among the code, so code is what execution can reach.

import type { CmInstruction } from '../../../runtime/cm/instructions.ts';
import { upperHex } from '../../../runtime/hex.ts';
import { stringLiteral } from '../../support/assembly/literals.ts';
import { findCode } from './find-code.ts';
import { readImage } from './image.ts';

const BYTES_PER_LINE = 8;

function labelAt(address: number): string {
  return `L${upperHex(address, 4)}`;
}

function spellInstruction({ form, name, operand }: CmInstruction): string {
  if (form.bits === 0) return form.mnemonic;
  const number = name === 'trap' ? `0x${upperHex(operand, 2)}` : `${operand}`;
  return `${form.mnemonic.padEnd(9)} ${form.relative ? labelAt(operand) : number}`;
}

/** Spells the first of the bytes, and says how many it took. */
function spellData(bytes: Uint8Array): { text: string; length: number } {
  const head = bytes.subarray(0, 256);
  const end = head.findIndex((byte) => (byte < 0x20 && byte !== 0x0a && byte !== 0x09) || byte > 0x7e);
  if (end > 0 && bytes[end] === 0)
    return { text: `.cstring  ${stringLiteral(bytes.subarray(0, end))}`, length: end + 1 };
  const row = Array.from(bytes.subarray(0, BYTES_PER_LINE), (byte) => `0x${upperHex(byte, 2)}`);
  return { text: `.byte     ${row.join(', ')}`, length: row.length };
}

export function disassemble(bytes: Uint8Array): string {
  const image = readImage(bytes);
  const code = findCode(image);
  const targets = new Set([...code.values()].filter(({ form }) => form.relative).map(({ operand }) => operand));
  const canBeSpelt = (address: number, { form, operand, next }: CmInstruction): boolean => {
    for (let inside = address + 1; inside < next; inside++) if (targets.has(inside)) return false;
    return !form.relative || (operand >= 0 && operand <= image.length);
  };
  const lines: string[] = [];
  let boundary = 0;
  for (let address = 0; address < image.length; ) {
    if (boundary <= address) {
      do boundary = Math.max(boundary, address) + 1;
      while (boundary < image.length && !targets.has(boundary) && !code.has(boundary));
    }
    const instruction = code.get(address);
    const { text, length } =
      instruction && canBeSpelt(address, instruction)
        ? { text: spellInstruction(instruction), length: instruction.form.length }
        : spellData(image.subarray(address, boundary));
    lines.push(
      `${(targets.has(address) ? labelAt(address) : '').padEnd(8)}${text.padEnd(23)} ; ${upperHex(address, 4)}\n`,
    );
    address += length;
  }
  if (targets.has(image.length)) lines.push(`${labelAt(image.length)}\n`);
  return lines.join('');
}

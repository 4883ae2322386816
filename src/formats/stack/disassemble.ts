// Prints text that assembles to the same bytes, provided that the code ends as the assembler makes it end.

import { upperHex } from '../../../runtime/hex.ts';
import { STACK_FIRST_OPTIONAL, STACK_OPTIONAL_EFFECTS } from '../../../runtime/stack/instructions.ts';
import { encodePush } from './assemble.ts';
import { findCode, type Placed, targetOf } from './find-code.ts';

function spell({ name, opcode, operand, address, next }: Placed, program: Uint8Array): string {
  const effects: Readonly<Record<string, number>> = STACK_OPTIONAL_EFFECTS;
  if (name === 'push' && encodePush(operand)[0] === opcode) return `${operand}`;
  const isPlain = opcode < STACK_FIRST_OPTIONAL && name !== 'push' && name !== 'invalid' && name !== 'outside';
  if (isPlain || effects[name] === operand) return name;
  return `[${Array.from(program.subarray(address, next), (byte) => `0x${upperHex(byte, 2)}`).join(' ')}]`;
}

export function disassemble(program: Uint8Array): string {
  const { code, data } = findCode(program);
  const targets = new Set(code.map((_, index) => targetOf(code, index)));
  const lines = code.map((instruction) => {
    const label = targets.has(instruction.address) ? `at${instruction.address}:\n` : '';
    return `${label}  ${spell(instruction, program)}\n`;
  });
  return (data.length > 0 ? `.data\n  ${data.join(' ')}\n.code\n` : '') + lines.join('');
}

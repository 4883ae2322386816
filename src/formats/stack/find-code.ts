// Nothing in a program says where its code ends and its data starts, so this is a good guess.

import { decodeStack, type StackInstruction } from '../../../runtime/stack/instructions.ts';
import { FINAL_WORDS } from './assemble.ts';

export interface Placed extends StackInstruction {
  readonly address: number;
}

const JUMPS = ['call', 'jmp', 'cjmp'];

/** The address that an instruction goes to, if the one before pushes it. */
export function targetOf(code: readonly Placed[], index: number): number | undefined {
  return JUMPS.includes(code[index].name) && code[index - 1]?.name === 'push' ? code[index - 1].operand : undefined;
}

export function isComputedJump(code: readonly Placed[], index: number): boolean {
  return JUMPS.includes(code[index].name) && targetOf(code, index) === undefined;
}

/** The code ends at the first final instruction that no jump leads past and that leaves whole words of data. */
function readCode(program: Uint8Array): Placed[] {
  const canEnd = ({ name, next }: Placed): boolean => FINAL_WORDS.includes(name) && (program.length - next) % 2 === 0;
  const code: Placed[] = [];
  let furthest = 0;
  for (let address = 0; address < program.length; ) {
    const instruction = { ...decodeStack(program, address), address };
    const index = code.push(instruction) - 1;
    furthest = Math.max(furthest, isComputedJump(code, index) ? program.length : (targetOf(code, index) ?? 0));
    address = instruction.next;
    if (canEnd(instruction) && furthest < address) return code;
  }
  const last = code.findLastIndex(canEnd);
  return last < 0 ? code : code.slice(0, last + 1);
}

export function findCode(program: Uint8Array): { code: Placed[]; data: number[] } {
  const code = readCode(program);
  const view = new DataView(program.buffer, program.byteOffset, program.length);
  const data: number[] = [];
  for (let address = code.at(-1)?.next ?? 0; address < program.length; address += 2) {
    data.push(view.getInt16(address, true));
  }
  return { code, data };
}

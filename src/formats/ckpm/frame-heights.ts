// Predicts SP - FP at each instruction. Compiled code checks the prediction, and can then treat arguments, locals and
// operands as cells of one stack, all at known distances from one another.

import {
  CKPM_TYPE_BYTES,
  type CkpmInstruction,
  type CkpmType,
  decodeCkpm,
} from '../../../runtime/ckpm/instructions.ts';
import type { Image } from './link.ts';

/** `jsr` leaves the return address and the old FP above the new one. */
const HEIGHT_ON_ENTRY = 8;

function stackBytes(type: CkpmType): number {
  return Math.max(CKPM_TYPE_BYTES[type], 4);
}

/** How an instruction other than `jsr` changes the height. */
function growthOf({ form: { name, type, to }, operand }: CkpmInstruction): number {
  const size = stackBytes(type);
  // biome-ignore format: instructions with the same effect share a line
  switch (name) {
    case 'push': case 'push_sp': case 'push_fp': case 'ld': case 'ldc': case 'dup': return size;
    case 'neg': case 'inc': case 'swap': case 'jmp': case 'new': case 'fclose': case 'getc': return 0;
    case 'shl': case 'shr': return -4;
    case 'fopen': case 'read': case 'write': return -8;
    case 'cmp': return 4 - 2 * size;
    case 'convert': return stackBytes(to) - size;
    case 'inc_sp': case 'dec_fp': return operand;
    case 'dec_sp': return -operand;
    default: return -size;
  }
}

/** Within the same function. */
function successorsOf({ form, operand, next }: CkpmInstruction): number[] {
  if (form.name === 'ret' || form.name === 'ret_value' || form.name === 'halt') return [];
  if (form.name === 'jmp') return [operand];
  return form.operand === 'distance' ? [next, operand] : [next];
}

function findCode({ bytes, codeBytes, main }: Image): Map<number, CkpmInstruction> {
  const code = new Map<number, CkpmInstruction>();
  const addresses = new Set([main]);
  for (const address of addresses) {
    const instruction = decodeCkpm((at) => bytes[at], address, codeBytes);
    if (typeof instruction === 'string') continue;
    code.set(address, instruction);
    for (const successor of successorsOf(instruction)) addresses.add(successor);
    if (instruction.form.name === 'jsr') addresses.add(instruction.operand);
  }
  return code;
}

/** For each instruction, the size of what is returned by the nearest return that it leads to. */
function findResultSizes(code: ReadonlyMap<number, CkpmInstruction>): Map<number, number> {
  const predecessors = new Map(Array.from(code.keys(), (address): [number, number[]] => [address, []]));
  const sizes = new Map<number, number>();
  for (const [address, instruction] of code) {
    const { name, type } = instruction.form;
    for (const successor of successorsOf(instruction)) predecessors.get(successor)?.push(address);
    if (name === 'ret' || name === 'ret_value') sizes.set(address, name === 'ret' ? 0 : stackBytes(type));
  }
  for (const [address, size] of sizes) {
    for (const earlier of predecessors.get(address) ?? []) if (!sizes.has(earlier)) sizes.set(earlier, size);
  }
  return sizes;
}

/** The height is NaN at an instruction that can be reached with several. */
export function predictFrameHeights(image: Image): Map<number, number> {
  const code = findCode(image);
  const resultSizes = findResultSizes(code);
  const heights = new Map<number, number>();
  const pending: [address: number, height: number][] = [[image.main, HEIGHT_ON_ENTRY]];
  for (const [address, arriving] of pending) {
    const instruction = code.get(address);
    const known = heights.get(address);
    if (instruction === undefined || known === arriving || Number.isNaN(known)) continue;
    const height = known === undefined ? arriving : Number.NaN;
    heights.set(address, height);
    const isCall = instruction.form.name === 'jsr';
    const growth = isCall ? (resultSizes.get(instruction.operand) ?? 0) : growthOf(instruction);
    if (isCall) pending.push([instruction.operand, HEIGHT_ON_ENTRY]);
    for (const successor of successorsOf(instruction)) pending.push([successor, height + growth]);
  }
  return heights;
}

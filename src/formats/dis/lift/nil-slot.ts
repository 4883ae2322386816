// Dis has no constant for nil. Limbo keeps a pointer in the module's data that it never sets, and copies it over each
// temporary that it is done with. Knowing that slot removes most of the counting of references.
//
// It cannot be proved to stay nil, because nothing says how far a write through an address in the data reaches. So
// compiled code checks it after each such write.

import { type DisModule, type Instruction, operandsOf, sizeOfUse } from '../module.ts';
import { isWritten } from '../opcodes.ts';

/** Fewer might be assignments that the programmer wrote. */
const FEWEST_CLEARINGS = 2;

/** The pointers that start as nil, and that no instruction names as its target. */
function findUnwrittenPointers(module: DisModule): Set<number> {
  const slots = new Set(module.dataSize === 0 ? [] : module.types[0].pointers);
  const cover = (start: number, size: number): void => {
    for (let offset = start & ~3; offset < start + size; offset += 4) slots.delete(offset);
  };
  let depth = 0;
  for (const item of module.data) {
    if (depth === 0) cover(item[1], Array.isArray(item[2]) ? item[2].length * (item[0] === 'bytes' ? 1 : 4) : 4);
    depth += Number(item[0] === 'enter') - Number(item[0] === 'leave');
  }
  for (const instruction of module.code) {
    for (const [{ mode, value }, use] of operandsOf(instruction)) {
      if (mode === 'mp' && (isWritten(use) || use === 'a')) cover(value, sizeOfUse(module, instruction, use) || 1);
    }
  }
  return slots;
}

function mentionsSlot(instruction: Instruction | undefined, slot: number): boolean {
  return (
    instruction !== undefined &&
    operandsOf(instruction).some(([{ mode, value }]) => mode.includes('fp') && value === slot)
  );
}

export function findNilSlot(module: DisModule): number | undefined {
  const { code, exports } = module;
  // Other modules can write to exported data.
  if (exports.some(({ pc }) => pc < 0)) return undefined;
  const clearings = new Map([...findUnwrittenPointers(module)].map((slot) => [slot, 0]));
  for (const [pc, { op, s, d }] of code.entries()) {
    const count = clearings.get(s.value);
    if (op !== 'movp' || s.mode !== 'mp' || d.mode !== 'fp' || count === undefined) continue;
    if (mentionsSlot(code[pc - 1], d.value) || mentionsSlot(code[pc - 2], d.value)) clearings.set(s.value, count + 1);
  }
  const [slot, count] = [...clearings].reduce((best, entry) => (entry[1] > best[1] ? entry : best), [0, 0]);
  return count >= FEWEST_CLEARINGS ? slot : undefined;
}

import type { Fuzzer } from '../../../fuzz/fuzzer.ts';
import type { Instruction } from '../../../wasm-binary/instructions/index.ts';
import { InstructionCursor } from '../decode/cursor.ts';
import { decodeModule } from '../decode/index.ts';
import { generateModule } from './module.ts';
import { observeModule } from './observe.ts';
import { compareVerdict } from './verdict.ts';

/** The instructions that a module's functions use. */
export function instructionsIn(bytes: Uint8Array): Set<Instruction> {
  const used = new Set<Instruction>();
  for (const { body } of decodeModule(bytes).functions) {
    for (const cursor = new InstructionCursor(body); !cursor.done; ) used.add(cursor.next());
  }
  return used;
}

/** No specification says whether a `try_table` catches what is delegated to it. Ours does, and V8's does not. */
function isHostDependent(bytes: Uint8Array): boolean {
  const names = [...instructionsIn(bytes)].map(({ name }) => name);
  return names.some((name) => name.includes('relaxed')) || (names.includes('delegate') && names.includes('try_table'));
}

export const wasmFuzzer: Fuzzer = {
  generate: generateModule,
  observe: observeModule,
  compareVerdict,
  isHostDependent,
};

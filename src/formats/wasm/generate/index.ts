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

export const wasmFuzzer: Fuzzer = {
  generate: generateModule,
  observe: observeModule,
  compareVerdict,
  isHostDependent: (bytes) => [...instructionsIn(bytes)].some(({ name }) => name.includes('relaxed')),
};

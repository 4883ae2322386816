// Compares all that a packed machine leaves behind: registers, stacks, memory and output.

import type { CallingInterface, MachineVariant } from '../../../runtime/machines/calling-interface.ts';
import { captureOutput, inputFrom } from '../../../runtime/system/streams.ts';
import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer, Observation, Run } from '../../fuzz/fuzzer.ts';
import type { Machine } from '../machine.ts';
import { createTranslator } from '../translator.ts';
import { assemblePacked } from './assemble.ts';
import { describeMachine, type PackedMachine } from './family.ts';
import { type Dialect, FUZZ_MEMORY_BYTES, generateProgram } from './generate.ts';
import { loadPacked } from './program.ts';

const SETTINGS = { memory: `${FUZZ_MEMORY_BYTES}` };
const INPUT = 'some\ninput';
const MAX_STEPS = 3000;
const ROW_BYTES = 256;

/** Low enough that code which has been overwritten is translated again within a short loop. */
const THRESHOLD = 2;
const MAX_TRANSLATIONS = 3;

function stopsInTime(packed: PackedMachine, text: string): boolean {
  const { bytes } = assemblePacked(packed, text);
  if (bytes.length > FUZZ_MEMORY_BYTES / 2) return false;
  const host = { stdin: inputFrom(INPUT), stdout: captureOutput(), stderr: captureOutput() };
  const { exports } = loadPacked(packed, bytes, SETTINGS).interpret().instantiate(host);
  return (exports as unknown as CallingInterface).run(MAX_STEPS) !== undefined;
}

function observe(packed: PackedMachine, dialect: Dialect, { executable, translate, count }: Run): Observation[] {
  const describe = (variant: MachineVariant): Machine => describeMachine(packed, variant);
  const output = captureOutput();
  const translator = translate && {
    translate: createTranslator(describe, translate).translate,
    get threshold(): number {
      return machine.statistics.translated < MAX_TRANSLATIONS ? THRESHOLD : Number.POSITIVE_INFINITY;
    },
  };
  const host = { stdin: inputFrom(INPUT), stdout: output, stderr: output, translator };
  const machine: CallingInterface = executable.instantiate(host).exports as unknown as CallingInterface;
  // When compiled code gives up at the target of a jump, the interpreter takes a step to fetch it again.
  const code = machine.run(2 * MAX_STEPS);
  count('instructions interpreted', machine.statistics.interpreted);
  if (translator) count('regions translated at run time', machine.statistics.translated);
  const memory = machine.memory.read(0, machine.memory.size);
  const rows = Array.from({ length: memory.length / ROW_BYTES }, (_, row) => row * ROW_BYTES);
  const facts = [
    `stopped with ${code}`,
    `output ${output.bytes()}`,
    ...Object.entries(machine.registers).map(([name, value]) => `${name} = ${value}`),
    `stacks ${[...dialect.stacksOf(machine)]}`,
    ...rows.map((start) => `memory at ${start}: ${new Int32Array(memory.buffer, start, ROW_BYTES / 4)}`),
  ];
  return facts.map((fact) => ({ fact }));
}

export function createFuzzer(packed: PackedMachine, dialect: Dialect): Fuzzer {
  return {
    settings: SETTINGS,
    generate(choices: Choices): string {
      // A program that writes to its own code cannot be known to stop without running it.
      for (;;) {
        const text = choices.part('attempt', () => generateProgram(packed.name, dialect, choices));
        if (stopsInTime(packed, text)) return text;
      }
    },
    observe: (run) => observe(packed, dialect, run),
  };
}

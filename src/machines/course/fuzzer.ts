// The fuzzer of a machine that runs one program to its end. The format supplies the phrases of its assembly language,
// and this nests them in branches, loops and calls.

import { RuntimeError } from '../../../runtime/errors.ts';
import type { MachineControls } from '../../../runtime/machines/controls.ts';
import { captureOutput, inputFrom } from '../../../runtime/system/streams.ts';
import type { Executable, Format, Settings } from '../../formats/format.ts';
import type { Choices } from '../../fuzz/choices.ts';
import type { Fuzzer, Observation, Run } from '../../fuzz/fuzzer.ts';
import { InputError } from '../../support/errors.ts';
import { createTranslator } from '../translator.ts';

/** Each method gives lines of text. `name` is new, and free to be used as a label or the start of one. */
export interface Phrases {
  /** Leaves the stack as it was, most of the time. */
  statement(name: string): string;
  /** Anything at all, which may well fail or overwrite code. */
  mischief(name: string): string;
  maybe(name: string, body: string): string;
  /** `depth` counts the loops around it in the same function. */
  repeat(name: string, depth: number, count: number, body: string): string;
  call(callee: number, name: string): string;
  program(main: string, functions: readonly string[]): string;
}

export interface MachineFuzzing {
  readonly format: Format;
  readonly settings?: Settings;
  phrases(choices: Choices): Phrases;
  /** More for the host, which may add to the log. */
  host?(log: (event: string) => void): object;
}

const MAX_STEPS = 3000;
const MAX_LOOP_DEPTH = 2;

/** Low, so that code which is written at run time gets translated. */
const TRANSLATION_THRESHOLD = 3;

function writeProgram(choices: Choices, phrases: Phrases): string {
  let names = 0;
  const block = (callees: number, loops: number, room: number): string =>
    choices
      .many('item', 1, room, () => {
        const name = `n${names++}`;
        const nests = room > 2 ? 2 : 0;
        return choices.weighted([
          [9, () => phrases.statement(name)],
          [0.6, () => phrases.mischief(name)],
          [nests, () => phrases.maybe(name, block(callees, loops, room - 2))],
          [
            loops < MAX_LOOP_DEPTH ? nests : 0,
            () => phrases.repeat(name, loops, choices.between(1, 6), block(callees, loops + 1, room - 1)),
          ],
          [callees > 0 ? 3 : 0, () => phrases.call(choices.below(callees), name)],
        ]);
      })
      .join('');
  const functions = choices.many('function', 0, 2, (index) => block(index, 0, 3));
  return phrases.program(block(functions.length, 0, 4), functions);
}

/** A typed array, which is a memory, is listed by what is not zero. */
function listState(state: object): string[] {
  return Object.entries(state).map(([name, value]) => {
    if (!ArrayBuffer.isView(value)) return `${name} ${value}`;
    const items = value as Int32Array | Uint8Array;
    let text = name;
    for (let index = 0; index < items.length; index++) if (items[index] !== 0) text += ` ${index}:${items[index]}`;
    return text;
  });
}

function orTrap<Result>(action: () => Result): Result | string {
  try {
    return action();
  } catch (error) {
    if (error instanceof RuntimeError) return `trap: ${error.message}`;
    throw error;
  }
}

export function createMachineFuzzer({ format, settings = {}, phrases, host }: MachineFuzzing): Fuzzer {
  const describe = format.describeMachine;
  const start = (executable: Executable, services: object, log: (event: string) => void): MachineControls<object> => {
    const given = { args: ['program', 'é'], stdin: inputFrom('ab\nc'), ...services, ...host?.(log) };
    return executable.instantiate(given).exports as unknown as MachineControls<object>;
  };

  /** Mischief can make a program endless, and a long body can put a label out of reach. */
  const isUsable = (text: string): boolean => {
    try {
      const bytes = format.text?.assemble(text, settings).bytes as Uint8Array;
      const silence = { write: (): void => undefined };
      const executable = format.load([{ name: undefined, bytes }], settings).interpret();
      const machine = start(executable, { stdout: silence, stderr: silence }, silence.write);
      for (let steps = 0; steps < MAX_STEPS; steps++) if (orTrap(machine.step) !== undefined) return true;
      return false;
    } catch (error) {
      if (error instanceof InputError && error.reason.includes('the distance')) return false;
      throw error;
    }
  };

  const generate = (choices: Choices): string => {
    for (;;) {
      const text = choices.part('attempt', () => writeProgram(choices, phrases(choices)));
      if (isUsable(text)) return text;
    }
  };

  const observe = ({ executable, translate, count }: Run): Observation[] => {
    const [stdout, stderr] = [captureOutput(), captureOutput()];
    const translator = describe &&
      translate && { ...createTranslator(describe, translate), threshold: TRANSLATION_THRESHOLD };
    const events: string[] = [];
    const machine = start(executable, { stdout, stderr, translator }, (event) => events.push(event));
    const ending = `ending ${orTrap(machine.run)}`;
    count('instructions interpreted', machine.statistics.interpreted);
    if (translator) count('translations', machine.statistics.translated);
    const written = [stdout, stderr].map((stream) => `wrote ${stream.bytes().join(' ')}`);
    return [ending, ...events, ...written, ...listState(machine.state())].map((fact) => ({ fact }));
  };

  return { generate, observe, settings };
}

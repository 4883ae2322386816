// The sound programs that get damaged. Most are tiny, so that they are quick to compile, and so that damage is about as
// likely to meet a header as an instruction.

import type { Format, Settings } from '../../formats/format.ts';
import { identify, type Source } from '../../formats/identify.ts';
import { readInput } from '../../formats/input.ts';
import { InputError } from '../../support/errors.ts';
import { Choices } from '../choices.ts';
import type { Fuzzer } from '../fuzzer.ts';
import { splitIntoTokens } from './damage.ts';

/** A program in each form that its format reads. */
export interface Sample {
  readonly bytes: Uint8Array;
  readonly tokens: readonly string[] | undefined;
}

/** One sample in this many is larger. */
const LARGER_EVERY = 16;

const TINY_TEXT_LENGTH = 90;
const MAX_CUTS = 40;

export function readSample(file: Source, format: Format, settings: Settings): Sample {
  const [{ bytes }] = readInput([file], format.name, settings).binaries;
  const { text } = identify(file, format);
  return { bytes, tokens: text === undefined ? undefined : splitIntoTokens(text) };
}

/** Leaves out runs of lines for as long as the rest is sound. It need not terminate, for it is never run. */
function shorten(text: string, choices: Choices, check: (text: string) => unknown): string {
  let lines = text.split('\n');
  for (let cuts = 0; cuts < MAX_CUTS && lines.join('\n').length > TINY_TEXT_LENGTH; cuts++) {
    const fewer = [...lines];
    fewer.splice(choices.below(lines.length), choices.between(1, Math.ceil(lines.length / 3)));
    try {
      check(fewer.join('\n'));
      lines = fewer;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return lines.join('\n');
}

export function generateSample(number: number, format: Format, fuzzer: Fuzzer): Sample {
  const { text: syntax } = format;
  const { settings = {} } = fuzzer;
  const isLarger = number % LARGER_EVERY === LARGER_EVERY - 1;
  const choices = new Choices(number, isLarger ? 2 : 1);
  const program = fuzzer.generate(choices);
  if (typeof program !== 'string') {
    return { bytes: program, tokens: syntax && splitIntoTokens(format.disassemble(program, settings)) };
  }
  if (syntax === undefined) throw new Error(`${format.name} has no assembler`);
  const assemble = (text: string): Uint8Array => syntax.assemble(text, settings).bytes;
  const check = (text: string): unknown => format.load([{ name: undefined, bytes: assemble(text) }], settings);
  const text = isLarger ? program : shorten(program, choices, check);
  return { bytes: assemble(text), tokens: splitIntoTokens(text) };
}

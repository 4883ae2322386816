// Takes one damaged input through everything that reads it. Each step must succeed or throw an `InputError`.

import { compileModule } from '../../compiler.ts';
import type { Format, Program } from '../../formats/format.ts';
import type { Source } from '../../formats/identify.ts';
import { loadProgram, readInput } from '../../formats/input.ts';
import { InputError } from '../../support/errors.ts';
import type { Fuzzer } from '../fuzzer.ts';

export interface Examination {
  /** What became of the input, in words for the summary. */
  readonly outcomes: readonly string[];
  /** Present if something happened that never may. */
  readonly fault?: string;
}

export interface Examiner {
  readonly format: Format;
  readonly fuzzer: Fuzzer | undefined;
  /** Whether an input that is accepted is compiled too, which is most of the work. */
  readonly compiles: boolean;
}

function attempt<Result>(action: () => Result): Result | InputError {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** What comes before this is the runtime, which does not depend on the input. */
const OWN_CODE = /^function (?:\$link|instantiate)\(/m;

/** The host parses the code, but does not run it. */
function compile(program: Program): void {
  program.interpret();
  const { code } = compileModule(program.lift(), { module: 'function-body' });
  new Function(`'use strict';${code.slice(Math.max(code.search(OWN_CODE), 0))}`);
}

function refused({ kind }: InputError): string {
  return `refused as ${kind === 'limit' ? 'over a limit' : kind}`;
}

function takeThrough(source: Source, { format, fuzzer, compiles }: Examiner): Examination {
  const settings = fuzzer?.settings ?? {};
  const input = attempt(() => readInput([source], format.name, settings));
  if (input instanceof InputError) return { outcomes: [refused(input)] };
  const [{ bytes }] = input.binaries;
  if (bytes === source.bytes) attempt(() => format.disassemble(bytes, settings));
  const program = attempt(() => loadProgram(input));
  const refusal = program instanceof InputError ? program : undefined;
  const result = program instanceof InputError || !compiles ? program : attempt(() => compile(program));
  const success = compiles ? 'compiled' : 'accepted, and not compiled';
  const outcome = result instanceof InputError ? refused(result) : success;
  const comparison = fuzzer?.compareVerdict?.(bytes, refusal);
  if (comparison === undefined) return { outcomes: [outcome] };
  return { outcomes: [outcome, comparison.outcome], fault: comparison.fault };
}

export function examine(source: Source, examiner: Examiner): Examination {
  try {
    return takeThrough(source, examiner);
  } catch (error) {
    return { outcomes: ['crashed'], fault: error instanceof Error ? (error.stack ?? String(error)) : String(error) };
  }
}

import type { NanoLayout, NanoOutcome, NanoValue } from '../../../runtime/nanowasm/loader.ts';
import { writeText } from '../../../runtime/system/streams.ts';
import type { NumberType } from '../../ir/types.ts';
import { UsageError, unlessRefused } from '../../support/errors.ts';
import type { Binary, Executable, Format, Launch, Program, RunRequest, Settings } from '../format.ts';
import { parseArgument, printResult } from '../wasm/invoke-values.ts';
import { initialCells, readContext } from './context.ts';
import { decode } from './instructions.ts';
import { interpret } from './interpret.ts';
import { lift } from './lift.ts';
import { assemble, disassemble } from './text.ts';
import { validate } from './validate.ts';

const TEXT_START = /^(?:\s|;;.*\n)*\(?(?:[if](?:32|64)\.const|(?:local|global)\.get)\s/;

function describe(label: string, types: readonly NumberType[], values: readonly NanoValue[]): string {
  return `${label}:${types.map((type, index) => ` (${type}.const ${printResult(values[index], type)})`).join('')}\n`;
}

/** The program's arguments are values for the first locals. */
function prepareRun(layout: NanoLayout, { system, invoke }: RunRequest): (executable: Executable) => Launch {
  if (invoke !== undefined) throw new UsageError('NanoWasm has no functions to invoke');
  const texts = system.args.slice(1);
  if (texts.length > layout.locals.length) {
    throw new UsageError(`there are ${texts.length} arguments for ${layout.locals.length} locals`);
  }
  const values = texts.map((text, index) => parseArgument(text, layout.locals[index]));
  return (executable) => {
    const run = executable.instantiate().exports.run as (...locals: unknown[]) => NanoOutcome;
    return () => {
      const { stack, locals, globals } = run(...values);
      writeText(system.stdout, describe('stack', layout.results, stack));
      if (locals.length > 0) writeText(system.stdout, describe('locals', layout.locals, locals));
      if (globals.length > 0) writeText(system.stdout, describe('globals', layout.globals, globals));
      return 0;
    };
  };
}

function load([{ bytes }]: readonly Binary[], settings: Settings): Program {
  const code = decode(bytes);
  const context = readContext(settings);
  const layout = validate(code, context);
  return {
    interpret: (fuel) => interpret(code, initialCells(context), layout, fuel),
    lift: () => lift(code, initialCells(context), layout),
    prepare: (request) => prepareRun(layout, request),
  };
}

function isBinary(bytes: Uint8Array): boolean {
  return unlessRefused(() => decode(bytes)) !== undefined;
}

const commands = ['compile', 'run', 'asm'] as const;

export const nanoWasm: Format = {
  name: 'nanowasm',
  extensions: ['.nwasm'],
  recognise: () => false,
  text: { extensions: ['.nwat'], recognise: (text) => TEXT_START.test(text), isBinary, assemble },
  options: [
    { flags: '--local <type[=value]>', description: 'declare the next local', commands, value: 'list' },
    { flags: '--global <[mut:]type[=value]>', description: 'declare the next global', commands, value: 'list' },
  ],
  disassemble,
  load,
  fuzzer: async () => (await import('./generate.ts')).nanoWasmFuzzer,
};

// The options that decide what code the compiler makes, for every command that compiles.

import { type Command, InvalidArgumentError, Option } from 'commander';

export interface CodeFlags {
  readonly O: string;
  readonly exactNan?: boolean;
  readonly jit: boolean;
  /** Only for a command that has `fuelOption`. */
  readonly fuel?: number;
}

export function addCodeOptions(command: Command): Command {
  return command
    .addOption(new Option('-O <level>', '-O0 runs only the passes that are required').choices(['0', '1']).default('1'))
    .option('--exact-nan', "keep every NaN's sign and payload, at some cost in speed")
    .option('--no-jit', 'tune the code for a host that only interprets JavaScript');
}

function parseFuel(text: string): number {
  if (/^\d+(?:e\d+)?$/i.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError(`Give a whole number up to ${Number.MAX_SAFE_INTEGER}, such as 5000 or 1e9.`);
}

export function fuelOption(): Option {
  return new Option('--fuel <n>', 'trap after about this many calls and loop iterations').argParser(parseFuel);
}

export function codeOptionsOf(flags: CodeFlags): { optimise: boolean; exactNan: boolean; jit: boolean } {
  return { optimise: flags.O !== '0', exactNan: flags.exactNan === true, jit: flags.jit };
}

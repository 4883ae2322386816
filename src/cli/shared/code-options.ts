// The options that decide what code the compiler makes, for every command that compiles.

import { type Command, Option } from 'commander';

export interface CodeFlags {
  readonly O: string;
  readonly exactNan?: boolean;
  readonly jit: boolean;
}

export function addCodeOptions(command: Command): Command {
  return command
    .addOption(new Option('-O <level>', '-O0 runs only the passes that are required').choices(['0', '1']).default('1'))
    .option('--exact-nan', "keep every NaN's sign and payload, at some cost in speed")
    .option('--no-jit', 'tune the code for a host that only interprets JavaScript');
}

export function codeOptionsOf(flags: CodeFlags): { optimise: boolean; exactNan: boolean; jit: boolean } {
  return { optimise: flags.O !== '0', exactNan: flags.exactNan === true, jit: flags.jit };
}

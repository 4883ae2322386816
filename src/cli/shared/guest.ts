// What `run` and `bench` share: their operands and options, and the loading of the program.

import type { Command } from 'commander';
import type { FileSystem } from '../../../runtime/files/file-system.ts';
import { createNodeFileSystem } from '../../../runtime/files/node-file-system.ts';
import type { GuestSystem } from '../../../runtime/system/system.ts';
import type { Program } from '../../formats/format.ts';
import { type Input, loadProgram } from '../../formats/input.ts';
import { UsageError } from '../../support/errors.ts';
import { addCodeOptions, type CodeFlags, fuelOption } from './code-options.ts';
import { CommandFailure, describeGuestFailure } from './failure.ts';
import { accessing, readSource } from './files.ts';
import { addFormatOptions, collect, formatOf, readCommandInput } from './input.ts';

export interface GuestFlags extends CodeFlags {
  readonly invoke?: string;
  readonly dir?: readonly string[];
  readonly env?: readonly string[];
}

export interface Guest {
  readonly name: string;
  readonly input: Input;
  readonly program: Program;
  readonly services: Pick<GuestSystem, 'args' | 'env' | 'folders'>;
}

export function addGuestOptions(command: Command): Command {
  command
    .usage('[options] <file> [-- args...]')
    .argument('<file>', 'the program, or - for the standard input')
    .argument('[args...]', "the program's arguments, or with --invoke the function's")
    .option('--invoke <name>', 'call this function, and print each result on a line')
    .addOption(fuelOption())
    .option('--dir <host[::guest]>', 'let the program use a folder, under the name guest (repeatable)', collect)
    .option('--env <name[=value]>', 'set or pass on an environment variable (repeatable)', collect);
  return addFormatOptions(addCodeOptions(command), 'run');
}

function openFolder(option: string): [string, FileSystem] {
  const [host, guest = host, ...rest] = option.split('::');
  if (host === '' || guest === '' || rest.length > 0)
    throw new UsageError(`--dir takes HOST or HOST::GUEST, not "${option}"`);
  return [guest, accessing(host, () => createNodeFileSystem(host))];
}

function readVariable(option: string): [string, string][] {
  const [name, ...parts] = option.split('=');
  if (name === '') throw new UsageError(`--env takes NAME or NAME=VALUE, not "${option}"`);
  const value = parts.length > 0 ? parts.join('=') : process.env[name];
  return value === undefined ? [] : [[name, value]];
}

/** Commander drops the `--` that parts a program of several files from its arguments. */
function countBeforeDashes(operands: readonly string[]): number {
  const dashes = process.argv.indexOf('--');
  return dashes < 0 ? operands.length : Math.max(operands.length - (process.argv.length - dashes - 1), 0);
}

export function loadGuest(file: string, operands: readonly string[], flags: GuestFlags, command: Command): Guest {
  const source = readSource(file);
  const moreFiles = operands.slice(0, formatOf(source, command).linksFiles ? countBeforeDashes(operands) : 0);
  const input = readCommandInput([source, ...moreFiles.map(readSource)], command, 'run');
  if (input.format.takesNoArguments && operands.length > 0) {
    throw new UsageError(`a ${input.format.name} program is one file and takes no arguments`);
  }
  const services = {
    args: [file, ...operands.slice(moreFiles.length)],
    env: Object.fromEntries((flags.env ?? []).flatMap(readVariable)),
    folders: Object.fromEntries((flags.dir ?? []).map(openFolder)),
  };
  return { name: source.name ?? file, input, program: loadProgram(input), services };
}

/** Runs guest code, and reports a trap or the like as a failure of the command. */
export async function supervising<T>({ name }: Guest, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    const failure = describeGuestFailure(error);
    throw failure === undefined ? error : new CommandFailure(`${name}: ${failure}`);
  }
}

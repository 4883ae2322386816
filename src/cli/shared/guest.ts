// What `run` and `bench` share: their operands and options, and the engines.

import { compileFunction } from 'node:vm';
import type { Command } from 'commander';
import type { FileSystem } from '../../../runtime/files/file-system.ts';
import { createNodeFileSystem } from '../../../runtime/files/node-file-system.ts';
import type { GuestSystem } from '../../../runtime/system/system.ts';
import { compileModule, compileToWasm, loadAsWasm, loadOnDemand } from '../../compiler.ts';
import type { Executable, Program, RunRequest } from '../../formats/format.ts';
import { explained, type Input, loadProgram, refuseWasmOutput } from '../../formats/input.ts';
import type { IrModule } from '../../ir/module.ts';
import { withFuel, withImportedFuel } from '../../passes/fuel.ts';
import { UsageError } from '../../support/errors.ts';
import { requireWebAssembly } from '../../support/host-wasm.ts';
import { addCodeOptions, type CodeFlags, codeOptionsOf, fuelOption } from './code-options.ts';
import { CommandFailure, describeGuestFailure } from './failure.ts';
import { accessing, readSource } from './files.ts';
import { addFormatOptions, collect, formatOf, readCommandInput } from './input.ts';
import { withProgressBar } from './progress.ts';

export const ENGINE_NAMES = ['js', 'wasm', 'interpreter'] as const;

export type EngineName = (typeof ENGINE_NAMES)[number];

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

export interface GuestEngine extends Pick<RunRequest, 'translate'> {
  build(): Executable;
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
  const services = {
    args: [file, ...operands.slice(moreFiles.length)],
    env: Object.fromEntries((flags.env ?? []).flatMap(readVariable)),
    folders: Object.fromEntries((flags.dir ?? []).map(openFolder)),
  };
  return { name: source.name ?? file, input, program: loadProgram(input), services };
}

function canEvaluate(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

export function engineFor(
  { input, program }: Pick<Guest, 'input' | 'program'>,
  name: EngineName,
  flags: CodeFlags & Pick<RunRequest, 'invoke'>,
): GuestEngine {
  const { fuel } = flags;
  if (name === 'interpreter') return { build: () => explained(input, () => program.interpret(fuel)) };
  if (name === 'wasm') {
    refuseWasmOutput(input);
    requireWebAssembly();
  }
  const load = (module: IrModule, onProgress?: (done: number, total: number) => void): Executable => {
    const options = { ...codeOptionsOf(flags), module: 'function-body', onProgress } as const;
    if (name === 'wasm' && (module.loader === undefined || canEvaluate())) return loadAsWasm(module, options);
    if (module.isMostlyCold && canEvaluate()) return loadOnDemand(module, options);
    const { code } = name === 'wasm' ? compileToWasm(module, options) : compileModule(module, options);
    // Unlike `new Function`, this works where Node was told to make no code from strings.
    return compileFunction(code)();
  };
  return {
    translate: (module) => load(fuel === undefined ? module : withImportedFuel(module)),
    build: () =>
      explained(input, () =>
        withProgressBar('compiling', (onProgress) => load(withFuel(program.lift(flags), fuel), onProgress)),
      ),
  };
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

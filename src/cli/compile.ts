import { basename } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type Command, Option } from 'commander';
import { loadProgram } from '../formats/input.ts';
import { wasm } from '../formats/wasm/index.ts';
import { UsageError } from '../support/errors.ts';
import { EMIT_KINDS, MODULE_KINDS, type TranslateOptions, type Translation, translate } from '../translate.ts';
import { addCodeOptions, type CodeFlags, codeOptionsOf, fuelOption } from './shared/code-options.ts';
import { type Output, readSource, STANDARD_STREAM, writeOutputs } from './shared/files.ts';
import { addFormatOptions, readCommandInput, refuseOverwriting } from './shared/input.ts';
import { withProgressBar } from './shared/progress.ts';
import { sourceMapOptions } from './shared/source-maps.ts';

interface CompileFlags extends CodeFlags, Pick<TranslateOptions, 'emit' | 'module' | 'globalName'> {
  readonly output?: string;
  readonly sourceMap?: boolean;
  readonly dts: boolean;
}

const SCRIPT_EXTENSION = /\.([cm]?)js$/;

/** Files go beside the output only if its name is a script's. Otherwise the map goes into the code. */
function listOutputs(path: string, { code, map, declarations }: Translation, wantsDeclarations: boolean): Output[] {
  const isScript = SCRIPT_EXTENSION.test(path);
  const outputs: Output[] = [];
  if (isScript && wantsDeclarations && declarations !== undefined) {
    outputs.push({ path: path.replace(SCRIPT_EXTENSION, '.d.$1ts'), content: declarations });
  }
  if (map === undefined) return [{ path, content: code }, ...outputs];
  if (isScript) outputs.push({ path: `${path}.map`, content: map });
  const url = isScript
    ? encodeURIComponent(`${basename(path)}.map`)
    : `data:application/json;base64,${Buffer.from(map).toString('base64')}`;
  return [{ path, content: `${code}//# sourceMappingURL=${url}\n` }, ...outputs];
}

const BINARY_EXTENSION = /\.wasm$/;

/** Where a binary and its loader go. One without a path is not written, except that a loader then holds its binary. */
function placeWasm(output: string, kind: string, needsLoader: boolean): { script?: string; binary?: string } {
  if (BINARY_EXTENSION.test(output) && needsLoader) {
    const script = output.replace(BINARY_EXTENSION, { esm: '.mjs', cjs: '.cjs' }[kind] ?? '.js');
    return { script, binary: output };
  }
  if (!SCRIPT_EXTENSION.test(output)) return needsLoader ? { script: output } : { binary: output };
  return { script: output, binary: kind === 'iife' ? undefined : output.replace(SCRIPT_EXTENSION, '.wasm') };
}

/** Below this many bytes of input, the compiler spends most of its time waiting to be optimised itself. */
const SMALL_INPUT = 2_000_000;

/** Without inlining V8 optimises it sooner, which saves a fifth of the time. Bun has no V8. */
function tuneEngineFor(sources: readonly { bytes: Uint8Array }[]): void {
  const size = sources.reduce((sum, { bytes }) => sum + bytes.length, 0);
  if (size < SMALL_INPUT && process.versions.bun === undefined) setFlagsFromString('--no-turbo-inlining');
}

function compile(files: string[], flags: CompileFlags, command: Command): void {
  const { output = STANDARD_STREAM, emit, globalName, fuel } = flags;
  const sources = files.map(readSource);
  tuneEngineFor(sources);
  const input = readCommandInput(sources, command, 'compile');
  const program = loadProgram(input);
  const module = flags.module ?? (output.endsWith('.cjs') ? 'cjs' : 'esm');
  const sourceMap = flags.sourceMap && sourceMapOptions(files[0], program.sourceMapUrl, output);
  const { script, binary } = emit === 'wasm' ? placeWasm(output, module, input.format !== wasm) : { script: output };
  for (const path of [script, binary]) if (path !== undefined) refuseOverwriting(files, path);
  if (binary === STANDARD_STREAM && process.stdout.isTTY) throw new UsageError('name a file for the binary with -o');
  const wasmFile = binary !== undefined && module !== 'iife' ? basename(binary) : undefined;
  const options = { ...codeOptionsOf(flags), emit, module, globalName, sourceMap, wasmFile, fuel };
  const translation = withProgressBar('compiling', (onProgress) =>
    translate(input, program, { ...options, onProgress }),
  );
  writeOutputs([
    ...(script === undefined ? [] : listOutputs(script, translation, flags.dts)),
    ...(binary === undefined ? [] : [{ path: binary, content: translation.wasm as Uint8Array }]),
  ]);
}

export function addCompileCommand(program: Command): void {
  const command = program
    .command('compile')
    .description('translate a program to one self-contained JavaScript module, or to WebAssembly')
    .argument('<file...>', 'the program, or - for the standard input')
    .option('-o, --output <file>', 'write to a file in place of the standard output')
    .addOption(new Option('--emit <kind>', 'what to write').choices(EMIT_KINDS).default('js'))
    .addOption(new Option('--module <kind>', 'the default is cjs for a .cjs file, and else esm').choices(MODULE_KINDS))
    .option('--global-name <name>', 'the global that an iife defines', 'bytelift')
    .addOption(fuelOption())
    .option('--source-map', 'write a source map beside the output')
    .option('--no-dts', 'write no type declarations beside the output');
  addFormatOptions(addCodeOptions(command), 'compile').action(compile);
}

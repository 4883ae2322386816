import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { loadProgram } from '../formats/input.ts';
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

function compile(files: string[], flags: CompileFlags, command: Command): void {
  const { output = STANDARD_STREAM, emit, globalName, fuel } = flags;
  refuseOverwriting(files, output);
  const input = readCommandInput(files.map(readSource), command, 'compile');
  const program = loadProgram(input);
  const module = flags.module ?? (output.endsWith('.cjs') ? 'cjs' : 'esm');
  const sourceMap = flags.sourceMap && sourceMapOptions(files[0], program.sourceMapUrl, output);
  const options = { ...codeOptionsOf(flags), emit, module, globalName, sourceMap, fuel };
  const translation = withProgressBar('compiling', (onProgress) =>
    translate(input, program, { ...options, onProgress }),
  );
  writeOutputs(listOutputs(output, translation, flags.dts));
}

export function addCompileCommand(program: Command): void {
  const command = program
    .command('compile')
    .description('translate a program to one self-contained JavaScript module')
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

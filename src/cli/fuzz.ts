import { createContext, runInContext } from 'node:vm';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { CompilerOptions } from '../compiler.ts';
import type { Format } from '../formats/format.ts';
import { loadProgram, readInput } from '../formats/input.ts';
import { formatNamed } from '../formats/registry.ts';
import { Driver, type Mismatch, type Verdict } from '../fuzz/driver.ts';
import { createEngines } from '../fuzz/engines.ts';
import type { Fuzzer } from '../fuzz/fuzzer.ts';
import { UsageError } from '../support/errors.ts';
import { fuzzByMutation, type MutateFlags } from './fuzz-mutate.ts';
import { readSource } from './shared/files.ts';
import { printFinding, saveFinding } from './shared/findings.ts';
import { collect } from './shared/input.ts';
import { printText } from './shared/terminal.ts';

interface FuzzFlags extends MutateFlags {
  readonly mutate?: boolean;
  readonly engine?: readonly string[];
  readonly option?: readonly string[];
}

interface Fuzzing {
  readonly flags: FuzzFlags;
  readonly format: Format;
  readonly fuzzer: Fuzzer;
  readonly driver: Driver;
}

/** For one program on all engines, compilation included. */
const DEADLINE_MILLISECONDS = 20_000;

const MAX_SEED = 2 ** 32 - 1;

/** The compiler's options that `--option` may set, and the type of each. */
const COMPILER_OPTIONS = {
  verify: 'boolean',
  exactNan: 'boolean',
  mappings: 'boolean',
  splitThreshold: 'number',
} satisfies {
  [Name in keyof CompilerOptions]: 'boolean' | 'number';
};

function parseWholeNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > MAX_SEED)
    throw new InvalidArgumentError(`Give a whole number up to ${MAX_SEED}.`);
  return Number(text);
}

function parseCompilerOption(option: string): [string, boolean | number] {
  const [, name, text = 'true'] = /^([^=]*)(?:=(.*))?$/s.exec(option) as RegExpExecArray;
  const type = new Map(Object.entries(COMPILER_OPTIONS)).get(name);
  if (type === undefined) {
    throw new UsageError(`unknown compiler option "${name}"; choose from ${Object.keys(COMPILER_OPTIONS).join(', ')}`);
  }
  if (type === 'number' && /^\d+$/.test(text)) return [name, Number(text)];
  if (type === 'boolean' && /^(true|false)$/.test(text)) return [name, text === 'true'];
  throw new UsageError(`the compiler option ${name} takes a ${type}, not "${text}"`);
}

function createDeadline(): <Result>(action: () => Result) => Result {
  const context = createContext({});
  return (action) => runInContext('action()', Object.assign(context, { action }), { timeout: DEADLINE_MILLISECONDS });
}

async function prepareFuzzing(flags: FuzzFlags): Promise<Fuzzing> {
  const format = formatNamed(flags.format);
  if (format.fuzzer === undefined) throw new UsageError(`the format ${format.name} has no generator`);
  const all = createEngines(Object.fromEntries((flags.option ?? []).map(parseCompilerOption)));
  const engines = all.filter(({ name }) => flags.engine?.includes(name) ?? true);
  const fuzzer = await format.fuzzer();
  return { flags, format, fuzzer, driver: new Driver({ format, fuzzer, engines, withDeadline: createDeadline() }) };
}

function reduceAndSave({ flags, format, fuzzer, driver }: Fuzzing, seed: number, found: Mismatch): void {
  printFinding(`seed ${seed}: mismatch`, found.description);
  const { program, runs, mismatch } = driver.reduceSeed(seed, found);
  const content =
    typeof program === 'string' || !format.text ? program : format.disassemble(program, fuzzer.settings ?? {});
  const [extension] = (format.text ?? format).extensions;
  if (mismatch.kind === 'mismatch') {
    printFinding(`reduced to ${content.length} bytes in ${runs} runs`, mismatch.description);
  }
  const options = (flags.option ?? []).flatMap((option) => ['--option', option]);
  saveFinding(`${format.name}-${seed}${extension ?? ''}`, content, flags, options);
}

function printSummary({ driver }: Fuzzing, verdicts: Record<Verdict['kind'], number>): void {
  for (const [engine, totals] of driver.totals) {
    printText(`${engine}: ${[...totals].map(([what, amount]) => `${amount} ${what}`).join(', ')}\n`);
  }
  const { agreed, discarded, mismatch } = verdicts;
  printText(`${agreed} agreed, ${discarded} discarded for exhausting the stack, ${mismatch} mismatched\n`);
}

function replay({ format, fuzzer, driver }: Fuzzing, path: string): Verdict {
  const input = readInput([readSource(path)], format.name, fuzzer.settings ?? {});
  // A file that is not a valid program is the user's mistake, not a mismatch.
  loadProgram(input);
  const verdict = driver.check(input.binaries[0].bytes);
  if (verdict.kind === 'mismatch') printFinding(`${path}: mismatch`, verdict.description);
  return verdict;
}

async function fuzz(files: string[], flags: FuzzFlags): Promise<void> {
  if (flags.mutate) return fuzzByMutation(formatNamed(flags.format), files, flags);
  if (flags.compileEvery !== undefined) throw new UsageError('--compile-every needs --mutate');
  if (files.length > 0) throw new UsageError('only --mutate takes files; to check a saved program, use --replay');
  const fuzzing = await prepareFuzzing(flags);
  const verdicts = { agreed: 0, discarded: 0, mismatch: 0 };
  if (flags.replay !== undefined) verdicts[replay(fuzzing, flags.replay).kind]++;
  else {
    for (let seed = flags.seed; seed < flags.seed + flags.count; seed++) {
      const verdict = fuzzing.driver.checkSeed(seed);
      verdicts[verdict.kind]++;
      if (verdict.kind !== 'mismatch') continue;
      reduceAndSave(fuzzing, seed, verdict);
      if (!flags.keepGoing) break;
    }
  }
  if (verdicts.agreed > 0 && fuzzing.driver.totals.size === 1) {
    throw new UsageError('nothing was compared: no chosen engine runs these programs');
  }
  printSummary(fuzzing, verdicts);
}

export function addFuzzCommand(program: Command): void {
  const engineNames = createEngines().map(({ name }) => name);
  program
    .command('fuzz')
    .description('compare the interpreter with compiled code on generated programs, or feed the decoders damaged ones')
    .argument('[file...]', 'with --mutate, programs to damage in place of generated ones')
    .requiredOption('--format <name>', 'the format to generate')
    .addOption(
      new Option('--mutate', 'check that damaged programs are either compiled or refused').conflicts([
        'engine',
        'option',
      ]),
    )
    .option('--compile-every <n>', 'with --mutate, compile only one in n of the accepted programs', parseWholeNumber)
    .option('--seed <n>', 'the seed of the first program; each next one adds 1', parseWholeNumber, 1)
    .option('--count <n>', 'how many programs to try', parseWholeNumber, 1000)
    .addOption(new Option('--engine <names...>', 'compare the interpreter with only these').choices(engineNames))
    .option('--option <name[=value]>', 'set an internal option of the compiler (repeatable)', collect)
    .option('-o, --output <folder>', 'where to save the programs that fail', '.')
    .option('--keep-going', 'do not stop at the first mismatch')
    .option('--replay <file>', 'check a saved program instead of generating any')
    .action(fuzz);
}

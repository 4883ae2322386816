import { type Command, InvalidArgumentError, Option } from 'commander';
import { captureOutput, type InputStream, inputFrom } from '../../runtime/system/streams.ts';
import { completeSystem } from '../../runtime/system/system.ts';
import type { Executable, Launch } from '../formats/format.ts';
import { explained } from '../formats/input.ts';
import { hostWebAssembly } from '../support/host-wasm.ts';
import { ENGINE_NAMES, type EngineName, engineFor, type GuestEngine } from './shared/engines.ts';
import { CommandFailure } from './shared/failure.ts';
import { readStandardInput } from './shared/files.ts';
import { addGuestOptions, type Guest, type GuestFlags, loadGuest, supervising } from './shared/guest.ts';
import { printText } from './shared/terminal.ts';

interface BenchFlags extends GuestFlags {
  readonly engine?: EngineName;
  readonly time: number;
}

interface Trial {
  readonly launch: Launch;
  output(): string;
}

/** An engine with the program built. Each trial is a fresh instance, with the same input. */
interface Contestant {
  readonly name: string;
  startTrial(): Trial;
}

interface Timing {
  readonly name: string;
  readonly medianMs: number;
  readonly marginPercent: number;
  readonly runs: number;
}

const FEWEST_RUNS = 3;
const WARM_UP_SHARE = 0.25;

function parseSeconds(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('It must be a positive number.');
  return Number(text);
}

function lazyInput(content: () => Uint8Array): InputStream {
  let stream: InputStream | undefined;
  return {
    read(buffer: Uint8Array): number {
      stream ??= inputFrom(content());
      return stream.read(buffer);
    },
  };
}

/** The host may lack WebAssembly, or a feature that a module uses. */
function canRunAsWasm({ input, program }: Guest): boolean {
  if (program.native) return program.native() !== undefined;
  return hostWebAssembly() !== undefined && !input.format.needsHostHeap;
}

function enterContestants(guest: Guest, flags: BenchFlags): Contestant[] {
  const names = flags.engine ? [flags.engine] : ENGINE_NAMES.filter((name) => name !== 'wasm' || canRunAsWasm(guest));
  const engines = new Map<string, GuestEngine>(names.map((name) => [name, engineFor(guest, name, flags)]));
  const native = guest.program.native?.();
  if (native) engines.set('native', { build: () => native });
  // The input is read only if the program asks, so that one which does not never waits for it.
  let input: Uint8Array | undefined;
  const readInput = (): Uint8Array => {
    input ??= readStandardInput();
    return input;
  };
  return Array.from(engines, ([name, { build, translate }]) => {
    let executable: Executable | undefined;
    const startTrial = (): Trial => {
      const [stdout, stderr] = [captureOutput(), captureOutput()];
      const system = completeSystem({ ...guest.services, stdin: lazyInput(readInput), stdout, stderr });
      const connect = explained(guest.input, () => guest.program.prepare({ system, invoke: flags.invoke, translate }));
      executable ??= build();
      const output = (): string => [stdout, stderr].map((stream) => Buffer.from(stream.bytes()).toString('hex')).join();
      return { launch: connect(executable), output };
    };
    return { name, startTrial };
  });
}

/** Returns the exit status that all agree on. */
async function checkAgreement(contestants: readonly Contestant[]): Promise<number> {
  const outcomes: { name: string; status: number; output: string }[] = [];
  for (const { name, startTrial } of contestants) {
    const { launch, output } = startTrial();
    outcomes.push({ name, status: await launch(), output: output() });
  }
  const [first] = outcomes;
  const other = outcomes.find(({ status, output }) => status !== first.status || output !== first.output);
  if (!other) return first.status;
  const difference =
    other.status === first.status ? 'print different output' : `exit with ${first.status} and ${other.status}`;
  throw new CommandFailure(`the engines disagree: ${first.name} and ${other.name} ${difference}`);
}

/** Tinybench's own time limit leaves out the making of instances, so the warm-up decides how many runs there are. */
async function measure({ name, startTrial }: Contestant, seconds: number): Promise<Timing> {
  const warmUpEnd = performance.now() + 1000 * seconds * WARM_UP_SHARE;
  let lastRunMs = 0;
  let isAsync = false;
  do {
    const start = performance.now();
    const status = startTrial().launch();
    isAsync = status instanceof Promise;
    await status;
    lastRunMs = performance.now() - start;
  } while (performance.now() < warmUpEnd);

  const iterations = Math.max(FEWEST_RUNS, Math.round((1000 * seconds) / lastRunMs));
  const { Bench } = await import('tinybench');
  const bench = new Bench({ time: 0, iterations, warmup: false, throws: true });
  let trial: Trial;
  const beforeEach = (): void => {
    trial = startTrial();
  };
  const [{ result }] = await bench.add(name, () => trial.launch(), { async: isAsync, beforeEach }).run();
  if (result.state !== 'completed') throw new CommandFailure(`the measurement of ${name} did not complete`);
  return { name, medianMs: result.latency.p50, marginPercent: result.latency.rme, runs: result.latency.samplesCount };
}

function tabulate(timings: readonly Timing[]): string {
  const fastest = Math.min(...timings.map(({ medianMs }) => medianMs));
  const rows = timings.map(({ name, medianMs, marginPercent, runs }) => [
    name,
    medianMs.toFixed(medianMs < 1 ? 4 : 2),
    `±${marginPercent.toFixed(1)}%`,
    `${runs}`,
    (medianMs / fastest).toFixed(2),
  ]);
  const align = (cell: string, column: number): string => (column === 0 ? cell.padEnd(12) : cell.padStart(12));
  return [['engine', 'median ms', 'margin', 'runs', 'relative'], ...rows]
    .map((row) => `${row.map(align).join('')}\n`)
    .join('');
}

async function bench(file: string, operands: string[], flags: BenchFlags, command: Command): Promise<void> {
  const guest = loadGuest(file, operands, flags, command);
  const contestants = enterContestants(guest, flags);
  await supervising(guest, async () => {
    const status = await checkAgreement(contestants);
    const timings: Timing[] = [];
    for (const contestant of contestants) timings.push(await measure(contestant, flags.time));
    printText(tabulate(timings));
    if (contestants.length > 1) printText(`The engines agree on the output, and on the exit status ${status}.\n`);
  });
}

export function addBenchCommand(program: Command): void {
  const command = program
    .command('bench')
    .description("time compiled code, the interpreter and the host's own engine, and check that they agree")
    .addOption(new Option('--engine <name>', "time only this engine beside the host's own").choices(ENGINE_NAMES))
    .option('--time <seconds>', 'roughly how long to measure each engine', parseSeconds, 1);
  addGuestOptions(command).action(bench);
}

// Runs generated programs on the interpreter and on other engines, and compares what they do. It knows no format.

import type { Format, Program } from '../formats/format.ts';
import { hostWebAssembly, isHostWordingOf } from '../support/host-wasm.ts';
import { isStackOverflow } from '../support/stack-overflow.ts';
import { Choices } from './choices.ts';
import { type Engine, INTERPRETER } from './engines.ts';
import type { Fuzzer, Observation } from './fuzzer.ts';
import { observeOutput } from './observe-output.ts';
import { type Reduction, reduce } from './reduce.ts';

/** Assembly text, or a binary. */
export type Generated = string | Uint8Array;

export interface Mismatch {
  readonly kind: 'mismatch';
  readonly engine: Engine;
  /** Whether the engine, or the compiler behind it, threw something that is no guest's doing. */
  readonly isCrash: boolean;
  readonly description: string;
}

/** A run that exhausts the stack proves nothing, since the specifications do not say when that happens. */
export type Verdict = { readonly kind: 'agreed' | 'discarded' } | Mismatch;

export interface DriverOptions {
  readonly format: Format;
  readonly fuzzer: Fuzzer;
  readonly engines: readonly Engine[];
  /** Runs an action, and throws if it takes too long. Without it, a loop that was compiled wrongly may never end. */
  readonly withDeadline?: <Result>(action: () => Result) => Result;
}

const MAX_REDUCTION_RUNS = 3000;

/** How many observations before the first difference are shown, so that it can be found in the program. */
const CONTEXT = 2;

function show(observation: Observation | undefined, withDetail: boolean): string {
  if (observation === undefined) return 'nothing more';
  return withDetail && observation.detail !== undefined
    ? `${observation.fact}: ${observation.detail}`
    : observation.fact;
}

function isSameTrap(ours: Observation | undefined, hosts: Observation | undefined): boolean {
  if (ours?.detail === undefined || hosts?.detail === undefined) return false;
  return ours.fact === hosts.fact && isHostWordingOf(hosts.detail, ours.detail);
}

function firstDifference(expected: Observation[], actual: Observation[], engine: Engine): string | undefined {
  for (let index = 0; index < Math.max(expected.length, actual.length); index++) {
    const [wanted, got] = [expected, actual].map((list) => show(list[index], !engine.isNative));
    if (wanted === got || (engine.isWasm && isSameTrap(expected[index], actual[index]))) continue;
    const before = expected.slice(Math.max(0, index - CONTEXT), index).map(({ fact }) => `both: ${fact}`);
    return [...before, `${INTERPRETER.name}: ${wanted}`, `${engine.name}: ${got}`].join('\n');
  }
  return undefined;
}

export class Driver {
  /** By engine, how many programs it ran, and whatever the format counts. */
  readonly totals = new Map<string, Map<string, number>>();
  private readonly options: DriverOptions;

  constructor(options: DriverOptions) {
    this.options = options;
  }

  checkSeed(seed: number): Verdict {
    return this.check(this.options.fuzzer.generate(new Choices(seed)));
  }

  check(generated: Generated): Verdict {
    return this.compare(generated, this.options.engines, true);
  }

  /** The smallest program that can be found which fails on the same engine, and in the same way. */
  reduceSeed(seed: number, { engine, isCrash }: Mismatch): Reduction<Generated> & { readonly mismatch: Verdict } {
    const { fuzzer } = this.options;
    const choices = new Choices(seed);
    fuzzer.generate(choices);
    const judge = (candidate: Generated): Verdict =>
      this.compare(candidate, engine === INTERPRETER ? [] : [engine], false);
    const stillFails = (candidate: Generated): boolean => {
      const verdict = judge(candidate);
      return verdict.kind === 'mismatch' && verdict.engine === engine && verdict.isCrash === isCrash;
    };
    const reduction = reduce(choices.trace, (replayed) => fuzzer.generate(replayed), stillFails, MAX_REDUCTION_RUNS);
    return { ...reduction, mismatch: judge(reduction.program) };
  }

  private compare(generated: Generated, engines: readonly Engine[], isCounted: boolean): Verdict {
    const { format, fuzzer, withDeadline = (action) => action() } = this.options;
    let engine = INTERPRETER;
    const runAll = (): Verdict => {
      const bytes = this.toBinary(generated);
      const program = format.load([{ name: undefined, bytes }], fuzzer.settings ?? {});
      const expected = this.observe(program, engine, isCounted) as Observation[];
      for (engine of engines) {
        if (engine.isWasm && (format.needsHostHeap || hostWebAssembly() === undefined)) continue;
        if (engine.isNative && fuzzer.isHostDependent?.(bytes)) continue;
        const actual = this.observe(program, engine, isCounted);
        const description = actual && firstDifference(expected, actual, engine);
        if (description !== undefined) return { kind: 'mismatch', engine, isCrash: false, description };
      }
      return { kind: 'agreed' };
    };
    try {
      return withDeadline(runAll);
    } catch (error) {
      if (error instanceof StackExhausted) return { kind: 'discarded' };
      const description = `${engine.name}: ${error instanceof Error ? error.stack : String(error)}`;
      return { kind: 'mismatch', engine, isCrash: true, description };
    }
  }

  private toBinary(generated: Generated): Uint8Array {
    const { format, fuzzer } = this.options;
    if (typeof generated !== 'string') return generated;
    if (format.text === undefined) throw new Error(`${format.name} has no assembler`);
    return format.text.assemble(generated, fuzzer.settings ?? {}).bytes;
  }

  private observe(program: Program, engine: Engine, isCounted: boolean): Observation[] | undefined {
    const { observe = observeOutput } = this.options.fuzzer;
    const count = (what: string, amount = 1): void => {
      if (!isCounted) return;
      const totals = this.totals.get(engine.name) ?? new Map<string, number>();
      this.totals.set(engine.name, totals.set(what, (totals.get(what) ?? 0) + amount));
    };
    const executable = engine.build(program);
    if (executable === undefined) return undefined;
    count('programs');
    try {
      return observe({ program, executable, translate: engine.translate, count });
    } catch (error) {
      throw isStackOverflow(error) ? new StackExhausted() : error;
    }
  }
}

/** A guest's stack overflow, as opposed to one in the compiler. */
class StackExhausted extends Error {}

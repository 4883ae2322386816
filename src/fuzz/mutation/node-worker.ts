// The thread that examines mutants. It may be stopped at any time, so it keeps its place in shared memory.

import { parentPort, workerData } from 'node:worker_threads';
import type { Source } from '../../formats/identify.ts';
import { formatNamed } from '../../formats/registry.ts';
import { type Examination, examine } from './examine.ts';
import { Mutants } from './mutants.ts';

export interface Assignment {
  readonly format: string;
  readonly files: readonly Source[];
  /** Whether the files are to be examined as they are. Then a seed is a position among them. */
  readonly isReplay: boolean;
  readonly firstSeed: number;
  readonly count: number;
  /** Only the inputs whose seeds are multiples of this are compiled. */
  readonly compileEvery: number;
  /** One element: how many inputs have been begun. */
  readonly begun: Uint32Array;
}

/** What happened since the last report. */
export interface Report {
  readonly outcomes: readonly string[];
  readonly failure?: { readonly seed: number; readonly fault: string };
}

const OUTCOMES_PER_REPORT = 200;
const STACK_TRACE_LENGTH = 10;

const { format: name, files, isReplay, firstSeed, count, compileEvery, begun } = workerData as Assignment;
const format = formatNamed(name);
const fuzzer = await format.fuzzer?.();
const mutants = isReplay ? undefined : new Mutants(format, fuzzer, files);

const outcomes: string[] = [];

function report(failure?: Report['failure']): void {
  parentPort?.postMessage({ outcomes: outcomes.splice(0), failure } satisfies Report);
}

/** Stack traces would be much of the cost of a refusal, so only a fault is repeated to get one. */
function examineQuickly(input: Source, compiles: boolean): Examination {
  Error.stackTraceLimit = 0;
  const examination = examine(input, { format, fuzzer, compiles });
  if (examination.fault === undefined) return examination;
  Error.stackTraceLimit = STACK_TRACE_LENGTH;
  return { ...examination, fault: examine(input, { format, fuzzer, compiles }).fault ?? examination.fault };
}

for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const input = mutants?.at(seed) ?? files[seed];
  Atomics.add(begun, 0, 1);
  const { outcomes: more, fault } = examineQuickly(input, seed % compileEvery === 0);
  outcomes.push(...more);
  if (fault !== undefined) report({ seed, fault });
  else if (outcomes.length >= OUTCOMES_PER_REPORT) report();
}
report();

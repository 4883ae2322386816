// Examines mutants in another thread, so that one that hangs or fills the heap can be stopped and named.

import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Assignment, Report } from './node-worker.ts';

/** Named in package.json, because the build moves this file into the command's bundle. */
const WORKER_PATH = createRequire(import.meta.url).resolve('#mutation-worker');

const HEAP_MEGABYTES = 1024;

/** Of processor time, so that a busy machine fails nothing. */
const SECONDS_PER_INPUT = 2;

/** As on the main thread, where users' inputs are read. A worker's default is four times that. */
const STACK_MEGABYTES = 1;

const WATCH_MILLISECONDS = 100;

type Task = Omit<Assignment, 'begun'>;

/** Gives whether to go on. */
type OnReport = (report: Report) => boolean;

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Calls `onStuck` if the count stays at one input for too long. Gives the function that ends the watch. */
function watch(begun: Uint32Array, onStuck: () => void): () => void {
  let last = { begun: 0, time: 0 };
  const timer = setInterval(() => {
    const now = { begun: Atomics.load(begun, 0), time: processorSeconds() };
    if (now.begun === 0 || now.begun !== last.begun) last = now;
    else if (now.time - last.time > SECONDS_PER_INPUT) onStuck();
  }, WATCH_MILLISECONDS);
  return () => clearInterval(timer);
}

/** Gives how many inputs need no other worker. */
function runWorker(task: Task, onReport: OnReport): Promise<number> {
  const begun = new Uint32Array(new SharedArrayBuffer(Uint32Array.BYTES_PER_ELEMENT));
  const worker = new Worker(WORKER_PATH, {
    workerData: { ...task, begun } satisfies Assignment,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES, stackSizeMb: STACK_MEGABYTES },
  });
  return new Promise((resolve, reject) => {
    let done: number | undefined;
    const stop = (inputs: number): void => {
      done ??= inputs;
      worker.terminate();
    };
    const abandonInput = (outcome: string, fault: string): void => {
      if (done !== undefined) return;
      const inputs = Atomics.load(begun, 0);
      const goesOn = onReport({ outcomes: [outcome], failure: { seed: task.firstSeed + inputs - 1, fault } });
      stop(goesOn ? inputs : task.count);
    };
    const endWatch = watch(begun, () => abandonInput('hung', `it took over ${SECONDS_PER_INPUT} seconds`));
    worker.on('message', (report: Report) => {
      if (done === undefined && !onReport(report)) stop(task.count);
    });
    worker.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ERR_WORKER_OUT_OF_MEMORY') reject(error);
      else abandonInput('filled the heap', `it filled a heap of ${HEAP_MEGABYTES} MB`);
    });
    worker.on('exit', () => {
      endWatch();
      resolve(done ?? task.count);
    });
  });
}

export async function runCampaign(task: Task, onReport: OnReport): Promise<void> {
  for (let done = 0; done < task.count; ) {
    done += await runWorker({ ...task, firstSeed: task.firstSeed + done, count: task.count - done }, onReport);
  }
}

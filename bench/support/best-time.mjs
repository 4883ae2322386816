import { Bench } from 'tinybench';

/** The least time of one step, in milliseconds. A step that outlasts `seconds` runs once. */
export async function bestTime(step, seconds = 1) {
  const bench = new Bench({ time: 1000 * seconds, iterations: 1, warmup: false, throws: true });
  const [task] = await bench.add('step', step, { async: step.constructor.name === 'AsyncFunction' }).run();
  return task.result.latency.min;
}

// What the suites share: loading compiled code, and timing engines that must agree.
import { isDeepStrictEqual } from 'node:util';
import { compile } from '../../dist/src/index.js';
import { bestTime } from './best-time.mjs';

/** Compiles with default options, and loads the result as a user's program would. */
export function loadCompiled(input, options) {
  return import(`data:text/javascript,${encodeURIComponent(compile(input, options).code)}`);
}

/** Times each of `{ engine: step }`. Every engine's last step must give `expected`, or else what the first one gave. */
export async function timeEngines(name, steps, { seconds, expected } = {}) {
  const times = {};
  let reference = expected;
  for (const [engine, step] of Object.entries(steps)) {
    let result;
    times[engine] = await bestTime(() => {
      result = step();
    }, seconds);
    reference ??= result;
    if (result === undefined || !isDeepStrictEqual(result, reference)) {
      throw new Error(`${name}: ${engine} gives ${result}, not ${reference}`);
    }
  }
  return { name, times };
}

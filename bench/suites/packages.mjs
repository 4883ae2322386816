// Real packages on every engine, on this Node.
import { race, wantedWorkloads, withRematches } from '../packages/race.mjs';
import { GO, TUNED } from '../packages/workloads.mjs';

const SECONDS = { native: 2, compiled: 5, polyfill: 5, wasm2js: 5, polywasm: 5 };

function secondsFor(name) {
  // The host goes on optimising a large module for seconds, and the interpreter takes minutes to start the others.
  if (name in GO) return { ...SECONDS, native: 5 };
  return name in TUNED ? { ...SECONDS, interpreter: 0 } : SECONDS;
}

export function* measure(isWanted) {
  for (const name of wantedWorkloads(isWanted)) {
    const seconds = secondsFor(name);
    const { steps, firstResults } = race(name, seconds);
    const close = { native: seconds.native, compiled: seconds.compiled, polyfill: seconds.polyfill };
    const table = name in TUNED ? 'packages' : `packages-${name in GO ? 'go' : 'untuned'}`;
    yield { table, name, times: withRematches(steps, name, close, 1) };
    const { polyfill, polywasm, native } = firstResults;
    yield { table: 'first-result', name, times: { polyfill, polywasm, native } };
  }
}

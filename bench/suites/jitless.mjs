// Real packages under `node --jitless`. There the compiler is slow too, so esbuild's 14 MB are left out.
import { race, wantedWorkloads } from '../packages/race.mjs';
import { GO } from '../packages/workloads.mjs';

const SECONDS = { polyfill: 2, wasm2js: 2, '--no-jit': 2, compiled: 2 };

export function* measure(isWanted) {
  for (const name of wantedWorkloads(isWanted)) {
    if (!(name in GO)) yield { name, times: race(name, SECONDS, [process.execPath, '--jitless']).steps };
  }
}

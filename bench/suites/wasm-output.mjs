// Real packages on the host's WebAssembly, as they are and after passing through `--emit wasm`.
import { race, wantedWorkloads, withRematches } from '../packages/race.mjs';
import { GO } from '../packages/workloads.mjs';

const REMATCHES = 3;

export function* measure(isWanted) {
  for (const name of wantedWorkloads(isWanted)) {
    // The host goes on optimising a large module for seconds.
    const seconds = name in GO ? 6 : 2;
    const engines = { native: seconds, '--emit wasm': seconds };
    yield { name, times: withRematches(race(name, engines).steps, name, engines, REMATCHES) };
  }
}

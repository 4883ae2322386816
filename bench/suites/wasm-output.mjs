// Real packages on the host's WebAssembly, as they are and after passing through `--emit wasm`.
import { race, wantedWorkloads } from '../packages/race.mjs';

const SECONDS = { native: 3, '--emit wasm': 3 };
/** The two differ by less than the machine drifts, so they take turns. */
const ROUNDS = 5;

export function* measure(isWanted) {
  for (const name of wantedWorkloads(isWanted)) {
    const rounds = Array.from({ length: ROUNDS }, () => race(name, SECONDS).steps);
    const bestOf = (engine) => [engine, Math.min(...rounds.map((steps) => steps[engine]))];
    yield { name, times: Object.fromEntries(Object.keys(SECONDS).map(bestOf)) };
  }
}

// Real packages on the host's WebAssembly, as they are and after passing through `--emit wasm`.
import { race, wantedWorkloads, withRematches } from '../packages/race.mjs';

const SECONDS = { native: 2, '--emit wasm': 2 };
const REMATCHES = 3;

export function* measure(isWanted) {
  for (const name of wantedWorkloads(isWanted)) {
    yield { name, times: withRematches(race(name, SECONDS).steps, name, SECONDS, REMATCHES) };
  }
}

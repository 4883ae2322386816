// Real packages on the host's WebAssembly, as they are and after passing through `--emit wasm`.
import { race, wantedWorkloads } from '../packages/race.mjs';

const SECONDS = { native: 5, '--emit wasm': 5 };

export function* measure(isWanted) {
  for (const name of wantedWorkloads(isWanted)) {
    yield { name, times: race(name, SECONDS).steps };
  }
}

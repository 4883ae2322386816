// Real packages on Node 24 and on Bun, each against its own WebAssembly. esbuild does not settle in so few seconds.
import { join } from 'node:path';
import { installTools } from '../../scripts/tools.mjs';
import { race, wantedWorkloads } from '../packages/race.mjs';
import { GO } from '../packages/workloads.mjs';

const SECONDS = { native: 1, polyfill: 4 };

export function* measure(isWanted) {
  const { folder } = installTools('bench-hosts', ['node@24', 'bun@1']);
  for (const host of ['node', 'bun']) {
    const executable = join(folder, 'node_modules/.bin', host);
    for (const name of wantedWorkloads(isWanted)) {
      if (!(name in GO)) yield { table: `hosts-${host}`, name, times: race(name, SECONDS, [executable]).steps };
    }
  }
}

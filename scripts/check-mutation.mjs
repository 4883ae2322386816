// Runs `fuzz --mutate` on Node 24, whose verdicts on WebAssembly it compares with ours.
//   node scripts/check-mutation.mjs COUNT [FORMAT...]

import { spawnSync } from 'node:child_process';
import { FORMATS } from '../dist/src/formats/registry.js';
import { findFiles } from './find-files.mjs';
import { runChecks } from './run-checks.mjs';
import { installNode24 } from './tools.mjs';

const [count, ...names] = process.argv.slice(2);
if (count === undefined) throw new Error('usage: check-mutation.mjs COUNT [FORMAT...]');

const node = installNode24();

/** Real files, for what the generators do not write. They are larger, so they get a twentieth of the count. */
const FIXTURES = { bpf: ['fixtures/bpf', '.o'], dex: ['fixtures/dex', '.dex'], dis: ['fixtures/dis', '.dis'] };

function mutate(format, inputs, files) {
  const args = ['dist/src/cli/main.js', 'fuzz', '--mutate', '--format', format, '--count', `${inputs}`, ...files];
  const { status, stdout } = spawnSync(node, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  process.stdout.write(stdout);
  if (status !== 0) throw new Error(`it ended with status ${status}`);
  if (format === 'wasm' && !stdout.includes('verdicts equal')) throw new Error('no verdicts were compared');
}

const checks = {};
for (const format of names.length > 0 ? names : FORMATS.map(({ name }) => name)) {
  checks[format] = () => mutate(format, count, []);
  if (!(format in FIXTURES)) continue;
  const [folder, extension] = FIXTURES[format];
  const files = findFiles([folder], [extension]);
  checks[folder] = () => mutate(format, Math.ceil(count / 20), files);
}
await runChecks(checks);

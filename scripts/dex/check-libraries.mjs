// Checks that jzlib, jbzip2 and commons-codec, converted by D8, give the same bytes as under `java`. Needs a JDK and the
// three jars: see `findJars`.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runChecks } from '../run-checks.mjs';
import { convertWithJars, findJars } from './tools.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const linesFrom = (command, args) => execFileSync(command, args, { encoding: 'utf8' }).split('\n');

const folder = convertWithJars(here('Codecs.java'));
const expected = linesFrom('java', ['-cp', [join(folder, 'classes'), ...findJars()].join(delimiter), 'Codecs']);

const checkOn = (engine) => () => {
  const args = ['run', join(folder, 'classes.dex'), '--main', 'Codecs', '--engine', engine];
  assert.deepEqual(linesFrom(process.execPath, [here('../../dist/src/cli/main.js'), ...args]), expected);
};
await runChecks({ compiled: checkOn('js'), interpreted: checkOn('interpreter') });

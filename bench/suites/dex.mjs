// jzlib, jbzip2 and commons-codec, converted by D8, against our interpreter and against `java` on the same classes.
// Needs a JDK and the three jars: see `findJars`.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { interpret } from '../../dist/src/index.js';
import { convertWithJars, findJars } from '../../scripts/dex/tools.mjs';
import { loadCompiled, timeEngines } from '../support/measure.mjs';

const SECONDS = 1;

/** The length of each workload's text, in KiB. */
// biome-ignore format: a short list
const LENGTHS = {
  deflate: 64, inflate: 128, bzip2: 32, bunzip2: 64, 'base64-encode': 128, 'base64-decode': 128, crc32: 256,
  xxhash32: 256, 'murmur3-128': 256,
};

export async function* measure(isWanted) {
  const folder = convertWithJars(fileURLToPath(new URL('../dex/Workloads.java', import.meta.url)));
  const bytes = readFileSync(join(folder, 'classes.dex'));
  const classPath = [join(folder, 'classes'), ...findJars()].join(delimiter);
  const settings = { keep: ['Workloads.prepare', 'Workloads.run'] };
  const compiled = (await loadCompiled(bytes, { settings })).instantiate().exports.Workloads;
  const interpreted = interpret(bytes).instantiate().exports.Workloads;

  for (const name of Object.keys(LENGTHS).filter(isWanted)) {
    const length = 1024 * LENGTHS[name];
    const underJava = (seconds, ...flags) => {
      const args = [...flags, '-cp', classPath, 'Workloads', name, length, seconds];
      const [time, output] = execFileSync('java', args, { encoding: 'utf8' }).split(' ');
      return { time: Number(time), output: new Uint8Array(Buffer.from(output, 'base64')) };
    };
    const [warm, slow] = [underJava(SECONDS), underJava(SECONDS / 4, '-Xint')];
    const input = compiled.prepare(name, length);
    const steps = { compiled: () => compiled.run(name, input), interpreter: () => interpreted.run(name, input) };
    const { times } = await timeEngines(name, steps, { seconds: SECONDS, expected: warm.output });
    yield { name, times: { ...times, 'java -Xint': slow.time, java: warm.time } };
  }
}

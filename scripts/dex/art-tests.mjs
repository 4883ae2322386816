// Runs the tests of Android's runtime, interpreted and compiled. Needs a JDK.
// Usage: node scripts/dex/art-tests.mjs ART/test [NAME-PATTERN]
//
// A test counts if it is plain Java, passes under `java`, and calls nothing that the manual lists as left out.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { captureOutput } from '../../dist/runtime/system/streams.js';
import { completeSystem } from '../../dist/runtime/system/system.js';
import { compileModule } from '../../dist/src/compiler.js';
import { dex } from '../../dist/src/formats/dex/index.js';
import { convertToDex, filesUnder, QUICK_START, workFolder } from './tools.mjs';

const NEEDS_ANDROID =
  /loadLibrary|\b(?:dalvik|android|libcore)\.|sun\.misc|java\.io\.File|import art\.|java\.lang\.invoke/;
const IN_SCOPE =
  /^L(?:java\/(?:lang|util)\/[\w$]+|java\/io\/PrintStream|java\/lang\/reflect\/Array|java\/util\/function\/\w+);/;
const OUT_OF_SCOPE =
  /^Ljava\/lang\/(?:Thread\w*|Runtime|ClassLoader|Process\w*);|System;->(?:gc|runFinalization)|Object;->wait|Class;->(?:forName|newInstance|get\w*(?:Method|Field|Constructor|Annotation|Loader))/;

/** Tests that count and are known to fail, with the reason. */
const KNOWN_FAILURES = {
  '123-inline-execute2': 'it calls StrictMath, whose last bits the functions of a JavaScript host need not give',
};

const [suite, pattern = ''] = process.argv.slice(2);
if (suite === undefined || !existsSync(join(suite, '003-omnibus-opcodes'))) {
  console.error("usage: node scripts/dex/art-tests.mjs ART/test [NAME-PATTERN], where ART is a copy of Android's art");
  process.exit(2);
}
const builtFolder = (name) => join(workFolder, 'art', name);
const sourcesOf = (name) => filesUnder(join(suite, name, 'src'), '.java');
const expectedOutput = (name) => readFileSync(join(suite, name, 'expected-stdout.txt'), 'utf8');

function isPlainJava(name) {
  const folders = readdirSync(join(suite, name), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  if (folders.length !== 1 || folders[0].name !== 'src') return false;
  const withoutComments = (path) => readFileSync(path, 'utf8').replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
  return !sourcesOf(name).some((path) => NEEDS_ANDROID.test(withoutComments(path)));
}

function passesUnderJava(name) {
  const verdict = join(builtFolder(name), 'java.txt');
  if (!existsSync(verdict)) {
    const args = [...QUICK_START, '-Xmx256m', '-cp', join(builtFolder(name), 'classes'), 'Main'];
    const { status, stdout } = spawnSync('java', args, { encoding: 'utf8', timeout: 60_000, input: '' });
    writeFileSync(verdict, `${status === 0 && stdout === expectedOutput(name)}`);
  }
  return readFileSync(verdict, 'utf8') === 'true';
}

function isInScope(bytes) {
  const members = dex.disassemble(bytes, {}).match(/Ljava\/[\w/$]+;->[\w<>]+/g) ?? [];
  return members.every((member) => IN_SCOPE.test(member) && !OUT_OF_SCOPE.test(member));
}

const ENGINES = {
  compiled: (program) =>
    new Function(compileModule(program.lift({}), { module: 'function-body', verify: true }).code)(),
  interpreted: (program) => program.interpret(),
};

/** Gives what went wrong, if anything did. */
function runTest(name, bytes, engine) {
  const [stdout, stderr] = [captureOutput(), captureOutput()];
  try {
    const program = dex.load([{ name, bytes }], { main: 'Main' });
    const connect = program.prepare({ system: completeSystem({ args: [name], stdout, stderr }) });
    if (connect(ENGINES[engine](program))() !== 0) return stderr.text().split('\n')[0];
    return stdout.text() === expectedOutput(name) ? undefined : 'the output differs';
  } catch (error) {
    return `${error}`.split('\n')[0];
  }
}

const candidates = readdirSync(suite).filter((name) => /^\d+-/.test(name) && name.match(pattern) && isPlainJava(name));
const unbuilt = candidates.filter((name) => !existsSync(builtFolder(name)));
convertToDex(unbuilt.map((name) => ({ output: builtFolder(name), mode: 'debug', inputs: sourcesOf(name) })));
const tests = candidates
  .filter((name) => existsSync(join(builtFolder(name), 'classes.dex')))
  .map((name) => [name, readFileSync(join(builtFolder(name), 'classes.dex'))])
  .filter(([name, bytes]) => isInScope(bytes) && passesUnderJava(name));

process.exitCode = tests.length === 0 ? 1 : 0;
for (const engine of Object.keys(ENGINES)) {
  let passed = 0;
  for (const [name, bytes] of tests) {
    const fault = runTest(name, bytes, engine);
    if (fault === undefined) passed++;
    else console.log(`${engine}: ${name}: ${KNOWN_FAILURES[name] ?? `FAILED: ${fault}`}`);
    if (fault !== undefined && !(name in KNOWN_FAILURES)) process.exitCode = 1;
  }
  console.log(`${engine}: ${passed} of ${tests.length} passed`);
}

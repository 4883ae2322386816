// Runs the real programs of Beetle, SMite and Mit: interpreted, compiled ahead of time, and with run-time translation.
//   node scripts/check-forth.mjs FOLDER [PATTERN]
// docs/formats/forth-machines.md says which files the folder must have. PATTERN picks checks by name.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createMemoryFileSystem } from '../dist/runtime/files/memory-file-system.js';
import { captureOutput, inputFrom } from '../dist/runtime/system/streams.js';
import { createTranslator, interpret } from '../dist/src/index.js';
import { loadCompiled } from './engines.mjs';
import { runChecks } from './run-checks.mjs';

const [folder, pattern = ''] = process.argv.slice(2);
if (folder === undefined) throw new Error('usage: node scripts/check-forth.mjs FOLDER [PATTERN]');

/** The start of each file's SHA-256. */
const DIGESTS = {
  'beetle.img': '65e2be6f926e023d',
  'smite.img': '0ac521be110a13bf',
  'mit.img': '4e4385b87bf134fd',
  'tests.fs': 'a5189a8fc8a3b52e',
  'tests.fb': '3177cdb41f433b18',
  'mandelbrot.obj': 'ae64f49df20b8116',
  'mandelbrot.correct': '83a0aac65090b3b5',
};

const FORTHS = {
  beetle: { banner: 'pForth for Beetle v0.78\n(c) Reuben Thomas 1991-2016', echoes: true, newline: '\n' },
  smite: { banner: 'pForth for SMite v0.80\n(c) Reuben Thomas 1991-2018', newline: '\r\n' },
  mit: { banner: 'pForth v0.81 (platform: Mit)\n(c) Reuben Thomas 1991-2019', newline: '\r\n' },
};

/** Lines of input, and the answer to each. */
const DIALOGUES = {
  transcript: [
    ['2 3 + .', '5 ok'],
    [': SQ DUP * ; 7 SQ .', '49 ok'],
    [': K CREATE , DOES> @ ; 42 K X X .', '42 ok'],
    [": T 5 THROW ; ' T CATCH .", '5 ok'],
    ['-7 2 /MOD . .', '-4 1 ok'],
    ['FOO', 'FOO ?'],
  ],
  invalidation: [
    ['MARKER M : A 1 . ; A M', '1 ok'],
    ['MARKER M : A 2 . ; A M', '2 ok'],
    [': D DOES> @ . ; CREATE Z 9 , Z DROP D Z', '9 ok'],
  ],
  // Here the code has run often enough to be translated before it is overwritten.
  'invalidation of hot code': [
    ['MARKER M : A 0 30000 0 DO 1 + LOOP . ; A M', '30000 ok'],
    ['MARKER M : A 0 30000 0 DO 2 + LOOP . ; A M', '60000 ok'],
    [': D DOES> @ ; : H 30000 0 DO DUP EXECUTE DROP LOOP EXECUTE ;', 'ok'],
    ["CREATE Z 9 , ' Z H DROP D ' Z H .", '9 ok'],
  ],
};

function read(name) {
  const bytes = readFileSync(join(folder, name));
  assert(createHash('sha256').update(bytes).digest('hex').startsWith(DIGESTS[name]), `${name} is another file`);
  return bytes;
}

const files = Object.fromEntries(Object.keys(DIGESTS).map((name) => [name, read(name)]));
const modules = new Map();

function compiled(name) {
  if (!modules.has(name)) modules.set(name, loadCompiled(files[name]));
  return modules.get(name);
}

const ENGINES = {
  interpreted: (name, host) => interpret(files[name]).instantiate(host),
  'ahead of time': (name, host) => compiled(name).instantiate(host),
  translated: (name, host) => compiled(name).instantiate({ ...host, translator: createTranslator() }),
};

function run(engine, name, lines = []) {
  const stdout = captureOutput();
  const folders = { '/': createMemoryFileSystem({ 'tests.fs': files['tests.fs'], 'tests.fb': files['tests.fb'] }) };
  const stdin = inputFrom(lines.map((line) => `${line}\n`).join(''));
  const machine = ENGINES[engine](name, { args: [name], stdin, stdout, folders }).exports;
  const code = machine.run();
  assert.deepEqual([code, machine.exitStatus?.()], machine.exitStatus ? [128, 0] : [0, undefined]);
  return { output: stdout.text(), statistics: machine.statistics };
}

function checkDialogue(engine, machine, dialogue) {
  const { banner, echoes, newline } = FORTHS[machine];
  const answers = dialogue.map(([line, answer]) => `${echoes ? `${line} ` : ''}${answer}\n`);
  const expected = `${banner}\n\n${answers.join('')}${echoes ? 'BYE ' : ''}`.replaceAll('\n', newline);
  assert.equal(run(engine, `${machine}.img`, [...dialogue.map(([line]) => line), 'BYE']).output, expected);
}

/** The suite names each section as it starts it, and prints a complaint for each test that fails. */
function checkCoreTests(engine, machine) {
  const { output, statistics } = run(engine, `${machine}.img`, ['INCLUDE" tests.fs"', 'foobar', 'BYE']);
  assert.doesNotMatch(output, /INCORRECT RESULT|WRONG NUMBER OF RESULTS/);
  assert.match(output, /CORE WORDS.*RECEIVED: "foobar".*DICTIONARY SEARCH RULES\s+GDX is not unique ok/s);
  assert.equal(statistics.translated > 0, engine === 'translated');
}

const checks = {};
for (const machine of Object.keys(FORTHS)) {
  for (const engine of Object.keys(ENGINES)) {
    for (const [name, dialogue] of Object.entries(DIALOGUES)) {
      checks[`${machine}, ${engine}: ${name}`] = () => checkDialogue(engine, machine, dialogue);
    }
    checks[`${machine}, ${engine}: core tests`] = () => checkCoreTests(engine, machine);
  }
}
checks['Mandelbrot, ahead of time'] = () =>
  assert.equal(run('ahead of time', 'mandelbrot.obj').output, files['mandelbrot.correct'].toString());

const chosen = Object.entries(checks).filter(([name]) => new RegExp(pattern).test(name));
if (chosen.length === 0) throw new Error(`no check matches ${pattern}`);
await runChecks(Object.fromEntries(chosen));

// Runs Inferno's own programs, from echo up to its shell and its compiler, interpreted and compiled. What each should
// give is worked out here. The tree is only read.
//
//   node scripts/dis/ladder.mjs TREE [PATTERN]
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { createMemoryFileSystem } from '../../dist/runtime/files/memory-file-system.js';
import { createNodeFileSystem } from '../../dist/runtime/files/node-file-system.js';
import { captureOutput, inputFrom } from '../../dist/runtime/system/streams.js';
import { completeSystem } from '../../dist/runtime/system/system.js';
import { loadOnDemand } from '../../dist/src/compiler.js';
import { decodeModule } from '../../dist/src/formats/dis/decode.js';
import { dis } from '../../dist/src/formats/dis/index.js';

const [tree, pattern = ''] = process.argv.slice(2);
if (tree === undefined || !existsSync(join(tree, 'dis/sh.dis'))) throw new Error('usage: ladder.mjs INFERNO_TREE');

const FIXTURES = new URL('../../fixtures/dis/', import.meta.url);
const fixture = (name) => readFileSync(new URL(name, FIXTURES));
const SOURCES = readdirSync(FIXTURES).filter((name) => /\.[bm]$/.test(name));

const lines = (items) => items.map((item) => `${item}\n`).join('');
const fields = (text) => text.trim().split(/\s+/);

// More than a pipe holds, so that writers must wait.
const WORDS = Array.from({ length: 6000 }, (_, index) => `wörd${(index * 7919) % 1009}`);
const TEXT = lines(WORDS);

const FILES = {
  words: TEXT,
  old: 'a\nb\nc\n',
  new: 'a\nB\nc\n',
  'packed.gz': gzipSync(TEXT),
  'folder/one': '',
  'folder/two': '',
  'sieve.dis': fixture('sieve.dis'),
  ...Object.fromEntries(SOURCES.map((name) => [name, fixture(name)])),
};

const digestLine = (algorithm) => [createHash(algorithm).update(TEXT).digest('hex'), 'words'];

/** Each takes `run(program, ...args)`, which gives the output, and the files of the working folder. */
const ROWS = {
  echo: (run) => assert.equal(run('echo', 'a', 'é'), 'a é\n'),
  cat: (run) => assert.equal(run('cat', 'words'), TEXT),
  wc: (run) => assert.deepEqual(fields(run('wc', 'words')), ['6000', '6000', String(TEXT.length), 'words']),
  sieve: (run) =>
    assert.equal(
      run('math/sieve', '-a3', '50'),
      lines([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, '15 primes < 50']),
    ),
  xd: (run) => assert.deepEqual(fields(run('xd', 'old')), ['0000000', '610a620a', '630a0000', '0000006']),
  cal: (run) =>
    assert.match(run('cal', '2', '2000'), /February 2000\n.*\n {7}1 {2}2 {2}3 {2}4 {2}5\n[\s\S]*27 28 29\n/),
  sort: (run) => assert.equal(run('sort', 'words'), lines(WORDS.toSorted())),
  grep: (run) => assert.equal(run('grep', 'öRD|d1.7$', 'words'), lines(WORDS.filter((word) => /d1.7$/.test(word)))),
  sed: (run) => assert.equal(run('sed', 's/ö(r)/\\1o/', 'words'), TEXT.replaceAll('ör', 'ro')),
  diff: (run) => assert.equal(run.failing('diff', 'old', 'new'), '2c2\n< b\n---\n> B\n'),
  ls: (run) => assert.equal(run('ls', 'folder'), 'folder/one\nfolder/two\n'),
  md5sum: (run) => assert.deepEqual(fields(run('md5sum', 'words')), digestLine('md5')),
  sha1sum: (run) => assert.deepEqual(fields(run('sha1sum', 'words')), digestLine('sha1')),
  pi: (run) => assert.match(run('math/pi', '30').replace(/\s/g, ''), /^π≅3\.141592653589793238462643383279/),
  fc: (run) => assert.equal(Number(run('fc', '2', 'sqrt')), Math.SQRT2),
  calc: (run) => assert.equal(Number(run('calc', 'sqrt(2) * sin(1)')), Math.SQRT2 * Math.sin(1)),
  gzip(run, files) {
    run('gzip', 'words');
    assert.equal(gunzipSync(files.readFile('words.gz')).toString(), TEXT);
  },
  gunzip(run, files) {
    run('gunzip', 'packed.gz');
    assert.equal(Buffer.from(files.readFile('packed')).toString(), TEXT);
  },
  disdump(run) {
    const listed = run('disdump', 'sieve.dis').trim().split('\n');
    const expected = decodeModule(FILES['sieve.dis']).code.map(({ op }) => op);
    assert.deepEqual(
      listed.map((line) => fields(line)[0]),
      expected,
    );
  },
  limbo(run, files) {
    const sources = SOURCES.filter((name) => name.endsWith('.b'));
    run('limbo', '-I/module', ...sources);
    for (const name of sources.map((source) => source.replace(/b$/, 'dis'))) {
      assert.ok(fixture(name).equals(files.readFile(name)), `${name} differs from the fixture`);
    }
  },
  'sh pipeline': (run) => assert.equal(Number(run('sh', '-c', 'cat words | sort | uniq | wc -l')), new Set(WORDS).size),
  'sh script': (run) =>
    assert.equal(run('sh', '-c', 'load std; for i in `{cat old} {echo -n $i} > out; cat out folder/*'), 'abc'),
};

function runnerFor(translate, files) {
  const folders = { '/': files };
  for (const name of ['dis', 'module']) folders[`/${name}`] = createNodeFileSystem(join(tree, name));
  function start(expectedStatus, command, ...args) {
    const name = join(tree, `dis/${command}.dis`);
    const program = dis.load([{ name, bytes: readFileSync(name) }], {});
    const [stdout, stderr] = [captureOutput(), captureOutput()];
    const system = completeSystem({ args: [command, ...args], stdin: inputFrom(''), stdout, stderr, folders });
    const status = program.prepare({ system, translate })(translate?.(program.lift()) ?? program.interpret())();
    assert.equal(status, expectedStatus, stdout.text() + stderr.text());
    return stdout.text();
  }
  return Object.assign(start.bind(undefined, 0), { failing: start.bind(undefined, 1) });
}

const rows = Object.entries(ROWS).filter(([name]) => new RegExp(pattern).test(name));
if (rows.length === 0) throw new Error(`no row matches ${pattern}`);
for (const [engine, translate] of Object.entries({ interpreted: undefined, compiled: loadOnDemand })) {
  let passed = 0;
  for (const [name, check] of rows) {
    const files = createMemoryFileSystem(FILES);
    try {
      check(runnerFor(translate, files), files);
      passed++;
    } catch (error) {
      console.log(`${name}, ${engine}: ${error.message.slice(0, 600)}`);
      process.exitCode = 1;
    }
  }
  console.log(`${engine}: ${passed} of ${rows.length}`);
}

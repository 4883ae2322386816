// Checks SSM and Cm against their courses' own test files, byte for byte.
//   node scripts/course-corpus.mjs CORPUS    where CORPUS has the folders ssm/ and cm/

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { decodeSsm, spellSsmInstruction } from '../dist/runtime/ssm/instructions.js';
import { captureOutput } from '../dist/runtime/system/streams.js';
import { completeSystem } from '../dist/runtime/system/system.js';
import { loadProgram, readInput } from '../dist/src/formats/input.js';
import { decodeObjectFile } from '../dist/src/formats/ssm/object-file.js';
import { createEngines, INTERPRETER } from '../dist/src/fuzz/engines.js';

const [corpus] = process.argv.slice(2);
if (corpus === undefined) throw new Error('usage: node scripts/course-corpus.mjs CORPUS');

const ENGINES = [
  INTERPRETER,
  ...createEngines({ verify: true }).filter(({ name }) => /^(O0|optimised|wasm|wasm-O0)$/.test(name)),
];

const tallies = new Map();

function check(what, path, actual, expected) {
  const tally = tallies.get(what) ?? { passed: 0, total: 0 };
  const agrees = isDeepStrictEqual(actual, expected);
  tallies.set(what, { passed: tally.passed + Number(agrees), total: tally.total + 1 });
  if (agrees) return;
  console.error(`${path}: ${what}: mismatch`);
  process.exitCode = 1;
}

function stems(folder, extension, count) {
  const names = readdirSync(join(corpus, folder)).filter((name) => name.endsWith(extension));
  if (names.length < count) throw new Error(`expected ${count} ${extension} files in ${folder}, found ${names.length}`);
  return names.map((name) => join(corpus, folder, name.slice(0, -extension.length)));
}

const read = (name) => readInput([{ name, bytes: readFileSync(name) }], undefined, {});

function checkRuns(what, path, expectedPath) {
  const program = loadProgram(read(path));
  for (const engine of ENGINES) {
    const stdout = captureOutput();
    const status = program.prepare({ system: completeSystem({ stdout }) })(engine.build(program))();
    check(`${what}, ${engine.name}`, path, [status, Buffer.from(stdout.bytes())], [0, readFileSync(expectedPath)]);
  }
}

/** The course's assembler leaves junk in unused fields, which a listing does not show. */
function meaningOf(bytes) {
  const file = decodeObjectFile(bytes);
  return { ...file, text: file.text.map((word, address) => spellSsmInstruction(decodeSsm(word), address)) };
}

for (const stem of stems('ssm', '.bof', 14)) {
  const { format, binaries } = read(`${stem}.bof`);
  const [{ bytes }] = binaries;
  checkRuns('SSM traces', `${stem}.bof`, `${stem}.out`);
  check('SSM listings', stem, format.disassemble(bytes, {}), readFileSync(`${stem}.lst`, 'utf8'));
  check('SSM sources', stem, meaningOf(read(`${stem}.asm`).binaries[0].bytes), meaningOf(bytes));
}

for (const stem of stems('cm', '.exe', 12)) {
  const { format, binaries } = read(`${stem}.exe`);
  const [{ bytes }] = binaries;
  checkRuns('Cm outputs', `${stem}.exe`, `${stem}.out`);
  check('Cm round trips', stem, Buffer.from(format.text.assemble(format.disassemble(bytes, {}), {}).bytes), bytes);
}

for (const stem of stems('cm', '.lst', 1)) {
  check('Cm listings', stem, read(`${stem}.asm`).binaries[0].listing(), readFileSync(`${stem}.lst`, 'utf8'));
}

for (const [what, { passed, total }] of tallies) console.log(`${what}: ${passed} of ${total}`);

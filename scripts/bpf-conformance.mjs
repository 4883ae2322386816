// Runs the BPF conformance suite on the interpreter and on compiled code, in both byte orders where that is possible.
//
//   node scripts/bpf-conformance.mjs FOLDER
//
// The folder holds tests/ and negative/ of github.com/Alan-Jowett/bpf_conformance.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bpf } from '../dist/src/formats/bpf/index.js';
import { InputError } from '../dist/src/index.js';
import { ENGINES } from './engines.mjs';
import { findFiles } from './find-files.mjs';

/** A line `-- name` opens a section. */
function readSections(file) {
  const parts = readFileSync(file, 'utf8')
    .replace(/#.*/g, '')
    .split(/^-- *(.*?) *$/m);
  return Object.fromEntries(parts.flatMap((name, index) => (index % 2 === 1 ? [[name, parts[index + 1].trim()]] : [])));
}

const bytesOfHex = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));

function checkProgram({ asm, raw, mem = '', result }) {
  const { bytes } = bpf.text.assemble(asm, {});
  if (raw) assert.deepEqual(bytes, new Uint8Array(BigUint64Array.from(raw.split(/\s+/), BigInt).buffer));
  assert.deepEqual(bpf.text.assemble(bpf.disassemble(bytes, {}), {}).bytes, bytes, 'the disassembly differs');
  for (const [name, load] of Object.entries(ENGINES)) {
    const run = (program, settings) =>
      load(program, { format: 'bpf', settings }).instantiate().exports.programs.main.run(bytesOfHex(mem)).r0;
    assert.equal(run(bytes, {}), BigInt(result), `${name} gives another result`);
    const dependsOnByteOrder = /\b(?:ldx|st|lock|le\d|be\d)/.test(asm);
    if (!dependsOnByteOrder) assert.equal(run(asm, { bigEndian: true }), BigInt(result), `${name}, big-endian`);
  }
}

/** A file's name ends with the field that is at fault. */
function checkRefusal({ raw }, file) {
  const field = /-(\w+)\.data$/.exec(file)[1];
  const namesField = (error) => error instanceof InputError && error.reason.includes(`the ${field} field`);
  for (const load of Object.values(ENGINES)) assert.throws(() => load(bytesOfHex(raw), { format: 'bpf' }), namesField);
}

for (const [folder, check, verb] of [
  ['tests', checkProgram, 'passed'],
  ['negative', checkRefusal, 'were refused with the reason'],
]) {
  const files = findFiles([join(process.argv[2] ?? '', folder)], ['.data']);
  let passed = 0;
  for (const file of files) {
    try {
      check(readSections(file), file);
      passed++;
    } catch (error) {
      console.log(`${file}: ${error.message}`);
      process.exitCode = 1;
    }
  }
  console.log(`${passed} of ${files.length} programs ${verb} (${Object.keys(ENGINES).join(', ')})`);
}

// Checks that binary to text to binary gives an equivalent module.
//
//   node scripts/wasm-round-trip.mjs PATH...
//
// A path is a .wasm file, a .wast script, whose modules are all checked, or a folder to search for both.
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { InstructionCursor } from '../dist/src/formats/wasm/decode/cursor.js';
import { decodeModule } from '../dist/src/formats/wasm/decode/index.js';
import { assemble } from '../dist/src/formats/wasm/text/assemble.js';
import { disassemble } from '../dist/src/formats/wasm/text/disassemble.js';
import { directivesOf } from '../dist/src/formats/wasm/wast/run-script.js';
import { decodeText } from '../dist/src/support/text.js';
import { findFiles } from './find-files.mjs';

const NUMBER_FIELDS = ['index', 'secondIndex', 'low', 'high', 'align', 'lane', 'heapType'];
const OBJECT_FIELDS = ['vector', 'blockType', 'labels', 'catches', 'valueTypes', 'castFrom', 'castTo'];

/** Compares instructions and not bytes, because a number may be encoded with padding. */
function haveSameInstructions(first, second) {
  const [a, b] = [new InstructionCursor(first), new InstructionCursor(second)];
  while (!a.done && !b.done) {
    if (a.next() !== b.next() || NUMBER_FIELDS.some((field) => a[field] !== b[field])) return false;
    for (const field of OBJECT_FIELDS) {
      if (a[field] === b[field]) continue;
      if (!isDeepStrictEqual(a[field], b[field])) return false;
      b[field] = a[field];
    }
  }
  return a.done && b.done;
}

/** The module without what the text does not fix: offsets, and how locals and names are encoded. */
function essenceOf(bytes) {
  const { hasDataCount, startOffset, customSections, functionNames, ...module } = decodeModule(bytes);
  const expressions = [];
  const strip = (part) => {
    if (Array.isArray(part)) return part.map(strip);
    if (typeof part !== 'object' || part instanceof Uint8Array) return part;
    if ('bytes' in part && 'mode' in part) return [strip(part.mode), part.bytes];
    if ('bytes' in part) {
      expressions.push(part);
      return (part.locals ?? []).flatMap(({ count, type }) => new Array(count).fill(type));
    }
    return Object.entries(part).map(([key, value]) => key === 'offset' || [key, strip(value)]);
  };
  const structure = {
    fields: strip(module),
    names: new Map([...functionNames].filter(([index]) => index < module.functions.length)),
    custom: customSections.filter(({ name }) => name !== 'name').map(({ name, bytes }) => [name, bytes]),
  };
  return { structure, expressions };
}

function check(bytes) {
  const before = essenceOf(bytes);
  const after = essenceOf(assemble(disassemble(bytes)));
  if (!isDeepStrictEqual(before.structure, after.structure)) throw new Error('the structure differs');
  const changed = before.expressions.find((code, index) => !haveSameInstructions(code, after.expressions[index]));
  if (changed) throw new Error(`the code at byte ${changed.offset} differs`);
}

function* modulesIn(file) {
  const contents = readFileSync(file);
  if (!file.endsWith('.wast')) return yield [file, () => contents];
  for (const { line, read } of directivesOf(decodeText(contents))) {
    const directive = read();
    const command = directive.kind === 'assert_malformed' ? directive : (directive.command ?? directive);
    if (command.kind === 'module') yield [`${file}:${line}`, command.bytes];
  }
}

let [passed, failed] = [0, 0];
for (const file of findFiles(process.argv.slice(2), ['.wasm', '.wast'])) {
  for (const [place, bytes] of modulesIn(file)) {
    try {
      check(bytes());
      passed++;
    } catch (error) {
      console.log(`${place}: ${error.message}`);
      failed++;
    }
  }
}
console.log(`${passed} modules are equivalent, ${failed} are not`);
process.exitCode = failed === 0 && passed > 0 ? 0 : 1;

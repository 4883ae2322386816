// Runs the WebAssembly specification's scripts on the interpreter and on compiled code in each mode.
//
//   node scripts/wasm-conformance.mjs PATH...
//
// A path is a .wast file, or a folder of them, such as the core and legacy scripts of github.com/WebAssembly/testsuite.

import { readFileSync } from 'node:fs';
import { runScript } from '../dist/src/formats/wasm/wast/run-script.js';
import { interpret } from '../dist/src/index.js';
import { decodeText } from '../dist/src/support/text.js';
import { loadCompiled } from './engines.mjs';
import { findFiles } from './find-files.mjs';

/** How many assertions may fail, in the bits of a NaN alone, without --exact-nan. See docs/formats/wasm.md. */
const NAN_BIT_FAILURES = 198;

function compiler(options) {
  const load = (bytes) => loadCompiled(bytes, { ...options, format: 'wasm' });
  return { exactNan: options.exactNan === true, load };
}

const ENGINES = {
  interpreter: { exactNan: true, load: (bytes) => interpret(bytes, { format: 'wasm' }) },
  '--exact-nan': compiler({ exactNan: true }),
  '--exact-nan -O0': compiler({ exactNan: true, optimise: false }),
  default: compiler({}),
};

const files = findFiles(process.argv.slice(2), ['.wast']);
for (const [name, engine] of Object.entries(ENGINES)) {
  const counts = { passed: 0, failure: 0, 'nan-bits': 0, wording: 0 };
  for (const file of files) {
    const { passed, findings } = runScript(decodeText(readFileSync(file)), engine);
    counts.passed += passed;
    for (const { kind, line, message } of findings) {
      const verdict = kind === 'nan-bits' && engine.exactNan ? 'failure' : kind;
      counts[verdict]++;
      if (verdict === 'failure') console.log(`${file}:${line}: ${message}`);
    }
  }
  console.log(
    `${name}: ${files.length} scripts, ${counts.passed} passed (${counts.wording} with other wording), ` +
      `${counts['nan-bits']} failed in NaN bits only, ${counts.failure} failed otherwise`,
  );
  if (counts.failure > 0 || counts['nan-bits'] > NAN_BIT_FAILURES) process.exitCode = 1;
}

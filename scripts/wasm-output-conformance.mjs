// Runs the WebAssembly specification's scripts on the output of the WebAssembly back end, at both levels.
//
//   node scripts/wasm-output-conformance.mjs PATH...
//
// The paths are as for wasm-conformance.mjs. It needs all of WebAssembly 3.0, so an older Node starts Node 24.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { loadAsWasm } from '../dist/src/compiler.js';
import { wasm } from '../dist/src/formats/wasm/index.js';
import { runScript } from '../dist/src/formats/wasm/wast/run-script.js';
import { decodeText } from '../dist/src/support/text.js';
import { findFiles } from './find-files.mjs';
import { installNode24 } from './tools.mjs';

/** Directives that define a memory or a table larger than V8 allows. Each passes only if V8 refuses the original too. */
const REFUSED_BY_HOST = ['memory64.wast:8', 'memory64.wast:9', 'table.wast:9', 'table64.wast:9'];
const ALSO_REFUSED = 'the host refuses the original too';

if (Number.parseInt(process.versions.node, 10) < 24) {
  const node = installNode24();
  process.exit(spawnSync(node, process.argv.slice(1), { stdio: 'inherit' }).status ?? 1);
}

function engineAt(optimise) {
  const load = (bytes) => {
    const program = wasm.load([{ bytes }], {});
    try {
      return loadAsWasm(program.lift(), { optimise, verify: true });
    } catch (error) {
      throw WebAssembly.validate(bytes) ? error : new Error(ALSO_REFUSED);
    }
  };
  return { exactNan: true, runsOnHost: true, load };
}

const files = findFiles(process.argv.slice(2), ['.wast']);
for (const [name, engine] of Object.entries({ wasm: engineAt(true), 'wasm -O0': engineAt(false) })) {
  const counts = { passed: 0, refused: 0, failed: 0 };
  for (const file of files) {
    const { passed, findings } = runScript(decodeText(readFileSync(file)), engine);
    counts.passed += passed;
    for (const { line, message } of findings.filter(({ kind }) => kind !== 'wording')) {
      const isRefused = REFUSED_BY_HOST.includes(`${basename(file)}:${line}`) && message.endsWith(ALSO_REFUSED);
      counts[isRefused ? 'refused' : 'failed']++;
      if (!isRefused) console.log(`${file}:${line}: ${message}`);
    }
  }
  const { passed, refused, failed } = counts;
  console.log(`${name}: ${files.length} scripts, ${passed} passed, ${refused} refused by the host, ${failed} failed`);
  if (failed > 0) process.exitCode = 1;
}

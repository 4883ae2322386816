// How long `bytelift compile` takes on real modules, and how large its output is beside wasm2js's.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { transformSync } from 'esbuild';
import { pathOf, readPackageFile } from '../packages/install.mjs';
import { translateWithWasm2js } from '../packages/wasm2js.mjs';
import { WORKLOADS } from '../packages/workloads.mjs';
import { rounded } from '../support/table.mjs';

const CLI = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

function shippedSize(code) {
  return gzipSync(transformSync(code, { minify: true, format: 'esm' }).code, { level: 9 }).length;
}

export function* measure(isWanted) {
  for (const [name, { wasm }] of Object.entries(WORKLOADS)) {
    if (wasm === undefined || !isWanted(name)) continue;
    const bytes = readPackageFile(wasm);
    const startedAt = performance.now();
    const code = execFileSync(process.execPath, [CLI, 'compile', pathOf(wasm)], { maxBuffer: 2 ** 30 });
    const seconds = (performance.now() - startedAt) / 1000;
    const size = shippedSize(code);
    const peer = translateWithWasm2js(bytes);
    const figures = {
      'Wasm, KB': rounded(bytes.length / 1000),
      'compile, s': rounded(seconds),
      'MB/s': rounded(bytes.length / 1e6 / seconds),
      'minified and gzipped, KB': rounded(size / 1000),
      "times wasm2js's": peer ? `${rounded(size / shippedSize(`${peer};export { instantiate }`))}×` : '',
    };
    yield { name, figures };
  }
}

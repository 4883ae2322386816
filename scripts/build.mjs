// Builds dist/. The runtime goes first, because the compiler embeds it as text.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { splitRuntime } from './split-runtime.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));

function tsc(...args) {
  execFileSync(process.execPath, [join(typescript, 'bin/tsc'), ...args], { cwd: root, stdio: 'inherit' });
}

function embedRuntime(folder) {
  const target = join(root, 'src/backends/js/runtime.generated.ts');
  mkdirSync(dirname(target), { recursive: true });
  const pieces = JSON.stringify(splitRuntime(folder), null, 1);
  const type = '[name: string, needs: string[], code: string, bases: string[]][]';
  writeFileSync(target, `// Written by scripts/build.mjs.\nexport const runtimePieces: ${type} = ${pieces};\n`);
}

/** Node takes most of a second to load the command line as some 600 files, and a quarter of that as a few. */
function bundleCommandLine() {
  const folder = join(root, 'dist/src/cli');
  const main = join(folder, 'main.js');
  buildSync({
    entryPoints: [main],
    outdir: folder,
    allowOverwrite: true,
    bundle: true,
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  chmodSync(main, 0o755);
}

/** As one file it loads in half the time, and compiles a tenth faster until the engine has optimised it. */
function bundlePolyfill() {
  const polyfill = join(root, 'dist/src/polyfill/index.js');
  buildSync({
    entryPoints: [polyfill],
    outfile: polyfill,
    allowOverwrite: true,
    bundle: true,
    packages: 'external',
    format: 'esm',
  });
}

const transpiledRuntime = mkdtempSync(join(tmpdir(), 'bytelift-runtime-'));
try {
  tsc('-p', 'runtime/tsconfig.json', '--outDir', transpiledRuntime);
  embedRuntime(transpiledRuntime);
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  tsc();
  // What users bundle, such as WASI, is then of the same ES level as generated code.
  cpSync(transpiledRuntime, join(root, 'dist/runtime'), { recursive: true });
  bundleCommandLine();
  bundlePolyfill();
} catch (error) {
  // tsc has already printed its own errors.
  if (error.status === undefined) throw error;
  process.exitCode = 1;
} finally {
  rmSync(transpiledRuntime, { recursive: true });
}

// Builds dist/. The runtime goes first, because the compiler embeds it as text.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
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

const transpiledRuntime = mkdtempSync(join(tmpdir(), 'bytelift-runtime-'));
try {
  tsc('-p', 'runtime/tsconfig.json', '--outDir', transpiledRuntime);
  embedRuntime(transpiledRuntime);
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  tsc();
  // What users bundle, such as WASI, is then of the same ES level as generated code.
  cpSync(transpiledRuntime, join(root, 'dist/runtime'), { recursive: true });
} catch (error) {
  // tsc has already printed its own errors.
  if (error.status === undefined) throw error;
  process.exitCode = 1;
} finally {
  rmSync(transpiledRuntime, { recursive: true });
}
const cli = join(root, 'dist/src/cli/main.js');
if (existsSync(cli)) chmodSync(cli, 0o755);

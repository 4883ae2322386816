// Builds dist/. The runtime goes first, because the compiler embeds it as text.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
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

function embedRuntime() {
  const folder = mkdtempSync(join(tmpdir(), 'bytelift-runtime-'));
  try {
    tsc('-p', 'runtime/tsconfig.json', '--outDir', folder);
    const target = join(root, 'src/backends/js/runtime.generated.ts');
    mkdirSync(dirname(target), { recursive: true });
    const pieces = JSON.stringify(splitRuntime(folder), null, 1);
    const type = '[name: string, needs: string[], code: string][]';
    writeFileSync(target, `// Written by scripts/build.mjs.\nexport const runtimePieces: ${type} = ${pieces};\n`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

try {
  embedRuntime();
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  tsc();
} catch (error) {
  // tsc has already printed its own errors.
  if (error.status === undefined) throw error;
  process.exit(1);
}
const cli = join(root, 'dist/src/cli/main.js');
if (existsSync(cli)) chmodSync(cli, 0o755);

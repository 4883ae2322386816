// Runs the preview 1 programs of WebAssembly/wasi-testsuite (branch prod/testsuite-base).
//
//   node scripts/wasi-testsuite.mjs CHECKOUT [--engine js|interpreter|native] [--files node|memory]
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { captureOutput, createMemoryFileSystem, createWasi } from 'bytelift/wasi';
import { createNodeFileSystem } from 'bytelift/wasi/node';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { engine: { type: 'string', default: 'js' }, files: { type: 'string', default: 'node' } },
});

const engines = {
  native: (bytes, imports) => new WebAssembly.Instance(new WebAssembly.Module(bytes), imports),
  interpreter: async (bytes, imports) => (await import('bytelift')).interpret(bytes).instantiate(imports),
  async js(bytes, imports) {
    const { code } = (await import('bytelift')).compile(bytes);
    return (await import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`)).instantiate(imports);
  },
};

const fileSystems = {
  node(template, scratch) {
    cpSync(template, scratch, { recursive: true });
    return createNodeFileSystem(scratch);
  },
  memory(template) {
    const paths = readdirSync(template, { recursive: true }).filter((path) => statSync(join(template, path)).isFile());
    return createMemoryFileSystem(Object.fromEntries(paths.map((path) => [path, readFileSync(join(template, path))])));
  },
};

function findPrograms(checkout) {
  const folder = join(checkout, 'tests');
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  const isProgram = (path) => path.endsWith('.wasm') && path.split(sep).includes('wasm32-wasip1');
  return paths.filter(isProgram).map((path) => join(folder, path));
}

/** Returns what went wrong, if anything did. */
async function runProgram(path, scratch) {
  const configPath = path.replace(/wasm$/, 'json');
  const config = existsSync(configPath) ? JSON.parse(readFileSync(configPath, 'utf8')) : {};
  const folders = config.root ? { '/': fileSystems[options.files](join(dirname(path), config.root), scratch) } : {};
  const [stdout, stderr] = [captureOutput(), captureOutput()];
  const wasi = createWasi({ args: [basename(path), ...(config.args ?? [])], env: config.env, stdout, stderr, folders });
  try {
    const status = wasi.start(await engines[options.engine](readFileSync(path), wasi.imports));
    if (status !== (config.exit_code ?? 0)) return `exit status ${status}\n${stderr.text()}`;
  } catch (error) {
    return `${error}\n${stderr.text()}`;
  }
  return stdout.text() === (config.stdout ?? stdout.text()) ? undefined : `printed ${JSON.stringify(stdout.text())}`;
}

const programs = positionals.length === 1 ? findPrograms(positionals[0]) : [];
if (programs.length === 0 || !engines[options.engine] || !fileSystems[options.files]) {
  console.error('usage: wasi-testsuite.mjs CHECKOUT [--engine js|interpreter|native] [--files node|memory]');
  console.error('CHECKOUT is the branch prod/testsuite-base of WebAssembly/wasi-testsuite.');
  process.exit(2);
}

let failed = 0;
for (const path of programs.sort()) {
  const scratch = mkdtempSync(join(tmpdir(), 'bytelift-wasi-'));
  const fault = await runProgram(path, scratch).finally(() => rmSync(scratch, { recursive: true }));
  if (fault === undefined) continue;
  failed++;
  console.log(`${path}: ${fault}`);
}
console.log(`${programs.length - failed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;

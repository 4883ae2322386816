// Builds unmodified sql.js (Emscripten) and brotli-wasm (wasm-bindgen) with Vite, and runs them in Chromium under a
// content security policy that allows neither `eval` nor WebAssembly.
//
//   node scripts/check-browser.mjs PATH_TO_CHROMIUM

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import bytelift from 'bytelift/unplugin';
import { build } from 'vite';
import { runChecks } from './run-checks.mjs';
import { installTools } from './tools.mjs';

const STRICT_POLICY = "default-src 'self'";
const WASM_POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const CONTENT_TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };
const TEXT = 'to be or not to be, '.repeat(50);

const APPLICATION = `
import initSqlJs from 'sql.js';
import sqlUrl from 'sql.js/dist/sql-wasm-browser.wasm?url';
import brotliReady from 'brotli-wasm';

async function query() {
  const db = new (await initSqlJs({ locateFile: () => sqlUrl })).Database();
  db.create_function('triple', (n) => 3 * n);
  db.run('create table t as with recursive c(i) as (select 1 union all select i + 1 from c where i < 100) select i from c');
  return db.exec("select sum(i), triple(max(i)), printf('%.3f', avg(i)) from t")[0].values[0];
}

async function compress() {
  return Array.from((await brotliReady).compress(new TextEncoder().encode(${JSON.stringify(TEXT)})));
}

window.outcome = Promise.all([query().catch(String), compress().catch(String)]);
`;

const [executablePath] = process.argv.slice(2);
if (executablePath === undefined || !existsSync(executablePath)) {
  console.error('usage: check-browser.mjs PATH_TO_CHROMIUM');
  process.exit(2);
}

const tools = installTools('browser', ['playwright-core@1', 'sql.js@1.17.0', 'brotli-wasm@3.0.1']);
const root = mkdtempSync(join(tools.folder, 'site-'));
writeFileSync(join(root, 'index.html'), '<!doctype html><script type="module" src="./main.js"></script>');
writeFileSync(join(root, 'main.js'), APPLICATION);

async function buildSite(name, plugins) {
  await build({ root, plugins, configFile: false, logLevel: 'error', build: { outDir: name } });
  return join(root, name);
}

/** Returns the page's results, and the number of bytes of script that it fetched. */
async function visit(browser, site, policy) {
  let scriptBytes = 0;
  const server = createServer((request, response) => {
    const path = join(site, new URL(request.url, 'http://localhost').pathname);
    if (!CONTENT_TYPES[extname(path)] || !existsSync(path)) return response.writeHead(404).end();
    const content = readFileSync(path);
    if (path.endsWith('.js')) scriptBytes += content.length;
    response.writeHead(200, { 'Content-Type': CONTENT_TYPES[extname(path)], 'Content-Security-Policy': policy });
    response.end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  try {
    await page.goto(`http://127.0.0.1:${server.address().port}/index.html`, { timeout: 120_000 });
    const [row, compressed] = await page.evaluate(() => window.outcome);
    return { row, compressed, scriptBytes };
  } finally {
    await page.close();
    server.close();
  }
}

function assertWorks({ row, compressed }) {
  assert.deepEqual(row, [5050, 300, '50.500']);
  assert.ok(Array.isArray(compressed), compressed);
  assert.equal(brotliDecompressSync(Uint8Array.from(compressed)).toString(), TEXT);
}

const browser = await tools.require('playwright-core').chromium.launch({ executablePath });
try {
  await runChecks({
    async 'without the plugin, the page works only where WebAssembly is allowed'() {
      const site = await buildSite('plain', []);
      assertWorks(await visit(browser, site, WASM_POLICY));
      const { row, compressed } = await visit(browser, site, STRICT_POLICY);
      assert.match(row, /Content Security/i);
      assert.match(compressed, /Content Security/i);
    },

    async 'with the plugin, it works under the strict policy'() {
      assertWorks(await visit(browser, await buildSite('compiled', [bytelift.vite()]), STRICT_POLICY));
    },

    async 'with preferNative, the translation is fetched only under the strict policy'() {
      const site = await buildSite('either', [bytelift.vite({ preferNative: true })]);
      const [native, translated] = [await visit(browser, site, WASM_POLICY), await visit(browser, site, STRICT_POLICY)];
      assertWorks(native);
      assertWorks(translated);
      assert.ok(translated.scriptBytes > 10 * native.scriptBytes);
    },
  });
} finally {
  await browser.close();
  rmSync(root, { recursive: true });
}

import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { node } from '../processes.ts';

test('fetch, whose HTTP parser is Wasm, works without a JIT', async () => {
  const server = createServer((request, response) => response.end(`hello from ${request.url}`));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const script = `fetch('http://127.0.0.1:${server.address().port}/page').then((page) => page.text()).then(console.log)`;
  const run = (...flags: string[]) => promisify(execFile)(process.execPath, ['--jitless', ...flags, '-e', script]);
  await expect(run()).rejects.toThrow('WebAssembly is not defined');
  expect((await run('--import', 'bytelift/register')).stdout).toBe('hello from /page\n');
});

test("a host's own WebAssembly stays", () => {
  expect(node(['--import', 'bytelift/register', '-p', 'String(WebAssembly.validate)']).stdout).toContain(
    '[native code]',
  );
});

import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const CLI = resolve('dist/src/cli/main.js');

/** A host with neither WebAssembly nor `eval`. */
export const LOCKED_DOWN = [
  '--jitless',
  // Without this, older versions warn that --jitless implies it. Node 24 has no such flag.
  ...(Number.parseInt(process.versions.node, 10) < 24 ? ['--no-expose-wasm'] : []),
  '--disallow-code-generation-from-strings',
];

export function node(args: string[], options: SpawnSyncOptions = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { timeout: 60_000, ...options });
  return { status, stdout: stdout.toString(), stderr: stderr.toString() };
}

export function bytelift(args: string[], options: SpawnSyncOptions = {}) {
  return node([CLI, ...args], options);
}

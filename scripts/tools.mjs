// For the checks that need outside programs: installs npm packages beside the project, never in it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const TOOLS_FOLDER = process.env.BYTELIFT_TOOLS ?? join(tmpdir(), 'bytelift-tools');

/** Returns a folder that has the packages, and a `require` for them. It is kept for the next run. */
export function installTools(name, packages) {
  const folder = join(TOOLS_FOLDER, name);
  const receipt = join(folder, 'installed.txt');
  if (!existsSync(receipt) || readFileSync(receipt, 'utf8') !== packages.join('\n')) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
    execFileSync('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', ...packages], {
      cwd: folder,
      stdio: 'inherit',
    });
    writeFileSync(receipt, packages.join('\n'));
  }
  return { folder, require: createRequire(join(folder, 'index.js')) };
}

/** The path of a Node that has all of WebAssembly 3.0. */
export function installNode24() {
  return join(installTools('node', ['node@24']).folder, 'node_modules/node/bin/node');
}

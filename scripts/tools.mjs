// For the checks that need outside programs: installs npm packages beside the project, never in it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Returns a folder that has the packages, and a `require` for them. It is kept for the next run. */
export function installTools(name, packages) {
  const folder = join(process.env.BYTELIFT_TOOLS ?? join(tmpdir(), 'bytelift-tools'), name);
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

/** Runs each of `{ name: check }` in turn. A check fails by throwing. */
export async function runChecks(checks) {
  let failed = 0;
  for (const [name, check] of Object.entries(checks)) {
    try {
      await check();
      console.log(`ok: ${name}`);
    } catch (error) {
      failed++;
      console.log(`FAILED: ${name}\n${error.stack}`);
    }
  }
  console.log(`${Object.keys(checks).length - failed} passed, ${failed} failed`);
  process.exitCode = failed === 0 ? 0 : 1;
}

// What the plugin knows during one build, and what it does with each script and each of its own modules.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type MagicString from 'magic-string';
import { fingerprintOf } from '../../runtime/precompiled/fingerprint.ts';
import { InputError, UsageError } from '../support/errors.ts';
import { rewriteScript } from './rewrite.ts';
import { type Findings, scanScript } from './scan.ts';
import { findBeside, findFile, readModules, withSlashes } from './sources.ts';
import {
  type CodeOptions,
  checkModule,
  idOf,
  type Located,
  MODULE_ID,
  type ModuleRole,
  NAMESPACE_ID,
  writeNamespace,
  writeVirtualModule,
} from './virtual-modules.ts';

export interface Options extends CodeOptions {
  /** Modules that the plugin would not find by itself: files, scripts that hold them, or their bytes. */
  readonly modules?: readonly (string | Uint8Array)[];
  /** Files to leave out, by their paths: scripts that keep the host's `WebAssembly`, and modules that are never used. */
  readonly exclude?: RegExp;
}

export class Build {
  /** Bundlers run from the project's folder, unless their configuration names another. */
  root = process.cwd();
  readonly publicFiles: string[] = [];
  private readonly options: Options;
  /** By fingerprint. The first place where a module is seen stands for all, so that it is compiled once. */
  private readonly known = new Map<string, Located>();

  constructor(options: Options) {
    this.options = options;
  }

  isExcluded(path: string): boolean {
    return this.options.exclude !== undefined && withSlashes(path).search(this.options.exclude) >= 0;
  }

  private remember(located: Located): Located {
    const fingerprint = fingerprintOf(located.bytes);
    const first = this.known.get(fingerprint) ?? located;
    this.known.set(fingerprint, first);
    return first;
  }

  private readListed(entry: string | Uint8Array): Located[] {
    if (typeof entry !== 'string') return [{ path: join(this.root, 'listed.wasm'), bytes: entry }];
    const path = findFile(entry, this.root);
    if (path === undefined) throw new UsageError(`modules: cannot find "${entry}" from ${this.root}`);
    const modules = readModules(path);
    if (modules.length === 0) throw new UsageError(`modules: "${entry}" holds no WebAssembly that can be recognised`);
    return modules.map((bytes) => ({ path, bytes }));
  }

  private listed(): Located[] {
    const entries = [...(this.options.modules ?? []), ...this.publicFiles.filter((path) => !this.isExcluded(path))];
    return entries.flatMap((entry) => this.readListed(entry)).map((located) => this.remember(located));
  }

  /**
   * A string may only look like a module. One that exports nothing is a probe for a feature, and is left out so that the
   * glue chooses its plainest build, with no SIMD or threads. The glue gets a `CompileError` for either.
   */
  private mentioned({ mentions, embedded }: Findings, scriptPath: string, warn: (message: string) => void): Located[] {
    const files = [...new Set(mentions)].flatMap((text): Located[] => {
      const path = findBeside(text, scriptPath) ?? findFile(text, this.root);
      return path === undefined || this.isExcluded(path) ? [] : [{ path, bytes: readFileSync(path) }];
    });
    const candidates = [...files, ...embedded.map((bytes) => ({ path: scriptPath, bytes }))];
    return candidates.flatMap((located) => {
      try {
        const isProbe = checkModule(located).exports.length === 0 && located.path === scriptPath;
        return isProbe ? [] : [this.remember(located)];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (located.path !== scriptPath) warn(`not compiled: ${error.message}`);
        return [];
      }
    });
  }

  transform(
    code: string,
    scriptPath: string,
    warn: (message: string) => void,
    watch: (path: string) => void,
  ): MagicString | undefined {
    const findings = scanScript(code, scriptPath);
    const mentioned = this.mentioned(findings, scriptPath, warn);
    for (const { path } of mentioned) if (path !== scriptPath) watch(path);
    const redirects = findings.instanceImports.flatMap(({ text, start, end }) => {
      const path = findBeside(text, scriptPath);
      if (path === undefined || this.isExcluded(path)) return [];
      watch(path);
      return [{ start, end, id: idOf({ path, bytes: readFileSync(path) }, 'instance') }];
    });
    return rewriteScript(code, findings, { entries: mentioned.map((located) => idOf(located, 'entry')), redirects });
  }

  load(id: string): string {
    if (id === NAMESPACE_ID) return writeNamespace(this.listed(), this.options);
    const [, path, fingerprint, role] = MODULE_ID.exec(id) ?? [];
    const bytes =
      this.known.get(fingerprint)?.bytes ?? readModules(path).find((module) => fingerprintOf(module) === fingerprint);
    if (bytes === undefined) throw new UsageError(`${path} has changed; build again`);
    return writeVirtualModule({ path, bytes }, role as ModuleRole, this.options);
  }
}

// `bytelift/unplugin`: compiles the WebAssembly of a build ahead of time, for hosts that have neither Wasm nor `eval`.

import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createUnplugin, type UnpluginInstance, type UnpluginOptions } from 'unplugin';
import { fingerprintOf } from '../../runtime/precompiled/fingerprint.ts';
import { InputError, UsageError } from '../support/errors.ts';
import { rewriteScript } from './rewrite.ts';
import { type Findings, MAY_CONCERN_WASM, scanScript } from './scan.ts';
import { decodeEmbedded, findBeside, findFile, readModules } from './sources.ts';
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
  /** Modules that the plugin would not find by itself: files, scripts that hold them in Base64, or their bytes. */
  readonly modules?: readonly (string | Uint8Array)[];
  /** Files to leave out, by their paths: scripts that keep the host's `WebAssembly`, and modules that are never used. */
  readonly exclude?: RegExp;
}

const SCRIPT_ID = /\.([cm]?[jt]sx?|vue|svelte)(\?|$)/;

const OWN_FOLDERS = ['../../runtime/', '../'].map((path) => withSlashes(fileURLToPath(new URL(path, import.meta.url))));

function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

class Build {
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
    if (modules.length === 0) throw new UsageError(`modules: "${entry}" holds no WebAssembly in Base64`);
    return modules.map((bytes) => ({ path, bytes }));
  }

  private listed(): Located[] {
    const entries = [...(this.options.modules ?? []), ...this.publicFiles.filter((path) => !this.isExcluded(path))];
    return entries.flatMap((entry) => this.readListed(entry)).map((located) => this.remember(located));
  }

  /** A string may only look like a module, or be a probe for a feature. The glue then gets a `CompileError`. */
  private mentioned({ mentions }: Findings, scriptPath: string, warn: (message: string) => void): Located[] {
    const candidates = [...new Set(mentions)].flatMap((text): Located[] => {
      if (!/\.wasm(\?|$)/.test(text)) return decodeEmbedded(text).map((bytes) => ({ path: scriptPath, bytes }));
      const path = findBeside(text, scriptPath);
      return path === undefined || this.isExcluded(path) ? [] : [{ path, bytes: readFileSync(path) }];
    });
    return candidates.flatMap((located) => {
      try {
        checkModule(located);
        return [this.remember(located)];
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
  ): ReturnType<typeof rewriteScript> {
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

function listWasmFiles(folder: string): string[] {
  try {
    const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return names.filter((name) => name.endsWith('.wasm')).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function createPlugin(options: Options | undefined): UnpluginOptions {
  const build = new Build(options ?? {});
  const ownIds = new RegExp(`${MODULE_ID.source}|^${NAMESPACE_ID}$`);
  return {
    name: 'bytelift',
    resolveId: { filter: { id: ownIds }, handler: (id) => id },
    load: {
      filter: { id: ownIds },
      handler: (id) => ({ code: build.load(id), map: { version: 3, sources: [], names: [], mappings: '' } }),
    },
    transform: {
      filter: {
        id: { include: SCRIPT_ID, exclude: /\.bytelift-\w+\.js$|virtual-bytelift-namespace/ },
        code: MAY_CONCERN_WASM,
      },
      handler(code, id) {
        const path = resolve(id.replace(/^\0|\?.*/g, ''));
        if (build.isExcluded(path) || OWN_FOLDERS.some((folder) => withSlashes(path).startsWith(folder)))
          return undefined;
        const script = build.transform(
          code,
          path,
          (message) => this.warn(message),
          (file) => this.addWatchFile(file),
        );
        return (
          script && {
            code: script.toString(),
            map: script.generateMap({ source: id, hires: 'boundary', includeContent: true }),
          }
        );
      },
    },
    vite: {
      configResolved({ root, publicDir }) {
        build.root = root;
        build.publicFiles.push(...listWasmFiles(publicDir));
      },
    },
    webpack(compiler) {
      build.root = compiler.context;
    },
    esbuild: {
      config({ absWorkingDir }) {
        build.root = absWorkingDir ?? build.root;
      },
    },
  };
}

const bytelift: Pick<
  UnpluginInstance<Options | undefined, false>,
  'vite' | 'rollup' | 'esbuild' | 'webpack'
> = createUnplugin<Options | undefined, false>(createPlugin);

export default bytelift;

// `bytelift/unplugin`: compiles the WebAssembly of a build ahead of time, for hosts that have neither Wasm nor `eval`.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createUnplugin, type UnpluginInstance, type UnpluginOptions } from 'unplugin';
import { Build, type Options } from './build.ts';
import { MAY_CONCERN_WASM } from './scan.ts';
import { listWasmFiles, withSlashes } from './sources.ts';
import { MODULE_ID, NAMESPACE_ID } from './virtual-modules.ts';

export type { Options };

const SCRIPT_ID = /\.([cm]?[jt]sx?|vue|svelte)(\?|$)/;

const OWN_FOLDERS = ['../../runtime/', '../'].map((path) => withSlashes(fileURLToPath(new URL(path, import.meta.url))));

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

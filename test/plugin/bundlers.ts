// Builds `entry` in a folder with each bundler, for Node, into the folder's `out/main.mjs`.

import { join } from 'node:path';
import { promisify } from 'node:util';
import commonjs from '@rollup/plugin-commonjs';
import bytelift, { type Options } from 'bytelift/unplugin';
import { build as esbuild } from 'esbuild';
import { rollup } from 'rollup';
import { build as vite } from 'vite';
import webpack from 'webpack';

type Bundler = (folder: string, entry: string, options?: Options) => Promise<unknown>;

const NAMES = { entryFileNames: 'main.mjs', chunkFileNames: 'chunk-[hash].mjs' };

export const BUNDLERS: Record<string, Bundler> = {
  vite: (root, entry, options) =>
    vite({
      root,
      configFile: false,
      logLevel: 'error',
      plugins: [bytelift.vite(options)],
      ssr: { noExternal: true },
      build: { ssr: entry, outDir: 'out', sourcemap: true, rollupOptions: { output: NAMES } },
    }),

  async rollup(folder, entry, options) {
    const plugins = [bytelift.rollup(options), commonjs()];
    const bundle = await rollup({ input: join(folder, entry), plugins, external: /^node:/ });
    await bundle.write({ dir: join(folder, 'out'), sourcemap: true, ...NAMES });
  },

  esbuild: (absWorkingDir, entry, options) =>
    esbuild({
      absWorkingDir,
      entryPoints: { main: entry },
      plugins: [bytelift.esbuild(options)],
      outdir: 'out',
      outExtension: { '.js': '.mjs' },
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      sourcemap: true,
      logLevel: 'silent',
    }),

  async webpack(context, entry, options) {
    const stats = await promisify(webpack)({
      context,
      entry: `./${entry}`,
      plugins: [bytelift.webpack(options)],
      mode: 'production',
      optimization: { minimize: false },
      target: 'node20',
      devtool: 'source-map',
      experiments: { outputModule: true },
      output: { path: join(context, 'out'), module: true, filename: 'main.mjs' },
    });
    if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  },
};

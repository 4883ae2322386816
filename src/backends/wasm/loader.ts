// Writes the JavaScript that gives a binary the same `instantiate(host)` as the JavaScript back end's output.

import type { Loader } from '../../ir/module.ts';
import * as js from '../js/estree.ts';
import { linkRuntime } from '../js/link-runtime.ts';
import { type Packaging, packageAs } from '../js/module.ts';
import { print, verbatim } from '../js/print.ts';
import type { Binary } from './module.ts';

export interface LoaderOptions extends Packaging {
  /** The name of the binary's file, which lies beside the loader. Without one, the loader holds the binary. */
  readonly wasmFile: string | undefined;
}

/** How each kind of module that can name its neighbours compiles the file `$file`. */
const FROM_FILE: Partial<Record<Packaging['module'], string>> = {
  esm: `const $url = new URL(encodeURIComponent($file), import.meta.url);
const $module = await WebAssembly.compile(await $read());
async function $read() {
  // Bundlers for the browser leave alone a specifier that is not a literal.
  const files = "node:fs/promises";
  if ($url.protocol === "file:") return (await import(files)).readFile($url);
  const response = await fetch($url);
  if (!response.ok) throw new Error("cannot load " + $url + ": status " + response.status);
  return response.arrayBuffer();
}`,
  cjs: 'const $module = new WebAssembly.Module(require("node:fs").readFileSync(__dirname + "/" + $file));',
};

const FROM_TEXT = 'const $module = new WebAssembly.Module(unpackBytes($text));';

const LINK = 'const $link = (imports) => new WebAssembly.Instance($module, imports);';

export function canLoadFile(kind: Packaging['module']): boolean {
  return FROM_FILE[kind] !== undefined;
}

const text = (code: string): js.Statement => verbatim({ code, mappings: [] });

function writeCompilation(binary: Uint8Array, { module, wasmFile }: LoaderOptions): js.Statement[] {
  if (wasmFile !== undefined)
    return [...js.declare([['$file', js.string(wasmFile)]]), text(FROM_FILE[module] as string)];
  return [...js.declare([['$text', js.packed(binary)]]), text(FROM_TEXT)];
}

export function emitLoader({ bytes, traps }: Binary, loader: Loader | undefined, options: LoaderOptions): string {
  const needs = options.wasmFile === undefined ? ['unpackBytes'] : [];
  const callRuntime = (name: string, ...args: js.Expression[]): js.Expression => {
    needs.push(name);
    return js.call(js.identifier(name), args);
  };
  const host = js.identifier('$host');
  const link = traps ? callRuntime('withNamedTraps', js.identifier('$link'), js.json(traps)) : js.identifier('$link');
  const instance = loader ? callRuntime(loader.name, link, host, js.json(loader.description)) : js.call(link, [host]);
  const body = [
    text(linkRuntime(needs)),
    ...writeCompilation(bytes, options),
    text(LINK),
    js.functionDeclaration('instantiate', [host], [js.returning(instance)]),
  ];
  return print(packageAs(options, body), false).code;
}

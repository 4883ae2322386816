// From an IR module to its output. Nothing here knows which format the module came from.

import type { Instance } from '../runtime/instance.ts';
import type { FunctionOptions } from './backends/js/compile-function.ts';
import { compileLazily } from './backends/js/lazy-module.ts';
import { runtimeValue } from './backends/js/link-runtime.ts';
import { emitModule, type ModuleKind } from './backends/js/module.ts';
import type { Printed } from './backends/js/print.ts';
import { linkOnHost } from './backends/wasm/host.ts';
import { emitLoader } from './backends/wasm/loader.ts';
import { type Binary, emitBinary } from './backends/wasm/module.ts';
import type { IrModule, Json } from './ir/module.ts';
import { printFunction } from './ir/text/print.ts';
import { runPasses } from './passes/pass.ts';
import { OPTIMISATIONS } from './passes/pipeline.ts';

export interface CompilerOptions extends Partial<FunctionOptions> {
  readonly emit?: 'js' | 'ir';
  readonly module?: ModuleKind;
  /** The global that an `iife` defines. */
  readonly globalName?: string;
  /** For WebAssembly: the file from which the loader reads the binary. Without one, the loader holds it. */
  readonly wasmFile?: string;
  readonly onProgress?: (done: number, total: number) => void;
}

function functionOptions(options: CompilerOptions): FunctionOptions {
  const { optimise = true, exactNan = false, jit = true, verify = false, mappings = false, splitThreshold } = options;
  return { optimise, exactNan, jit, verify, mappings, splitThreshold };
}

function printModule(module: IrModule, options: FunctionOptions): string {
  const texts = module.functions.flatMap(({ build, name }, index) => {
    if (build === undefined) return [];
    const fn = build();
    runPasses(OPTIMISATIONS, fn, { ...options, module });
    return `${printFunction(fn, name === undefined ? `f${index}` : `${name.replace(/\W+/g, '_')}$${index}`)}\n`;
  });
  return texts.join('\n');
}

export function compileModule(module: IrModule, options: CompilerOptions = {}): Printed {
  if (options.emit === 'ir') return { code: printModule(module, functionOptions(options)), mappings: [] };
  const { module: kind = 'esm', globalName = 'bytelift', onProgress } = options;
  return emitModule(module, { ...functionOptions(options), module: kind, globalName, onProgress });
}

/**
 * Gives the function that makes instances in the standard way, ignoring any loader. Each of the module's functions is
 * compiled on its first call. Needs `new Function`.
 */
export function compileOnDemand(module: IrModule, options: CompilerOptions = {}): (imports: unknown) => Instance {
  return compileLazily(module, functionOptions(options));
}

/** The same, but gives what the compiled module would export, loader and all. */
export function loadOnDemand(
  module: IrModule,
  options: CompilerOptions = {},
): { instantiate(host?: object): Instance } {
  return withLoader(compileOnDemand(module, options), module);
}

function compileBinary(module: IrModule, options: CompilerOptions): Binary {
  return emitBinary(module, { ...functionOptions(options), onProgress: options.onProgress });
}

/** Gives a binary, and the JavaScript that loads it. */
export function compileToWasm(module: IrModule, options: CompilerOptions = {}): { wasm: Uint8Array; code: string } {
  const { module: kind = 'esm', globalName = 'bytelift', wasmFile } = options;
  const binary = compileBinary(module, options);
  return { wasm: binary.bytes, code: emitLoader(binary, module.loader, { module: kind, globalName, wasmFile }) };
}

/** Gives what that loader would export. Needs `new Function` if the module has a loader of its own. */
export function loadAsWasm(module: IrModule, options: CompilerOptions = {}): { instantiate(host?: object): Instance } {
  return withLoader(linkOnHost(compileBinary(module, options)), module);
}

function withLoader(link: (imports?: object) => Instance, { loader }: IrModule): { instantiate: typeof link } {
  if (loader === undefined) return { instantiate: link };
  const load = runtimeValue(loader.name) as (standard: typeof link, host: unknown, description: Json) => Instance;
  return { instantiate: (host) => load(link, host, loader.description) };
}

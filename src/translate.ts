// From a loaded program to all that `compile` writes: code, source map and declarations.

import { writeDeclarations } from './backends/js/declarations.ts';
import { type SourceMapInput, writeSourceMap } from './backends/js/source-map.ts';
import { canLoadFile } from './backends/wasm/loader.ts';
import { compileModule, compileToWasm } from './compiler.ts';
import type { Program } from './formats/format.ts';
import { explained, type Input, refuseWasmOutput } from './formats/input.ts';
import { originInFile } from './formats/placement.ts';
import { withFuel } from './passes/fuel.ts';
import { UsageError } from './support/errors.ts';
import { readInputSourceMap } from './support/input-source-map.ts';

export const EMIT_KINDS = ['js', 'wasm', 'ir'] as const;

export const MODULE_KINDS = ['esm', 'cjs', 'iife'] as const;

export interface SourceMapOptions {
  /** What the map calls the input. The default is the input's name. */
  readonly sourceUrl?: string;
  /** The input's own source map, which leads further back, and its place relative to the map that is written. */
  readonly inputMap?: { readonly json: string; readonly url: string };
}

export interface TranslateOptions {
  readonly emit?: (typeof EMIT_KINDS)[number];
  /** False is `-O0`. */
  readonly optimise?: boolean;
  readonly exactNan?: boolean;
  /** False tunes the code for a host that only interprets JavaScript. */
  readonly jit?: boolean;
  /** How much work each instance may do before it traps. */
  readonly fuel?: number;
  readonly module?: (typeof MODULE_KINDS)[number];
  /** The global that an `iife` defines. The default is `bytelift`. */
  readonly globalName?: string;
  readonly sourceMap?: boolean | SourceMapOptions;
  /** With `emit: 'wasm'`: the file, beside the loader, that will hold the binary. Without one, the loader holds it. */
  readonly wasmFile?: string;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface Translation {
  /** With `emit: 'wasm'`, this is the binary's loader. */
  readonly code: string;
  readonly wasm?: Uint8Array;
  /** The text of a `.d.ts`, if the code is JavaScript. */
  readonly declarations?: string;
  /** As JSON, if it was asked for. The code does not name it. */
  readonly map?: string;
}

function checkChoice(option: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new UsageError(`unknown ${option} "${value}"; choose from ${choices.join(', ')}`);
}

export function checkFuel(fuel: number | undefined): void {
  if (fuel === undefined || (Number.isSafeInteger(fuel) && fuel >= 0)) return;
  throw new UsageError(`fuel must be a whole number from 0 to ${Number.MAX_SAFE_INTEGER}, not ${String(fuel)}`);
}

/** Leads as far back as is known: to the original source, to the assembly text, or to the byte as a column. */
function traceOrigins({ binaries: [binary] }: Input, program: Program, options: SourceMapOptions): SourceMapInput {
  const { sourceUrl: source = binary.name ?? 'input', inputMap } = options;
  const earlier = inputMap && readInputSourceMap(inputMap.json, inputMap.url);
  return {
    originOf: (offset) =>
      earlier?.originOf(offset) ?? program.originOf?.(offset) ?? originInFile(binary, source, offset),
    contents: earlier?.contents ?? new Map(),
  };
}

export function translate(input: Input, program: Program, options: TranslateOptions): Translation {
  const {
    emit = 'js',
    module: kind = 'esm',
    globalName = 'bytelift',
    optimise,
    exactNan,
    jit,
    sourceMap,
    wasmFile,
    onProgress,
  } = options;
  checkFuel(options.fuel);
  checkChoice('kind of output', emit, EMIT_KINDS);
  checkChoice('kind of module', kind, MODULE_KINDS);
  if (!/^[A-Za-z_$][\w$]*$/.test(globalName))
    throw new UsageError(`the global's name "${globalName}" is no identifier`);
  if (sourceMap && emit !== 'js') throw new UsageError('only JavaScript has a source map');
  if (emit === 'wasm') refuseWasmOutput(input);
  if (wasmFile !== undefined && !canLoadFile(kind)) throw new UsageError(`an ${kind} cannot load a binary from a file`);
  const origins = sourceMap ? traceOrigins(input, program, sourceMap === true ? {} : sourceMap) : undefined;
  return explained(input, () => {
    const module = program.lift();
    const settings = {
      module: kind,
      globalName,
      optimise,
      exactNan,
      jit,
      onProgress,
      mappings: origins !== undefined,
    };
    const metered = withFuel(module, options.fuel);
    if (emit === 'ir') return { code: compileModule(metered, { ...settings, emit }).code };
    const declarations = writeDeclarations(module, kind === 'iife' ? globalName : undefined);
    if (emit === 'wasm') return { ...compileToWasm(metered, { ...settings, wasmFile }), declarations };
    const { code, mappings } = compileModule(metered, settings);
    return { code, declarations, map: origins && writeSourceMap(mappings, origins) };
  });
}

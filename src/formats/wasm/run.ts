// How the command line runs a module: as a WASI command, or by calling one export.

import type { Instance } from '../../../runtime/instance.ts';
import { exitStatusOf, runToExit } from '../../../runtime/system/errors.ts';
import { writeText } from '../../../runtime/system/streams.ts';
import { WASI_PARAMETERS, type WasiCallName } from '../../../runtime/wasi/signatures.ts';
import { createWasi } from '../../../runtime/wasi/wasi.ts';
import { type Import, typeToString } from '../../ir/types.ts';
import { InputError, listNames, UsageError } from '../../support/errors.ts';
import type { Executable, Launch, RunRequest } from '../format.ts';
import { canCrossToText, parseArgument, printResult } from './invoke-values.ts';
import type { WasmModule } from './module.ts';
import { functionSignature } from './signatures.ts';

const WASI_MODULE = 'wasi_snapshot_preview1';

function offsetOfImport(module: WasmModule, { kind, index }: Import): number {
  const spaces = {
    function: module.functions,
    table: module.tables,
    memory: module.memories,
    global: module.globals,
    tag: module.tags,
  };
  return spaces[kind][index].offset ?? 0;
}

function checkImport(module: WasmModule, entry: Import): void {
  const name = `${entry.kind} ${JSON.stringify(entry.module)} ${JSON.stringify(entry.name)}`;
  const place = { offset: offsetOfImport(module, entry) };
  if (entry.module !== WASI_MODULE || entry.kind !== 'function' || !Object.hasOwn(WASI_PARAMETERS, entry.name)) {
    const advice = 'the command line supplies only WASI preview 1; compile the module and pass the rest to instantiate';
    throw new InputError('unsupported', `missing import: ${name}: ${advice}`, place);
  }
  const { params, results } = functionSignature(module, entry.index);
  const declared = `[${params.map(typeToString).join(' ')}] -> [${results.map(typeToString).join(' ')}]`;
  const expected = `[${WASI_PARAMETERS[entry.name as WasiCallName]}] -> [${entry.name === 'proc_exit' ? '' : 'i32'}]`;
  if (declared !== expected) {
    throw new InputError('invalid', `incompatible import type: ${name} is ${expected}, not ${declared}`, place);
  }
}

function listFunctions(module: WasmModule): string {
  const names = module.exports.filter(({ kind }) => kind === 'function').map(({ name }) => JSON.stringify(name));
  if (names.length === 0) return 'it exports no function';
  return `it exports ${listNames(names)}`;
}

function findFunction(module: WasmModule, name: string): number | undefined {
  return module.exports.find((entry) => entry.name === name && entry.kind === 'function')?.index;
}

/** Returns what calls the function on an instance's exports, and gives the lines to print. */
function prepareCall(
  module: WasmModule,
  name: string,
  texts: readonly string[],
): (exports: Record<string, unknown>) => string[] {
  const quoted = JSON.stringify(name);
  const index = findFunction(module, name);
  if (index === undefined) throw new UsageError(`the module has no function ${quoted}; ${listFunctions(module)}`);
  const { params, results } = functionSignature(module, index);
  const opaque = [...params, ...results].find((type) => !canCrossToText(type));
  if (opaque)
    throw new UsageError(`${quoted} takes or gives a ${typeToString(opaque)}, which cannot pass to or from JavaScript`);
  if (texts.length !== params.length) {
    const expected = params.length === 0 ? 'no arguments' : `the arguments (${params.map(typeToString).join(', ')})`;
    throw new UsageError(`${quoted} takes ${expected}, but got ${texts.length}`);
  }
  const args = params.map((type, position) => parseArgument(texts[position], type));
  return (exports) => {
    const returned = (exports[name] as (...values: unknown[]) => unknown)(...args);
    const values = results.length > 1 ? (returned as unknown[]) : [returned];
    return results.map((type, position) => printResult(values[position], type));
  };
}

export function prepareRun(module: WasmModule, { system, invoke }: RunRequest): (executable: Executable) => Launch {
  for (const entry of module.imports) checkImport(module, entry);
  const isCommand = findFunction(module, '_start') !== undefined;
  if (invoke === undefined && !isCommand && module.start === undefined) {
    throw new UsageError(`the module has no "_start", so name a function with --invoke; ${listFunctions(module)}`);
  }
  const call = invoke === undefined ? undefined : prepareCall(module, invoke, system.args.slice(1));
  return (executable) => {
    const wasi = createWasi(system);
    let instance: Instance;
    try {
      instance = executable.instantiate(wasi.imports);
    } catch (error) {
      // The module's start function may exit.
      const status = exitStatusOf(error);
      return () => status;
    }
    if (!call && isCommand) return () => wasi.start(instance);
    return () =>
      runToExit(() => {
        wasi.initialize(instance);
        for (const line of call?.(instance.exports) ?? []) writeText(system.stdout, `${line}\n`);
      });
  };
}

// Modules with no code, which only export the functions that they import. Glue builds them as it runs, to give a
// JavaScript function a type and so a place in a table (Emscripten's `addFunction`), or to see if Wasm is there at all.

import { codeOf, exposeFunction } from '../functions.ts';
import { findImport, importFunction } from '../imports.ts';
import { createInstance } from '../instance.ts';
import { CompileError, type EngineModule } from '../js-api/engine.ts';
import { listSections, type SectionReader, WASM_HEADER } from '../js-api/sections.ts';
import { simpleSignatureKey } from '../js-api/tag.ts';
import type { Code, FunctionRecord, HostFunction, Lane } from '../records.ts';
import { intResults } from '../results.ts';
import { fromHost, toHost } from '../traps.ts';
import { internType, type ValueType } from '../types.ts';
import { laneCount, lanesFromHost, lanesToHost } from '../values.ts';

interface SimpleSignature {
  params: ValueType[];
  /** At most one. */
  results: ValueType[];
}

interface Forwarder {
  signatures: SimpleSignature[];
  imports: { module: string; name: string; kind: 'function'; signature: SimpleSignature }[];
  exports: { name: string; kind: 'function'; index: number }[];
}

const ForwarderSection = { type: 1, import: 2, export: 7 } as const;
const FUNCTION_TYPE_CODE = 0x60;
const FUNCTION_KIND_CODE = 0;

const SIMPLE_TYPES: Map<number, ValueType> = new Map<number, ValueType>([
  [0x7f, 'i32'],
  [0x7e, 'i64'],
  [0x7d, 'f32'],
  [0x7c, 'f64'],
  [0x70, { nullable: true, heap: 'func' }],
  [0x6f, { nullable: true, heap: 'extern' }],
]);

function notForwarder(): never {
  throw new CompileError('the module does more than forward functions');
}

function readSimpleSignature(reader: SectionReader): SimpleSignature {
  const readType = (): ValueType => SIMPLE_TYPES.get(reader.byte()) ?? notForwarder();
  if (reader.byte() !== FUNCTION_TYPE_CODE) notForwarder();
  const signature = { params: reader.vector(readType), results: reader.vector(readType) };
  return signature.results.length > 1 ? notForwarder() : signature;
}

function readFunctionIndex(reader: SectionReader, count: number): number {
  const index = reader.byte() === FUNCTION_KIND_CODE ? reader.unsigned() : count;
  return index < count ? index : notForwarder();
}

function readForwarderSection(forwarder: Forwarder, id: number, reader: SectionReader): void {
  const { signatures, imports } = forwarder;
  const kind = 'function';
  if (id === ForwarderSection.type) {
    forwarder.signatures = reader.vector(() => readSimpleSignature(reader));
  } else if (id === ForwarderSection.import) {
    forwarder.imports = reader.vector(() => {
      const [module, name] = [reader.name(), reader.name()];
      return { module, name, kind, signature: signatures[readFunctionIndex(reader, signatures.length)] };
    });
  } else if (id === ForwarderSection.export) {
    forwarder.exports = reader.vector(() => ({
      name: reader.name(),
      kind,
      index: readFunctionIndex(reader, imports.length),
    }));
  } else {
    notForwarder();
  }
}

function readForwarder(bytes: Uint8Array): Forwarder {
  if (WASM_HEADER.some((byte, index) => bytes[index] !== byte)) notForwarder();
  const forwarder: Forwarder = { signatures: [], imports: [], exports: [] };
  let lastId = 0;
  for (const { id, reader } of listSections(bytes)) {
    readForwarderSection(forwarder, id, reader);
    if (id <= lastId || reader.rest.length > 0) notForwarder();
    lastId = id;
  }
  const names = new Set(forwarder.exports.map(({ name }) => name));
  return names.size === forwarder.exports.length ? forwarder : notForwarder();
}

function enterForwarded({ params, results }: SimpleSignature, target: HostFunction): Code {
  return (...lanes) => {
    try {
      const returned = target(...params.map((type) => lanesToHost(type, lanes.splice(0, laneCount(type)))));
      // Converting an i64 leaves its high half in `intResults`, where the caller expects it.
      return results.length === 0 ? undefined : lanesFromHost(results[0], returned)[0];
    } catch (error) {
      throw fromHost(error);
    }
  };
}

function adaptForwarded({ params, results }: SimpleSignature, record: FunctionRecord): HostFunction {
  const wrapper: HostFunction = (...values) => {
    const lanes = ([] as Lane[]).concat(...params.map((type, index) => lanesFromHost(type, values[index])));
    try {
      const first = codeOf(record)(...lanes);
      return results.length === 0 ? undefined : lanesToHost(results[0], [first, intResults[0]]);
    } catch (error) {
      throw toHost(error);
    }
  };
  return Object.defineProperty(wrapper, 'length', { value: params.length });
}

function instantiateForwarder(
  { imports, exports }: Forwarder,
  host: object | undefined,
): ReturnType<typeof createInstance> {
  const functions = imports.map(({ module, name, signature }, index) =>
    importFunction(
      findImport(host, module, name),
      index,
      internType(simpleSignatureKey(signature.params, signature.results)),
      (target) => enterForwarded(signature, target),
      (record) => adaptForwarded(signature, record),
    ),
  );
  return createInstance(exports.map(({ name, index }) => [name, exposeFunction(functions[index])]));
}

/** Gives `undefined` for any other module. */
export function compileForwarder(bytes: Uint8Array): EngineModule | undefined {
  try {
    const forwarder = readForwarder(bytes);
    const { imports, exports } = forwarder;
    return { imports, exports, instantiate: (host) => instantiateForwarder(forwarder, host) };
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

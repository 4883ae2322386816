// The `WebAssembly` object of the JS API, and the two streaming functions of the Web API.

import { type ErrorClass, LinkError, RuntimeError } from '../errors.ts';
import type { Instance } from '../instance.ts';
import { hostTag } from '../tags.ts';
import { type CompileOptions, checkBuiltinImports, readCompileOptions } from './builtins.ts';
import { CompileError, type Engine } from './engine.ts';
import { Exception } from './exception.ts';
import { Global } from './global.ts';
import { Memory } from './memory.ts';
import {
  type BinarySource,
  checkImportObject,
  copyBinarySource,
  createInstanceClass,
  createModuleClass,
  type InstanceClass,
  initialiseModule,
  isModuleObject,
  type ModuleClass,
  prepareInstance,
} from './module.ts';
import { Table } from './table.ts';
import { exposeTag, Tag } from './tag.ts';

interface InstantiatedSource {
  module: object;
  instance: Readonly<Instance>;
}

/** The part of a `Response` that is needed. */
interface WasmResponse {
  readonly ok: boolean;
  readonly status: number;
  readonly headers: { get(name: string): string | null };
  arrayBuffer(): Promise<ArrayBuffer>;
}

type ResponseSource = WasmResponse | PromiseLike<WasmResponse>;

interface NamespaceOperations {
  validate(bytes: BinarySource, options?: CompileOptions): boolean;
  compile(bytes: BinarySource, options?: CompileOptions): Promise<object>;
  instantiate(bytes: BinarySource, imports?: object, options?: CompileOptions): Promise<InstantiatedSource>;
  instantiate(module: object, imports?: object): Promise<Readonly<Instance>>;
  compileStreaming(source: ResponseSource, options?: CompileOptions): Promise<object>;
  instantiateStreaming(source: ResponseSource, imports?: object, options?: CompileOptions): Promise<InstantiatedSource>;
  readonly JSTag: object;
}

export interface WebAssemblyNamespace extends NamespaceOperations {
  Module: ModuleClass;
  Instance: InstanceClass;
  Memory: typeof Memory;
  Table: typeof Table;
  Global: typeof Global;
  Tag: typeof Tag;
  Exception: typeof Exception;
  CompileError: ErrorClass;
  LinkError: ErrorClass;
  RuntimeError: ErrorClass;
}

async function readResponse(source: ResponseSource): Promise<ArrayBuffer> {
  const response = await source;
  if (typeof response?.arrayBuffer !== 'function' || !response.headers) throw new TypeError('expected a Response');
  const type = response.headers.get('Content-Type');
  if (!response.ok) throw new TypeError(`the response has the status ${response.status}`);
  if (type?.trim().toLowerCase() !== 'application/wasm') {
    throw new TypeError(`the response has the MIME type ${type}, not application/wasm`);
  }
  return response.arrayBuffer();
}

function createOperations(engine: Engine, modulePrototype: object, instancePrototype: object): NamespaceOperations {
  // In both, what comes before the `await` happens during the call, as the API requires.
  async function compileBytes(source: BinarySource, options: CompileOptions | undefined): Promise<object> {
    const bytes = copyBinarySource(source);
    const builtins = readCompileOptions(options);
    await engine.load?.(bytes);
    return initialiseModule(Object.create(modulePrototype), engine, bytes, builtins);
  }

  async function instantiateModule(module: object, imports: unknown): Promise<Readonly<Instance>> {
    const instantiate = await prepareInstance(module, imports);
    return instantiate(Object.create(instancePrototype));
  }

  async function instantiateBytes(
    source: BinarySource,
    imports: unknown,
    options: CompileOptions | undefined,
  ): Promise<InstantiatedSource> {
    checkImportObject(imports);
    const module = await compileBytes(source, options);
    return { module, instance: await instantiateModule(module, imports) };
  }

  // Methods, because they must not be constructors; with defaults, because `length` counts only what is required.
  const operations = {
    validate(source: BinarySource, options: CompileOptions = {}): boolean {
      const bytes = copyBinarySource(source);
      const builtins = readCompileOptions(options);
      try {
        checkBuiltinImports(engine.compile(bytes).imports, builtins);
        return true;
      } catch (error) {
        if (error instanceof CompileError) return false;
        throw error;
      }
    },

    compile(source: BinarySource, options: CompileOptions = {}): Promise<object> {
      return compileBytes(source, options);
    },

    instantiate(source: object, ...[imports, options]: [object?, CompileOptions?]): Promise<object> {
      if (isModuleObject(source)) return instantiateModule(source, imports);
      return instantiateBytes(source as BinarySource, imports, options);
    },

    compileStreaming(source: ResponseSource, options: CompileOptions = {}): Promise<object> {
      return readResponse(source).then((bytes) => compileBytes(bytes, options));
    },

    instantiateStreaming(
      source: ResponseSource,
      ...[imports, options]: [object?, CompileOptions?]
    ): Promise<InstantiatedSource> {
      return readResponse(source).then((bytes) => instantiateBytes(bytes, imports, options));
    },

    get JSTag(): object {
      return exposeTag(hostTag);
    },
  };
  return operations as NamespaceOperations;
}

export function createNamespace(engine: Engine): WebAssemblyNamespace {
  const Module = createModuleClass(engine);
  const Instance = createInstanceClass();
  const namespace = createOperations(engine, Module.prototype, Instance.prototype);
  const classes = { Module, Instance, Memory, Table, Global, Tag, Exception, CompileError, LinkError, RuntimeError };
  for (const [name, value] of Object.entries(classes)) {
    Object.defineProperty(namespace, name, { value, writable: true, configurable: true });
  }
  Object.defineProperty(namespace, Symbol.toStringTag, { value: 'WebAssembly', configurable: true });
  return namespace as WebAssemblyNamespace;
}

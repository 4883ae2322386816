// `WebAssembly.Module` and `WebAssembly.Instance`. Each namespace has its own pair, since a module belongs to an engine.

import { findImport } from '../imports.ts';
import type { Instance } from '../instance.ts';
import {
  builtinImport,
  type CompileOptions,
  checkBuiltinImports,
  type EnabledBuiltins,
  readCompileOptions,
} from './builtins.ts';
import type { Engine, EngineModule, ExportDescriptor, ImportDescriptor } from './engine.ts';
import { describeInterface, enumerateMembers } from './interface.ts';
import { copyCustomSections } from './sections.ts';

export type BinarySource = ArrayBufferLike | ArrayBufferView;

export interface ModuleClass {
  new (bytes: BinarySource, options?: CompileOptions): object;
  readonly prototype: object;
  imports(module: object): ImportDescriptor[];
  exports(module: object): ExportDescriptor[];
  customSections(module: object, name: string): ArrayBuffer[];
}

export interface InstanceClass {
  new (module: object, imports?: object): Readonly<Instance>;
  readonly prototype: object;
}

interface ModuleState {
  readonly bytes: Uint8Array;
  readonly builtins: EnabledBuiltins;
  readonly compiled: EngineModule;
}

const moduleStates: WeakMap<object, ModuleState> = new WeakMap();

const instanceExports: WeakMap<object, Instance['exports']> = new WeakMap();

function stateIn<State>(states: WeakMap<object, State>, wrapper: object, className: string): State {
  const state = states.get(wrapper);
  if (!state) throw new TypeError(`expected a WebAssembly.${className}`);
  return state;
}

export function isModuleObject(value: unknown): boolean {
  return moduleStates.has(value as object);
}

export function copyBinarySource(source: BinarySource): Uint8Array {
  const isView = ArrayBuffer.isView(source);
  // `instanceof` would refuse a buffer from another frame.
  if (!isView && !/^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(source))) {
    throw new TypeError('expected the bytes of a module, in an ArrayBuffer or a view of one');
  }
  // No view can be made of a detached buffer.
  if ((isView ? source.buffer : source).byteLength === 0) return new Uint8Array(0);
  return (
    isView ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength) : new Uint8Array(source)
  ).slice();
}

export function initialiseModule(
  wrapper: object,
  engine: Engine,
  bytes: Uint8Array,
  builtins: EnabledBuiltins,
): object {
  const compiled = engine.compile(bytes);
  checkBuiltinImports(compiled.imports, builtins);
  moduleStates.set(wrapper, { bytes, builtins, compiled });
  return wrapper;
}

export function checkImportObject(imports: unknown): void {
  if (imports !== undefined && Object(imports) !== imports) throw new TypeError('the imports must be an object');
}

/** Reads the imports now, and returns the step that instantiates with them. */
export function prepareInstance(module: object, imports: unknown): (wrapper: object) => Readonly<Instance> {
  const { compiled, builtins } = stateIn(moduleStates, module, 'Module');
  checkImportObject(imports);
  const values: Record<string, Record<string, unknown>> = Object.create(null);
  for (const entry of compiled.imports) {
    values[entry.module] ||= Object.create(null);
    values[entry.module][entry.name] =
      builtinImport(entry, builtins) ?? findImport(imports, entry.module, entry.name).value;
  }
  return (wrapper) => {
    instanceExports.set(wrapper, compiled.instantiate(values).exports);
    return wrapper as Instance;
  };
}

export function createModuleClass(engine: Engine): ModuleClass {
  class Module {
    constructor(bytes: BinarySource, options: CompileOptions = {}) {
      initialiseModule(this, engine, copyBinarySource(bytes), readCompileOptions(options));
    }

    static imports(wrapper: object): ImportDescriptor[] {
      const { compiled, builtins } = stateIn(moduleStates, wrapper, 'Module');
      const fromHost = compiled.imports.filter((entry) => builtinImport(entry, builtins) === undefined);
      return fromHost.map(({ module, name, kind }) => ({ module, name, kind }));
    }

    static exports(wrapper: object): ExportDescriptor[] {
      return stateIn(moduleStates, wrapper, 'Module').compiled.exports.map(({ name, kind }) => ({ name, kind }));
    }

    static customSections(wrapper: object, name: string): ArrayBuffer[] {
      const { bytes } = stateIn(moduleStates, wrapper, 'Module');
      // biome-ignore lint/complexity/noArguments: a missing name is an error, but `undefined` is a name
      if (arguments.length < 2) throw new TypeError('expected the name of a section');
      return copyCustomSections(bytes, `${name}`);
    }
  }
  enumerateMembers(Module);
  return describeInterface('Module', Module);
}

export function createInstanceClass(): InstanceClass {
  class InstanceObject {
    constructor(module: object, ...imports: [object?]) {
      prepareInstance(module, imports[0])(this);
    }

    get exports(): Instance['exports'] {
      return stateIn(instanceExports, this, 'Instance');
    }
  }
  return describeInterface('Instance', InstanceObject);
}

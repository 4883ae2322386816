// What lies behind a `WebAssembly` namespace: the compiler itself, or a list of modules compiled ahead of time.

import { type ErrorClass, errorClass } from '../errors.ts';
import type { Instance } from '../instance.ts';

export const CompileError: ErrorClass = errorClass('CompileError');

export interface ExportDescriptor {
  name: string;
  kind: 'function' | 'table' | 'memory' | 'global' | 'tag';
}

export interface ImportDescriptor extends ExportDescriptor {
  module: string;
}

export interface TypedImport extends ImportDescriptor {
  /** As text, for an import that a builtin or a string constant could supply (see `builtins.ts`). */
  type?: string;
}

export interface ModuleShape {
  readonly imports: readonly TypedImport[];
  readonly exports: readonly ExportDescriptor[];
}

export interface EngineModule extends ModuleShape {
  instantiate(imports?: object): Instance;
}

export interface Engine {
  /** Throws a `CompileError` for bytes that it cannot run. The bytes are the engine's to keep. */
  compile(bytes: Uint8Array): EngineModule;
  /** Fetches what `compile` will need for these bytes. Only the asynchronous functions can wait for it. */
  load?(bytes: Uint8Array): Promise<void>;
}

// The JS API without the compiler, for bundles: it finds, by its bytes, a module that the plugin compiled beforehand.

import { CompileError, type EngineModule } from '../js-api/engine.ts';
import { createNamespace, type WebAssemblyNamespace } from '../js-api/namespace.ts';
import { WASM_HEADER } from '../js-api/sections.ts';
import { fingerprintOf } from './fingerprint.ts';
import { compileForwarder } from './forwarder.ts';

/** A module, or what fetches it. */
type Precompiled = EngineModule | (() => Promise<EngineModule>);

const precompiledModules: Map<string, Precompiled> = new Map();

export function registerPrecompiled(fingerprint: string, module: Precompiled): void {
  if (!precompiledModules.has(fingerprint)) precompiledModules.set(fingerprint, module);
}

function refuseUnknownBytes(bytes: Uint8Array): never {
  if (WASM_HEADER.slice(0, 4).some((byte, index) => bytes[index] !== byte)) {
    throw new CompileError('magic header not detected: these bytes are not WebAssembly; did a request for it fail?');
  }
  throw new CompileError(
    `this module of ${bytes.length} bytes was not compiled with the bundle; ` +
      'list its file, or its bytes, in the `modules` option of bytelift/unplugin',
  );
}

function findPrecompiled(bytes: Uint8Array): EngineModule {
  const module = precompiledModules.get(fingerprintOf(bytes)) ?? compileForwarder(bytes) ?? refuseUnknownBytes(bytes);
  if (typeof module !== 'function') return module;
  throw new CompileError(
    "this module's JavaScript is loaded on demand, so it must first pass through WebAssembly.compile or " +
      'WebAssembly.instantiate; or turn off the `preferNative` option of bytelift/unplugin',
  );
}

async function loadPrecompiled(bytes: Uint8Array): Promise<void> {
  const fingerprint = fingerprintOf(bytes);
  const module = precompiledModules.get(fingerprint);
  if (typeof module === 'function') precompiledModules.set(fingerprint, await module());
}

export const precompiledNamespace: WebAssemblyNamespace = createNamespace({
  compile: findPrecompiled,
  load: loadPrecompiled,
});

/** The host's own WebAssembly, if it is there and a content security policy does not forbid it. */
export function usableNativeNamespace(): WebAssemblyNamespace | undefined {
  try {
    const { WebAssembly: native } = globalThis as unknown as { WebAssembly: WebAssemblyNamespace };
    new native.Module(Uint8Array.from(WASM_HEADER));
    return native;
  } catch {
    return undefined;
  }
}

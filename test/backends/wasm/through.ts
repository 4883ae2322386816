import { compileToWasm } from '../../../src/compiler.ts';
import { wasm } from '../../../src/formats/wasm/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';

export function lift(source: string | Uint8Array) {
  return wasm.load([{ name: undefined, bytes: typeof source === 'string' ? assemble(source) : source }], {}).lift();
}

/** The binary that the back end makes of a module. */
export function through(source: string | Uint8Array, options = {}) {
  return compileToWasm(lift(source), { verify: true, wasmFile: 'unused.wasm', ...options }).wasm;
}

export function exportsOf(bytes: Uint8Array, imports = {}) {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports;
}

export function textOf(bytes: Uint8Array) {
  return wasm.disassemble(bytes, {});
}

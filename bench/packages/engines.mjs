// Each engine gives an object to stand in for `WebAssembly`, and loads nothing that another needs.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { importPackage } from './install.mjs';

const fromBuild = (path) => import(`../../dist/${path}`);

/** The JS API around a function from bytes to something with `instantiate`. */
async function namespaceAround(load) {
  const { createNamespace } = await fromBuild('runtime/js-api/namespace.js');
  const { decodeModule } = await fromBuild('src/formats/wasm/decode/index.js');
  const { shapeOfModule } = await fromBuild('src/formats/wasm/shape.js');
  const library = await fromBuild('src/index.js');
  const compile = (bytes) => ({ ...shapeOfModule(decodeModule(bytes)), instantiate: load(library, bytes).instantiate });
  return createNamespace({ compile });
}

function aheadOfTime(options) {
  return namespaceAround(({ compile }, bytes) => {
    const exports = {};
    new Function('exports', compile(bytes, { ...options, module: 'cjs' }).code)(exports);
    return exports;
  });
}

const MAX_GROWTH = 1.15;

/** Compiles in another process, because the compiler's heap would slow this one's collections. */
function passThrough(source) {
  const input = ArrayBuffer.isView(source) ? source : new Uint8Array(source);
  const cli = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
  const output = execFileSync(process.execPath, [cli, 'compile', '-', '--emit', 'wasm'], { input, maxBuffer: 1 << 30 });
  if (output.length > MAX_GROWTH * input.byteLength)
    throw new Error(`${input.byteLength} bytes became ${output.length}`);
  return output;
}

/** The host's own namespace, given each module as the WebAssembly back end writes it. */
function asWasm(host) {
  const instantiate = (source, imports) =>
    host.instantiate(source instanceof host.Module ? source : passThrough(source), imports);
  return Object.create(host, {
    Module: { value: new Proxy(host.Module, { construct: (Module, [source]) => new Module(passThrough(source)) }) },
    compile: { value: (source) => host.compile(passThrough(source)) },
    instantiate: { value: instantiate },
    compileStreaming: { value: undefined },
    instantiateStreaming: { value: undefined },
  });
}

export const ENGINES = {
  native: () => WebAssembly,
  compiled: () => aheadOfTime({}),
  '--no-jit': () => aheadOfTime({ jit: false }),
  '--emit wasm': () => asWasm(WebAssembly),
  polyfill: async () => (await fromBuild('src/polyfill/index.js')).WebAssembly,
  wasm2js: async () => (await import('./wasm2js.mjs')).WebAssembly,
  polywasm: async () => (await importPackage('polywasm/index.js')).WebAssembly,
  interpreter: () => namespaceAround(({ interpret }, bytes) => interpret(bytes)),
};

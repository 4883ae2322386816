// Each engine gives an object to stand in for `WebAssembly`, and loads nothing that another needs.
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

export const ENGINES = {
  native: () => WebAssembly,
  compiled: () => aheadOfTime({}),
  '--no-jit': () => aheadOfTime({ jit: false }),
  polyfill: async () => (await fromBuild('src/polyfill/index.js')).WebAssembly,
  wasm2js: async () => (await import('./wasm2js.mjs')).WebAssembly,
  polywasm: async () => (await importPackage('polywasm/index.js')).WebAssembly,
  interpreter: () => namespaceAround(({ interpret }, bytes) => interpret(bytes)),
};

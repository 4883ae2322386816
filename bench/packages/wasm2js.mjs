// Enough of the JS API around the output of Binaryen's `wasm2js -O` for a package's glue to run it.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeModule } from '../../dist/src/formats/wasm/decode/index.js';
import { functionSignature } from '../../dist/src/formats/wasm/signatures.js';
import { folder, pathOf } from './install.mjs';

const TIME_LIMIT = 300_000;
const PAGE_SIZE = 65536;
const FEATURES =
  'mutable-globals sign-ext nontrapping-float-to-int bulk-memory bulk-memory-opt multivalue reference-types';

/** The code, or nothing if wasm2js refuses the module or takes too long. Either outcome is kept for the next run. */
export function translateWithWasm2js(bytes) {
  const path = join(folder, `wasm2js-${createHash('sha256').update(bytes).digest('hex').slice(0, 16)}`);
  if (!existsSync(`${path}.js`)) {
    writeFileSync(`${path}.wasm`, bytes);
    const flags = ['-O', '--emscripten', ...FEATURES.split(' ').map((feature) => `--enable-${feature}`)];
    const args = [pathOf('binaryen/bin/wasm2js'), ...flags, `${path}.wasm`, '-o', `${path}.out`];
    const { status } = spawnSync('node', args, { timeout: TIME_LIMIT });
    writeFileSync(`${path}.js`, status === 0 ? readFileSync(`${path}.out`) : '');
  }
  return readFileSync(`${path}.js`, 'utf8') || undefined;
}

// wasm2js passes an i64 as two numbers, and returns its high half through a pair of imports. Glue expects a BigInt.
let returnedHigh = 0;
const HIGH_HALF_IMPORTS = {
  getTempRet0: () => returnedHigh,
  setTempRet0(high) {
    returnedHigh = high;
  },
};

const split = (value) => [0n, 32n].map((shift) => Number(BigInt.asIntN(32, BigInt(value) >> shift)));
const rejoin = (low, high) => BigInt(high | 0) * 2n ** 32n + BigInt(low >>> 0);
const hasI64 = ({ params, results }) => [...params, ...results].includes('i64');

function takingBigInts(exported, { params, results }) {
  return (...values) => {
    const low = exported(...values.flatMap((value, i) => (params[i] === 'i64' ? split(value) : value)));
    return results.includes('i64') ? rejoin(low, returnedHigh) : low;
  };
}

function takingHalves(imported, { params, results }) {
  return (...halves) => {
    const result = imported(
      ...params.map((type) => (type === 'i64' ? rejoin(...halves.splice(0, 2)) : halves.shift())),
    );
    if (!results.includes('i64')) return result;
    const [low, high] = split(result);
    returnedHigh = high;
    return low;
  };
}

class Module {
  constructor(source) {
    const bytes = new Uint8Array(source);
    const code = translateWithWasm2js(bytes);
    if (code === undefined) throw new Error('wasm2js gave no output');
    this.decoded = decodeModule(bytes);
    this.instantiate = new Function(`${code};return instantiate`)();
  }
}

class Instance {
  constructor({ decoded, instantiate }, given = {}) {
    const needingAdapters = (entries) =>
      entries
        .filter(({ kind }) => kind === 'function')
        .map((entry) => ({ ...entry, signature: functionSignature(decoded, entry.index) }))
        .filter(({ signature }) => hasI64(signature));
    const imports = { ...given, env: { ...given.env, ...HIGH_HALF_IMPORTS } };
    for (const { module, name, signature } of needingAdapters(decoded.imports)) {
      imports[module] = { ...imports[module], [name]: takingHalves(given[module][name], signature) };
    }
    this.exports = instantiate(imports);
    for (const { name, signature } of needingAdapters(decoded.exports)) {
      this.exports[name] = takingBigInts(this.exports[name], signature);
    }
  }
}

/** The translated code gives it a `grow`. */
function Memory({ initial }) {
  this.buffer = new ArrayBuffer(initial * PAGE_SIZE);
}

const compile = async (source) => new Module(source);

async function instantiate(source, imports) {
  const module = source instanceof Module ? source : new Module(source);
  const instance = new Instance(module, imports);
  return module === source ? instance : { module, instance };
}

export const WebAssembly = {
  Module,
  Instance,
  Memory,
  RuntimeError: Error,
  compile,
  instantiate,
  validate: () => false,
};

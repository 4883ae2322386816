// Real npm packages, each under its own unmodified glue. `start` gives a step, which returns text or bytes to compare.
import { drawing, image, text } from './inputs.mjs';
import { importPackage, readPackageFile, requirePackage } from './install.mjs';

const ORDERS = `
  create table orders(id integer primary key, customer, amount, note);
  with recursive ids(id) as (values(1) union all select id + 1 from ids limit 15000)
    insert into orders select id, id * 31 % 811, id % 97 * 1.25, 'order ' || hex(id * 613) from ids;
  create index by_customer on orders(customer);
  select customer, total(amount), min(note) from orders where note glob '*33*' group by 1 order by 2, 1`;

const LUA_PROGRAM = `
  local function depth(n) return n == 0 and 1 or depth(n - 1) + depth(n - 1) end
  local words, state = {}, 7
  for i = 1, 15000 do state = state * 48271 % 2147483647; words[i] = state % 99991 end
  table.sort(words, function(a, b) return a > b end)
  return depth(16) .. ' ' .. #table.concat(words, ',') .. ' ' .. words[77]`;

const JS_PROGRAM = `{
  const counts = new Map();
  for (let i = 0; i < 20000; i++) counts.set('k' + (i * i) % 1013, (counts.get('k' + (i * i) % 1013) ?? 0) + 1);
  const ways = (n) => (n < 2 ? 1 : ways(n - 1) + ways(n - 2));
  JSON.stringify([ways(22), [...counts].sort((a, b) => b[1] - a[1]).slice(0, 9)]);
}`;

function imageEncoder(name, wasm, width, height) {
  const start = async () => {
    const codec = await importPackage(`@jsquash/${name}/encode.js`);
    await codec.init(new WebAssembly.Module(readPackageFile(wasm)));
    const pixels = image(width, height);
    return async () => new Uint8Array(await codec.default(pixels));
  };
  return { wasm, start };
}

function roundTrip(input, compress, decompress) {
  return () => {
    const compressed = compress(input);
    return Buffer.concat([compressed, decompress(compressed)]);
  };
}

/** The compiler was tuned on these. `wasm` is the module's file, where it has one of its own. */
export const TUNED = {
  sqlite: {
    wasm: 'sql.js/dist/sql-wasm.wasm',
    async start() {
      const { Database } = await requirePackage('sql.js')({ wasmBinary: readPackageFile(this.wasm) });
      return () => {
        const database = new Database();
        const results = database.exec(ORDERS);
        database.close();
        return JSON.stringify(results);
      };
    },
  },
  lua: {
    wasm: 'wasmoon/dist/glue.wasm',
    async start() {
      const { LuaFactory } = requirePackage('wasmoon');
      const engine = await new LuaFactory().createEngine();
      return () => engine.doStringSync(LUA_PROGRAM);
    },
  },
  zstd: {
    wasm: '@bokuweb/zstd-wasm/dist/common/zstd.wasm',
    async start() {
      const { init, compress, decompress } = requirePackage('@bokuweb/zstd-wasm');
      await init();
      return roundTrip(Buffer.from(text(1_000_000)), (bytes) => compress(bytes, 6), decompress);
    },
  },
  brotli: {
    wasm: 'brotli-wasm/pkg.node/brotli_wasm_bg.wasm',
    start() {
      const { compress, decompress } = requirePackage('brotli-wasm');
      return roundTrip(Buffer.from(text(300_000)), (bytes) => compress(bytes, { quality: 5 }), decompress);
    },
  },
  mozjpeg: imageEncoder('jpeg', '@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm', 480, 320),
  resvg: {
    wasm: '@resvg/resvg-wasm/index_bg.wasm',
    async start() {
      const { initWasm, Resvg } = requirePackage('@resvg/resvg-wasm');
      await initWasm(readPackageFile(this.wasm));
      const svg = drawing(360, 80);
      return () => {
        const renderer = new Resvg(svg);
        const rendered = renderer.render();
        const png = rendered.asPng();
        for (const object of [rendered, renderer]) object.free();
        return png;
      };
    },
  },
  sha256: {
    start() {
      const message = Buffer.from(text(4_000_000));
      return () => requirePackage('hash-wasm').sha256(message);
    },
  },
  argon2: {
    start() {
      const cost = { iterations: 3, memorySize: 4096, parallelism: 1, hashLength: 24 };
      return () => requirePackage('hash-wasm').argon2id({ password: text(20), salt: text(16), ...cost });
    },
  },
};

/** Chosen before they were measured. Their speed was not tuned on. */
export const UNTUNED = {
  quickjs: {
    wasm: '@jitl/quickjs-wasmfile-release-sync/dist/emscripten-module.wasm',
    async start() {
      const quickJs = await requirePackage('quickjs-emscripten').getQuickJS();
      return () => quickJs.evalCode(JS_PROGRAM);
    },
  },
  webp: imageEncoder('webp', '@jsquash/webp/codec/enc/webp_enc.wasm', 480, 320),
  tiktoken: {
    wasm: 'tiktoken/tiktoken_bg.wasm',
    start() {
      const encoding = requirePackage('tiktoken').get_encoding('gpt2');
      const sentences = text(100_000);
      return () => encoding.encode(sentences).join();
    },
  },
};

export const GO = {
  esbuild: {
    wasm: 'esbuild-wasm/esbuild.wasm',
    async start() {
      // The browser build runs in this thread, and looks for the globals there.
      globalThis.self = globalThis;
      const { initialize, transform } = requirePackage('esbuild-wasm/lib/browser.js');
      await initialize({ worker: false, wasmModule: new WebAssembly.Module(readPackageFile(this.wasm)) });
      const script = readPackageFile('polywasm/index.js').toString();
      return async () => (await transform(script, { minify: true, target: 'es2019' })).code;
    },
  },
};

export const WORKLOADS = { ...TUNED, ...UNTUNED, ...GO };

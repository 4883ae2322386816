import { interpret } from 'bytelift';
import { WebAssembly as Polyfill } from 'bytelift/polyfill';
import { describe, expect, test } from 'vitest';
import { precompiledNamespace } from '../../runtime/precompiled/index.ts';
import { loadCompiled } from '../../scripts/engines.mjs';
import { assemble } from '../../src/formats/wasm/text/assemble.ts';

const MODULE = assemble(`(module
  (import "env" "f" (func $f (param i64) (result i64)))
  (@custom "note" "one") (@custom "note" "two")
  (memory (export "memory") 1 2) (table (export "table") 1 funcref) (tag (export "tag") (param i32))
  (global (export "global") (mut f32) (f32.const 1))
  (export "f" (func $f)) (elem (i32.const 0) $f))`);

const IMPORTS = { env: { f: (x: bigint) => x + 1n } };
const respond = (type: string, status = 200) => new Response(MODULE, { status, headers: { 'Content-Type': type } });
const instantiate = (api, bytes, imports?) => new api.Instance(new api.Module(bytes), imports).exports;

async function outcome(action: () => unknown) {
  try {
    return { value: await action() };
  } catch (error) {
    return { error: error.name };
  }
}

describe("the polyfill does as Node's own WebAssembly", () => {
  test.each([
    (api) => [api.Module.imports(new api.Module(MODULE)), api.Module.exports(new api.Module(MODULE))],
    (api) =>
      api.Module.customSections(new api.Module(MODULE), 'note').map((section) => Buffer.from(section).toString()),
    (api) => [api.validate(MODULE), api.validate(MODULE.subarray(0, 20)), api.validate(new ArrayBuffer(0))],
    (api) => api.compile(MODULE.subarray(0, 20)),
    (api) => api.compile([...MODULE]),
    (api) => api.instantiate(MODULE),
    (api) => api.instantiate(MODULE, { env: {} }),
    (api) =>
      api.instantiateStreaming(respond('application/wasm'), IMPORTS).then(({ instance }) => instance.exports.f(1n)),
    (api) => api.compileStreaming(respond('text/html')),
    (api) => api.compileStreaming(respond('application/wasm', 404)),
    (api) =>
      [api, new api.Module(MODULE), new api.Tag({ parameters: [] })].map((object) =>
        Object.prototype.toString.call(object),
      ),
    (api) => ['Table', 'Global', 'Instance'].map((name) => [api[name].length, Object.keys(api[name].prototype).sort()]),
    (api) => new api.Memory({ initial: 2, maximum: 1 }),
    (api) => new api.Memory({ initial: -1 }),
    (api) => new api.Memory({ initial: '1.9' }).buffer.byteLength,
    (api) => new api.Table({ element: 'externref', initial: 1 }).get(0),
    (api) => new api.Table({ element: 'anyfunc', initial: 1 }).get(1),
    (api) => new api.Table({ element: 'anyfunc', initial: 1 }).set(0, () => {}),
    (api) => [new api.Global({ value: 'i64' }).value, new api.Global({ value: 'f32' }, 0.1).value],
    (api) => new api.Global({ value: 'i64' }, 1),
    (api) => new api.Exception(new api.Tag({ parameters: ['i32'] }), [1n]),
    (api) => {
      const { memory, table, f, tag } = instantiate(api, MODULE, IMPORTS);
      const old = memory.buffer;
      return [
        memory.grow(1),
        old.byteLength,
        table.get(0) === f,
        f.name,
        f.length,
        new api.Exception(tag, [7.5]).getArg(tag, 0),
      ];
    },
  ])('in case %#', async (action) => {
    expect(await outcome(() => action(Polyfill))).toEqual(await outcome(() => action(WebAssembly)));
  });
});

test('modules link across the polyfill, compiled code and the interpreter', () => {
  const user = `(module
    (import "a" "f" (func $f (param i64) (result i64))) (import "a" "memory" (memory 1))
    (import "a" "table" (table 1 funcref)) (import "a" "tag" (tag $tag (param i32))) (import "a" "global" (global (mut f32)))
    (export "f" (func $f)) (export "memory" (memory 0))
    (func (export "run") (result i64)
      (global.set 0 (f32.convert_i32_s (memory.size)))
      (call_indirect (param i64) (result i64) (i64.const 0xffffffff) (i32.const 0)))
    (func (export "fail") (throw $tag (i32.const 5))))`;
  const a = instantiate(Polyfill, MODULE, IMPORTS);
  const users = [loadCompiled(user), interpret(user)].map((module) => module.instantiate({ a }).exports);
  a.memory.grow(1);
  for (const { f, memory, run, fail } of users) {
    a.global.value = 0;
    expect([f === a.f, memory === a.memory, run(), a.global.value]).toEqual([true, true, 1n << 32n, 2]);
    expect(fail).toThrow(
      expect.toSatisfy((error) => error instanceof Polyfill.Exception && error.getArg(a.tag, 0) === 5),
    );
  }
});

test('compile options supply the string builtins and constants', () => {
  const bytes = assemble(`(module
    (type $units (array (mut i16)))
    (import "wasm:js-string" "fromCharCodeArray" (func $from (param (ref null $units) i32 i32) (result (ref extern))))
    (import "wasm:js-string" "concat" (func $concat (param externref externref) (result (ref extern))))
    (import "'" "hi" (global $hi externref))
    (func (export "f") (param i32) (result externref)
      (call $concat (global.get $hi) (call $from (array.new $units (i32.const 33) (i32.const 2)) (i32.const 0) (local.get 0)))))`);
  const module = new Polyfill.Module(bytes, { builtins: ['js-string'], importedStringConstants: "'" });
  const { f } = new Polyfill.Instance(module).exports;
  expect([Polyfill.Module.imports(module), f(2)]).toEqual([[], 'hi!!']);
  expect(() => f(3)).toThrow(Polyfill.RuntimeError);
  expect(Polyfill.validate(bytes, { importedStringConstants: 'wasm:js-string' })).toBe(false);
});

describe('the API without a compiler', () => {
  test('gives a JavaScript function a type, as glue does with a module built on the spot', () => {
    const forwarder = assemble('(module (import "e" "f" (func (param i64 f32) (result i64))) (export "f" (func 0)))');
    const { f } = instantiate(precompiledNamespace, forwarder, { e: { f: (x, y) => x * BigInt(y) } });
    const caller = `(module (import "e" "f" (func (param i64 f32) (result i64)))
      (func (export "g") (result i64) (call 0 (i64.const 0x100000000) (f32.const -3))))`;
    expect([f(2n, '4'), instantiate(Polyfill, assemble(caller), { e: { f } }).g()]).toEqual([8n, -3n << 32n]);
  });

  test('says that it cannot run other bytes', () => {
    expect(precompiledNamespace.validate(assemble('(module)'))).toBe(true);
    expect(precompiledNamespace.validate(MODULE)).toBe(false);
    expect(() => new precompiledNamespace.Module(Buffer.from('<html>'))).toThrow('these bytes are not WebAssembly');
  });
});

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { SourceMapConsumer } from 'source-map';
import { describe, expect, test } from 'vitest';
import { compile } from '../../../dist/src/index.js';
import { LOCKED_DOWN, node } from '../../processes.ts';
import { scratchFolder } from '../../scratch.ts';
import { thrownBy } from '../../thrown.ts';
import {
  compiled,
  constantMethod,
  dexOf,
  ENGINES,
  fixture,
  method,
  PUBLIC,
  reference,
  STATIC,
  STRING,
  withChecksum,
} from './support.ts';

const API = fixture('Api.dex');

function typeCheck(files) {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const options = ['--noEmit', '--strict', '--lib', 'es2020', '--target', 'es2020', '--module', 'nodenext'];
  return node([tsc, ...options, 'use.mts'], { cwd: scratchFolder(files) });
}

describe.each(ENGINES)('%s', (_, load) => {
  const executable = load(API);
  const apiFor = (host = {}) => executable.instantiate(host).exports['demo.Api'];

  test('converts strings, longs and arrays', () => {
    const api = apiFor();
    expect(api.decrypt('idmmn', 1)).toBe('hello');
    expect([api.square(3), api.square(2n ** 32n - 1n)]).toEqual([9n, 1n - 2n ** 33n]);
    expect([...api.words(['a', null])]).toEqual(['a', null]);
    const [typed, plain] = [Uint8Array.of(1, 255), [2]];
    expect(api.negate(typed)).toEqual(Uint8Array.of(255, 1));
    api.negate(plain);
    expect([typed[0], plain[0]]).toEqual([255, 254]);
    expect(api.TEXT).toBe(['</script>`$', '{process.exit(3)}`\u2028\\\0\ud800'].join(''));
  });

  test('chooses among overloads, and refuses what suits none', () => {
    const api = apiFor();
    expect([api.kind(1), api.kind('1'), api['kind(I)Ljava/lang/String;'](1)]).toEqual(['int', 'string', 'int']);
    expect(() => api.kind(1.5)).toThrow(/demo.Api.kind: the arguments suit none of/);
  });

  test('gives handles for objects', () => {
    const counter = new (executable.instantiate().exports['demo.Api$Counter'])(2n ** 40n);
    expect(counter.add(1)).toBe(counter);
    expect([counter.total, `${counter}`]).toEqual([2n ** 40n + 1n, 'counted 1099511627777']);
  });

  test('keeps instances apart', () => {
    const [first, second] = [apiFor(), apiFor()];
    first.decrypt('', 0);
    expect([first.calls, second.calls]).toEqual([1, 0]);
  });

  test('turns an exception into an error', () => {
    const error = thrownBy(() => apiFor().divide(1, 0));
    expect([error.name, error.message]).toEqual(['java.lang.ArithmeticException', 'divide by zero']);
  });

  test('takes native and missing methods from the host, or else names them', () => {
    expect(apiFor({ methods: { 'demo.Api.secret': (name) => BigInt(name.length) << 40n } }).useSecret()).toBe(
      3n * 2n ** 40n + 1n,
    );
    expect(() => apiFor().useSecret()).toThrow(/demo.Api.secret\(Ljava\/lang\/String;\)J is not implemented/);
    expect(() => apiFor().threadName()).toThrow(/java.lang.Thread.currentThread/);
  });
});

test('--keep leaves out the rest of the program and of the library', () => {
  const settings = { keep: ['demo.Api.div*'] };
  const { exports } = compiled(API, { settings }).instantiate();
  expect(Object.keys(exports)).toEqual(['demo.Api']);
  expect(Object.keys(exports['demo.Api'])).toEqual(['divide', 'divide(II)I']);
  expect(compile(API, { settings }).code).not.toMatch(/Api_decrypt|java\.util\.HashMap/);
  expect(() => compile(API, { settings: { keep: ['demo.Absent'] } })).toThrow('matches no method');
});

test('a module runs without eval or WebAssembly', () => {
  const folder = scratchFolder({
    'api.mjs': compile(API).code,
    'use.mjs': "import { instantiate } from './api.mjs'; console.log(instantiate().exports['demo.Api'].square(5n));",
  });
  expect(node([...LOCKED_DOWN, join(folder, 'use.mjs')]).stdout).toBe('25n\n');
});

test('a source map leads to the line of Java', async () => {
  const { code, map } = compile(API, { sourceMap: true, settings: { keep: ['demo.Api.divide'] } });
  const lines = code.split('\n');
  const line = lines.findLastIndex((text) => text.includes('dexDivideByZero()'));
  const position = { line: line + 1, column: lines[line].indexOf('dexDivideByZero') };
  const expected = fixture('Api.java').toString().split('\n').indexOf('    return a / b;') + 1;
  const origin = await SourceMapConsumer.with(map, null, (consumer) => consumer.originalPositionFor(position));
  expect(origin).toMatchObject({ source: 'demo/Api.java', line: expected });
});

test('the declarations give the types of classes', () => {
  const use = `import { instantiate } from './api.mjs';
    const { exports } = instantiate();
    export const total: bigint | undefined = new exports['demo.Api$Counter'](1).add(2)?.total;
    export const bytes: Uint8Array | null = exports['demo.Api'].negate([1]);
    // @ts-expect-error
    exports['demo.Api'].square('1');`;
  expect(typeCheck({ 'api.d.mts': compile(API).declarations, 'use.mts': use })).toMatchObject({
    status: 0,
    stdout: '',
  });
});

describe('hostile names and strings stay text', () => {
  const INJECTED = 'globalThis["injected"]=1';
  const NAMES = [
    ...['"', "'", '`', '*/', '\n', '\u2028', '\\', '}', '</script><script>'].map(
      (edge) => `${edge}+(${INJECTED})+${edge}`,
    ),
    ['$', `{${INJECTED}}`].join(''),
    '\n//# sourceMappingURL=evil',
    '\0\ud800',
    ...['__proto__', 'constructor', 'toString', 'type', 'ready', 'name', 'length', 'call', 'eval', 'class', '0'],
  ];
  // A type's name cannot have these.
  const classNameOf = (name) => name.replace(/[[;./]/g, '_');

  function hostileClass(name, index) {
    const owner = `L${classNameOf(name)};`;
    const field = { owner, name: `${name}!`, type: STRING, flags: STATIC };
    const virtual = constantMethod(owner, name, index, PUBLIC);
    const run = method(reference(owner, name, [STRING], 'I'), 2, [
      ['const-string', {}, { string: name }],
      ['sput-object', {}, { field }],
      ['new-instance', {}, { type: owner }],
      ['check-cast', {}, { type: owner }],
      ['iput-object', { a: 1 }, { field: { owner, name, type: STRING } }],
      ['invoke-virtual', { registers: [0] }, { method: virtual }],
      ['move-result'],
      ['return'],
    ]);
    const missing = method(reference(owner, 'missing'), 0, [
      ['invoke-static', {}, { method: reference(`Lgone${classNameOf(name)};`, name) }],
      ['return-void'],
    ]);
    const fields = [field, { owner, name, type: STRING, flags: PUBLIC }];
    return { name: owner, sourceFile: name, fields, methods: [virtual, run, missing] };
  }
  const bytes = dexOf(...NAMES.map(hostileClass));

  test.each(ENGINES)('when %s', (_, load) => {
    const { exports } = load(bytes, { settings: { stackTraces: 'always' } }).instantiate();
    for (const [index, name] of NAMES.entries()) {
      const face = exports[classNameOf(name)];
      expect([face[name]('x'), face[`${name}!`]]).toEqual([index, name]);
      expect(thrownBy(() => face.missing()).message).toBe(`gone${classNameOf(name)}.${name}()V`);
    }
    expect(globalThis.injected).toBeUndefined();
  });

  test('in the text of the module', () => {
    expect(compile(bytes).code).not.toMatch(/<\/script|[\0\u2028]|^\/\/#|\p{Surrogate}/imu);
  });

  test('in the declarations', () => {
    const calls = NAMES.map((name) => `exports[${JSON.stringify(classNameOf(name))}][${JSON.stringify(name)}]('x')`);
    const use = `import { instantiate } from './m.mjs';
      const { exports } = instantiate();
      export const results: number[] = [${calls.join(',\n')}];`;
    const { declarations } = compile(bytes);
    expect(declarations).not.toMatch(/[\0\u2028]|^\/\/#/m);
    expect(typeCheck({ 'm.d.mts': declarations, 'use.mts': use })).toMatchObject({ status: 0, stdout: '' });
  });

  test('in the source map', () => {
    // The writer leaves out line numbers, so this puts a name into a real file, in place of one as long.
    const source = '"}\n*/</s';
    const patched = withChecksum(Buffer.from(API.toString('latin1').replace('Api.java', source), 'latin1'));
    const { code, map } = compile(patched, { sourceMap: true, settings: { stackTraces: 'always' } });
    expect(JSON.parse(map).sources).toContain(`demo/${source}`);
    expect(code).not.toContain(source);
    expect(JSON.parse(compile(bytes, { sourceMap: true, fileName: NAMES[0] }).map).sources).toEqual([NAMES[0]]);
  });
});

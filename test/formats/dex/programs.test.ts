import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { captureOutput } from '../../../dist/runtime/system/streams.js';
import { generateClasses } from '../../../dist/src/formats/dex/generate/program.js';
import { dex } from '../../../dist/src/formats/dex/index.js';
import { LIBRARY_KEYS } from '../../../dist/src/formats/dex/link/library.js';
import { OPCODES } from '../../../dist/src/formats/dex/opcodes.js';
import { verify } from '../../../dist/src/formats/dex/verify.js';
import { Choices } from '../../../dist/src/fuzz/choices.js';
import { Driver } from '../../../dist/src/fuzz/driver.js';
import { createEngines } from '../../../dist/src/fuzz/engines.js';
import { compile } from '../../../dist/src/index.js';
import { bytelift } from '../../processes.ts';
import { thrownBy } from '../../thrown.ts';
import { dexOf, ENGINES, fixture, method, OBJECT, PUBLIC, reference, STRING } from './support.ts';

function outputOf(executable, className) {
  const stdout = captureOutput();
  executable.instantiate({ stdout }).exports[className].main([]);
  return stdout.text();
}

describe.each(ENGINES)('%s', (_, load) => {
  test.each(['Language', 'Language-call-sites', 'Language-r8', 'Library', 'Traces'])(
    '%s prints what java does',
    (name) => {
      const [className] = name.split('-');
      expect(outputOf(load(fixture(`${name}.dex`)), className)).toBe(fixture(`${className}.txt`).toString());
    },
  );

  test('an object whose constructor R8 has removed still has its class and its fields', () => {
    const field = { owner: 'LA;', name: 'count', type: 'J', flags: PUBLIC };
    const make = method(reference('LB;', 'make', [], OBJECT), 1, [
      ['new-instance', {}, { type: 'LB;' }],
      ['invoke-direct', { registers: [0] }, { method: reference(OBJECT, '<init>') }],
      ['return-object'],
    ]);
    const bytes = dexOf({ name: 'LA;', fields: [field] }, { name: 'LB;', parent: 'LA;', methods: [make] });
    const { A, B } = load(bytes).instantiate().exports;
    expect(B.make()).toBeInstanceOf(A);
    expect(B.make().count).toBe(0n);
  });

  test('the arguments of a call are evaluated before its receiver is found to be null', () => {
    const field = { owner: 'LA;', name: 'text', type: STRING, flags: 9 };
    const effect = method(reference('LA;', 'effect', [], OBJECT), 1, [
      ['const-string', {}, { string: 'done' }],
      ['sput-object', {}, { field }],
      ['return-object'],
    ]);
    const call = method(reference('LA;', 'call', [OBJECT]), 2, [
      ['invoke-static', {}, { method: effect }],
      ['move-result-object'],
      ['invoke-virtual', { registers: [1, 0] }, { method: reference(OBJECT, 'equals', [OBJECT], 'Z') }],
      ['return-void'],
    ]);
    const { A } = load(dexOf({ name: 'LA;', fields: [field], methods: [effect, call] })).instantiate().exports;
    expect(thrownBy(() => A.call(null)).name).toBe('java.lang.NullPointerException');
    expect(A.text).toBe('done');
  });

  test('method handles and method types', () => {
    const handle = { action: 'static', method: reference('Ljava/lang/Math;', 'max', ['I', 'I'], 'I') };
    const prototype = { params: ['I', 'I'], result: 'I' };
    const invoke = reference('Ljava/lang/invoke/MethodHandle;', 'invokeExact', [`[${OBJECT}`], OBJECT);
    const callWith = (name) =>
      method(reference('LA;', name, ['I', 'I'], 'I'), 3, [
        ['const-method-handle', {}, { handle }],
        [name, { registers: [0, 1, 2] }, { method: invoke, prototype }],
        ['move-result'],
        ['return'],
      ]);
    const type = method(reference('LA;', 'type', [], OBJECT), 1, [
      ['const-method-type', {}, { prototype }],
      ['return-object'],
    ]);
    const methods = [callWith('invoke-polymorphic'), callWith('invoke-polymorphic/range'), type];
    const { A } = load(dexOf({ name: 'LA;', methods })).instantiate().exports;
    expect([A['invoke-polymorphic'](3, 9), A['invoke-polymorphic/range'](-1, -2)]).toEqual([9, -1]);
    expect(`${A.type()}`).toBe('(int,int)int');
  });

  test('frames can be left out', () => {
    const output = outputOf(load(fixture('Traces.dex'), { settings: { stackTraces: 'never' } }), 'Traces');
    expect(output).toBe('Traces$Failure: wrapped\nCaused by: java.lang.IllegalStateException: at the bottom\n0\n');
  });
});

test('the fixture with call sites has both kinds', () => {
  expect(dex.disassemble(fixture('Language-call-sites.dex'), {})).toMatch(/invoke-custom.*LambdaMetafactory/);
  expect(dex.disassemble(fixture('Language-call-sites.dex'), {})).toMatch(/invoke-custom.*StringConcatFactory/);
});

test('the linker knows every method that the library calls, so that a guest can override it', () => {
  const paths = readdirSync('runtime/dex', { recursive: true }).filter((path) => path.endsWith('.ts'));
  const source = paths.map((path) => readFileSync(`runtime/dex/${path}`, 'utf8')).join('');
  const called = Array.from(source.matchAll(/(?<!Java\w+)\.(\w+\$[\w$]*)\(/g), ([, key]) => key);
  expect(called).toContain('hashCode$');
  expect(called.filter((key) => !LIBRARY_KEYS.has(key))).toEqual([]);
});

test('a program that cannot see its frames does not keep them', () => {
  expect(compile(fixture('Traces.dex')).code).toContain('dexEnterFrame');
  expect(compile(fixture('Api.dex')).code).not.toContain('dexEnterFrame');
});

describe('the command', () => {
  const run = (...args) => bytelift(['run', 'fixtures/dex/Api.dex', ...args]);

  test('runs main, and exits with its status', () => {
    expect(run('--', 'a', 'b')).toEqual({ status: 2, stdout: 'a+b\n', stderr: '' });
  });

  test('reports an exception that nothing caught', () => {
    const { status, stderr } = run('--stack-traces', 'always');
    expect(status).toBe(1);
    expect(stderr).toMatch(/^Exception in thread "main" .*: no arguments\n\tat demo.Api.main\(Api.java:\d+\)\n$/);
  });

  test('invokes a static method', () => {
    expect(run('--invoke', 'demo.Api.decrypt', '--', 'idmmn', '1').stdout).toBe('hello\n');
  });
});

describe('the fuzzer', () => {
  test('finds no mismatch', async () => {
    const driver = new Driver({ format: dex, fuzzer: await dex.fuzzer(), engines: createEngines({ verify: true }) });
    expect(driver.checkSeed(1)).toEqual({ kind: 'agreed' });
    expect(driver.totals.get('optimised').get('methods')).toBeGreaterThan(40);
  });

  test('makes only well-typed methods, with every instruction but those of java.lang.invoke', async () => {
    const { generate } = await dex.fuzzer();
    const unused = new Set(OPCODES.map(({ name }) => name).filter((name) => !/polymorphic|custom|method/.test(name)));
    for (let seed = 0; seed < 60; seed++) {
      for (const each of generateClasses(new Choices(seed)).flatMap(({ methods }) => methods)) {
        const code = each.readCode();
        const { types } = verify(each, code);
        for (const [index, { opcode }] of code.instructions.entries()) if (types[index]) unused.delete(opcode.name);
      }
    }
    expect([...unused]).toEqual([]);
    expect(generate(new Choices(1))).toEqual(generate(new Choices(1)));
  });
});

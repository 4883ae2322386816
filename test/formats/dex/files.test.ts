import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { dex } from '../../../dist/src/formats/dex/index.js';
import { InputError, interpret } from '../../../dist/src/index.js';
import { thrownBy } from '../../thrown.ts';
import { constantMethod, dexOf, ENGINES, fixture, method, reference, withChecksum } from './support.ts';

const giving = (number, name = 'LA;') => dexOf({ name, methods: [constantMethod(name, 'get', number)] });

function changed(bytes, change) {
  const copy = Buffer.from(bytes);
  change(copy);
  return withChecksum(copy);
}

const CALLER = dexOf({
  name: 'LCaller;',
  methods: [
    method(reference('LCaller;', 'get', [], 'I'), 1, [
      ['invoke-static', {}, { method: reference('LA;', 'get', [], 'I') }],
      ['move-result'],
      ['return'],
    ]),
  ],
});

describe.each(ENGINES)('%s', (_, load) => {
  test('links several files, where the first definition wins', () => {
    expect(
      load([CALLER, giving(1), giving(2)])
        .instantiate()
        .exports.Caller.get(),
    ).toBe(1);
  });

  test('takes the files of an APK in the order of their numbers', () => {
    const apk = zipSync({ 'classes10.dex': giving(10), 'classes2.dex': giving(2), 'classes.dex': CALLER });
    expect(load(apk).instantiate().exports.Caller.get()).toBe(2);
  });

  test('a missing class fails by name when it is reached, unless the host stands in', () => {
    const error = thrownBy(() => load(CALLER).instantiate().exports.Caller.get());
    expect([error.name, error.message]).toEqual(['java.lang.NoClassDefFoundError', 'A.get()I']);
    expect(
      load(CALLER)
        .instantiate({ methods: { 'A.get': () => 5 } })
        .exports.Caller.get(),
    ).toBe(5);
  });

  test('a malformed method fails by name when it is reached, and stops no other', () => {
    const faults = {
      'v0 is read as I, but is unset': [['return']],
      'v0 is read as I, but is L': [['const-string', {}, { string: '' }], ['return']],
      'there is no register v9': [['const', { a: 9 }], ['return']],
      'control runs off the end': [['const']],
      'move-result follows nothing': [['nop'], ['move-result'], ['return']],
      'v0 is read as J, but is unset': [
        ['const-wide', {}, { wide: 1n }],
        ['const', { a: 1 }],
        ['long-to-int'],
        ['return'],
      ],
    };
    const methods = Object.values(faults).map((code, i) => method(reference('LA;', `bad${i}`, [], 'I'), 2, code));
    const bytes = dexOf({ name: 'LA;', methods: [...methods, constantMethod('LA;', 'good', 7)] });
    const { A } = load(bytes).instantiate().exports;
    for (const [i, reason] of Object.keys(faults).entries()) {
      const { name, message } = thrownBy(() => A[`bad${i}`]());
      expect(name).toBe('java.lang.VerifyError');
      expect(message).toContain(`LA;->bad${i}()I`);
      expect(message).toContain(reason);
    }
    expect(A.good()).toBe(7);
  });

  test('a class that extends itself fails by name', () => {
    const { Caller } = load([CALLER, dexOf({ name: 'LA;', parent: 'LA;' })]).instantiate().exports;
    expect(() => Caller.get()).toThrow(/A: .*its own supertype/);
  });
});

test.each(['035', '037', '038', '039', '040'])('reads version %s', (version) => {
  const bytes = changed(giving(3), (copy) => copy.write(version, 4));
  expect(interpret(bytes).instantiate().exports.A.get()).toBe(3);
});

test('reads a container of version 041, whose offsets count from its start', () => {
  // A second header follows the file, and shares its tables. Each header lists one class.
  const body = Buffer.from(
    dexOf(...['LA;', 'LB;'].map((name, i) => ({ name, methods: [constantMethod(name, 'get', i)] }))),
  );
  const container = Buffer.concat([body, body.subarray(0, 0x70), Buffer.alloc(8)]);
  const classes = body.readUInt32LE(100);
  for (const [i, [start, end]] of [
    [0, body.length],
    [body.length, container.length],
  ].entries()) {
    container.write('041', start + 4);
    for (const [at, word] of [
      [32, end - start],
      [36, 0x78],
      [96, 1],
      [100, classes + 32 * i],
    ])
      container.writeUInt32LE(word, start + at);
    withChecksum(container, start, end);
  }
  const { A, B } = interpret(container).instantiate().exports;
  expect([A.get(), B.get()]).toEqual([0, 1]);
});

test.each([
  ['the checksum does not match', Buffer.from(giving(1)).fill(1, 20, 21)],
  ['dex version 042', changed(giving(1), (copy) => copy.write('042', 4))],
  ['the header gives a size', giving(1).subarray(0, 200)],
  ['the string table runs past the end', changed(giving(1), (copy) => copy.writeUInt32LE(1 << 30, 56))],
  ['malformed MUTF-8', changed(giving(1), (copy) => copy.writeUInt8(0xff, copy.indexOf('LA;')))],
  ['convert its .class files', zipSync({ 'A.class': new Uint8Array(1) })],
])('refuses a file: %s', (reason, bytes) => {
  const error = thrownBy(() => interpret(bytes, { fileName: 'app.jar' }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain('app.jar');
  expect(error.message).toContain(reason);
});

test('disassembles', () => {
  const text = dex.disassemble(fixture('Api.dex'), {});
  expect(text).toContain(
    '.method public static divide(II)I\n    .registers 2\n    .line 36\n    0000: div-int/2addr v0, v1\n',
  );
  expect(text).toContain('\\u2028\\\\\\u0000\\ud800"');
});

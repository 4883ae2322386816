import { gzipSync } from 'node:zlib';
import { compile, InputError, interpret } from 'bytelift';
import { expect, test } from 'vitest';
import { assemble } from '../../src/formats/wasm/text/assemble.ts';

const TEXT = ';; The answer, déjà.\n(module (func (export "f") (result i32) i32.const 42))';
const BYTES = assemble(TEXT);
const latin1 = (text: string) => Buffer.from(text, 'latin1');

test.each([
  ['bytes', BYTES, undefined],
  ['a buffer', BYTES.slice().buffer, undefined],
  ['bytes under a misleading name', BYTES, 'x.wat'],
  ['text', TEXT, undefined],
  ['text under a misleading name', TEXT, 'x.wasm'],
  ['UTF-16 with CRLF', Buffer.from(`\ufeff${TEXT.replace('\n', '\r\n')}`, 'utf16le'), 'X.WAT'],
])('%s are recognised', (_, content, fileName) => {
  expect(interpret(content, { fileName }).instantiate().exports.f()).toBe(42);
});

test.each([
  ['the file is empty', new Uint8Array(0)],
  ['compressed with gzip', gzipSync(BYTES)],
  ['Git LFS pointer', 'version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n'],
  ['HTML', '\ufeff\n<!DOCTYPE html><title>404</title>'],
  ['WebAssembly component', latin1('\0asm\x0d\0\x01\0')],
  ['x86-64', latin1(`\x7fELF\x02\x01\x01${'\0'.repeat(9)}\x02\0\x3e\0`)],
  ['Java .class file', latin1('\xca\xfe\xba\xbe\0\0\0\x34')],
  ['Base64', Buffer.from(BYTES).toString('base64')],
])('a mix-up is named, whatever the file is called: %s', (cause, content) => {
  for (const fileName of ['x.wasm', 'x.wat', 'download']) {
    expect(() => compile(content, { fileName })).toThrow(new RegExp(`^${fileName}: .*${cause}`));
  }
});

test('an unknown file asks for the format, and an unknown format lists the known', () => {
  expect(() => compile(Uint8Array.of(1, 2, 3, 4, 5))).toThrow(/magic number \(01 02 03 04\).*--format/);
  expect(() => compile(BYTES, { format: 'java' })).toThrow(/unknown format "java"; the formats are wasm/);
  expect(() => compile([BYTES, BYTES])).toThrow('a wasm program is one file');
  expect(() => compile(undefined as never)).toThrow(TypeError);
});

test('an error has its kind and its place', () => {
  const faultIn = (content: string | Uint8Array) => {
    try {
      return compile(content, { fileName: 'x.wat' });
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      return error;
    }
  };
  const invalid = '(module\n  (func\n    local.get 0))';
  expect(faultIn(invalid)).toMatchObject({ kind: 'invalid', file: 'x.wat', place: { line: 3, column: 5 } });
  expect(faultIn(assemble(invalid))).toMatchObject({ kind: 'invalid', place: { offset: 23 } });
  expect(faultIn(latin1('(module)\n;; \xe9'))).toMatchObject({ kind: 'malformed', place: { line: 2, column: 4 } });
});

test.each([
  ['stack', '1 2 + ; caf\xe9\n'],
  ['cm', ' halt ; caf\xe9\n'],
  ['beetle', '0 HALT ; caf\xe9\n'],
])('%s text with a comment in a code page needs no file name', (format, text) => {
  expect(compile(latin1(text), { format }).code).toBe(compile(text.replace('\xe9', 'e'), { format }).code);
});

test('a NanoWasm binary that is all printable is still a binary', () => {
  const { run } = interpret(Uint8Array.of(0x41, 0x2a), { format: 'nanowasm' }).instantiate().exports;
  expect(run().stack).toEqual([42]);
});

test('text of no known language is not blamed on a magic number', () => {
  expect(() => compile(' halt', { fileName: 'a.asm' })).toThrow(/^a\.asm: the text and the extension do not tell/);
});

test.each([
  ['ssm', { noTrace: true }, 'ssm has no setting "noTrace"; choose from trace'],
  ['ssm', { trace: 'false' }, 'the setting trace takes true or false'],
  ['stack', { seed: '1' }, 'stack has no setting "seed"; it has none'],
  ['beetle', { memory: true }, 'the setting memory takes a value'],
])('%s refuses the settings %j', (format, settings, message) => {
  const text = { ssm: '.text 0\nEXIT 0\n.data 10\n.stack 40\n.end', stack: '1', beetle: '0 HALT' }[format];
  expect(() => interpret(text, { format, settings })).toThrow(message);
});

import { expect, test } from 'vitest';
import { rewriteScript } from '../../src/plugin/rewrite.ts';
import { MAY_CONCERN_WASM, scanScript } from '../../src/plugin/scan.ts';

function rewrite(code: string) {
  return rewriteScript(code, scanScript(code, 'glue.js'), { entries: [], redirects: [] })?.toString();
}

test.each([
  '// WebAssembly, in "x.wasm"',
  'const names = { WebAssembly: 1 }; names.WebAssembly;',
  'import { WebAssembly } from "elsewhere"; WebAssembly.compile();',
  'export const { WebAssembly } = host; WebAssembly.compile();',
  'WebAssembly = mine;',
  'globalThis.WebAssembly ??= mine;',
])('%s is left alone', (code) => {
  expect(rewrite(code)).toBeUndefined();
  expect(scanScript(code, 'glue.js').mentions).toEqual([]);
});

test('the binding comes after the first line and the directives, in the style of the script', () => {
  expect(rewrite('#!/bin/node\nWebAssembly.compile()')).toMatch(/^#!\/bin\/node\n;import \{ namespace as WebAssembly/);
  expect(rewrite('"use strict"\nexports.x = WebAssembly')).toMatch(/^"use strict";var WebAssembly = require\(/);
  expect(rewrite('export const x = self["WebAssembly"].Module')).toMatch(/x = __bytelift_namespace.Module$/);
});

test('only an import of exports takes a module over', () => {
  const code =
    'import a from "./a.wasm"; import { b } from "./b.wasm"; import("./c.wasm"); import d from "./d.wasm?url"';
  const { instanceImports, mentions } = scanScript(code, 'app.js');
  expect(instanceImports.map(({ text }) => text).sort()).toEqual(['./b.wasm', './c.wasm']);
  expect([...mentions].sort()).toEqual(['./a.wasm', './d.wasm?url']);
});

test.each([
  'atob("AGFzbQEAAAA=")',
  'fetch(`data:application/wasm;base64,AGFzbQEAAAA=`)',
  String.raw`decode('\0asm\x01\0\0\0')`,
  'new Uint8Array([0, 97, 115, 109, /* version */ 1, 0, 0, 0])',
  'Uint8Array.from([0x00, 0x61, 0x73, 0x6d, 0x01, 0x00, 0x00, 0x00])',
])('the module in %s is found', (code) => {
  expect(code).toMatch(MAY_CONCERN_WASM);
  expect(scanScript(code, 'glue.js').embedded.map((bytes) => [...bytes])).toEqual([[0, 97, 115, 109, 1, 0, 0, 0]]);
});

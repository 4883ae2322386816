import { expect, test } from 'vitest';
import { rewriteScript } from '../../src/plugin/rewrite.ts';
import { scanScript } from '../../src/plugin/scan.ts';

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

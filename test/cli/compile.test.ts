import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SourceMapGenerator } from 'source-map';
import { expect, test } from 'vitest';
import { assemble } from '../../src/formats/wasm/text/assemble.ts';
import { bytelift, LOCKED_DOWN, node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

const DIVIDE = `(module
  (func $quotient (export "divide") (param i32 i32) (result i32)
    (i32.div_s (local.get 0) (local.get 1))))`;

const TRAPPING = "import { instantiate } from './out/x.mjs'; instantiate().exports.divide(1, 0);";

test('the output runs from an empty folder, where there is neither WebAssembly nor eval', () => {
  const cwd = scratchFolder();
  expect(bytelift(['compile', '-', '-o', 'x.cjs', '-O0', '--exact-nan'], { cwd, input: DIVIDE }).status).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual(['x.cjs', 'x.d.cts']);
  const script = 'require("./x.cjs").instantiate().exports.divide(42, 6)';
  expect(node([...LOCKED_DOWN, '-p', script], { cwd }).stdout).toBe('7\n');
});

test("a trap's stack names the function and its line in the text", () => {
  const cwd = scratchFolder({ 'my #1.wat': DIVIDE, 'main.mjs': TRAPPING, 'out/.keep': '' });
  bytelift(['compile', 'my #1.wat', '-o', 'out/x.mjs', '--source-map'], { cwd });
  const { stderr } = node(['--enable-source-maps', 'main.mjs'], { cwd });
  expect(stderr).toMatch(new RegExp(`at .*quotient.* \\(${cwd}/my #1.wat:3:5\\)`));
});

test("a trap's stack names the original source, if the module has a map of its own", () => {
  const bytes = assemble(DIVIDE);
  const map = new SourceMapGenerator();
  const column = bytes.indexOf(0x6d);
  map.addMapping({ generated: { line: 1, column }, original: { line: 12, column: 8 }, source: '../src/divide.c' });
  const section = Buffer.from('\0\x1c\x10sourceMappingURL\x0amaps/x.map');
  const cwd = scratchFolder({
    'x.wasm': Buffer.concat([bytes, section]),
    'maps/x.map': map.toString(),
    'main.mjs': TRAPPING,
    'out/.keep': '',
  });
  expect(bytelift(['compile', 'x.wasm', '-o', 'out/x.mjs', '--source-map'], { cwd }).stderr).toBe('');
  expect(node(['--enable-source-maps', 'main.mjs'], { cwd }).stderr).toContain(`(${cwd}/src/divide.c:12:9)`);
});

test('if one output cannot be written, none is', () => {
  const cwd = scratchFolder({ 'x.wat': DIVIDE, 'x.js': 'old', 'x.js.map/.keep': '' });
  const { status, stderr } = bytelift(['compile', 'x.wat', '-o', 'x.js', '--source-map'], { cwd });
  expect([status, stderr]).toEqual([1, 'bytelift: x.js.map: this is a folder, not a file\n']);
  expect(readdirSync(cwd).sort()).toEqual(['x.js', 'x.js.map', 'x.wat']);
  expect(readFileSync(join(cwd, 'x.js'), 'utf8')).toBe('old');
});

test.each([
  [['compile', '.'], 1, '.: this is a folder, not a file'],
  [['disasm', 'y.wat'], 1, 'y.wat: no such file or folder'],
  [['asm', 'x.wat', '-o', './x.wat'], 2, './x.wat: the output would replace the input'],
])('%j is refused', (args, status, message) => {
  const cwd = scratchFolder({ 'x.wat': DIVIDE });
  expect(bytelift(args, { cwd })).toEqual({ status, stdout: '', stderr: `bytelift: ${message}\n` });
});

test('asm and disasm are inverses', () => {
  const cwd = scratchFolder();
  bytelift(['asm', '-', '-o', 'x.wasm'], { cwd, input: DIVIDE });
  const bytes = new Uint8Array(readFileSync(join(cwd, 'x.wasm')));
  expect(bytes).toEqual(assemble(DIVIDE));
  expect(assemble(bytelift(['disasm', 'x.wasm'], { cwd }).stdout)).toEqual(bytes);
});

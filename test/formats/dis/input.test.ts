import { parse, tokenizer, tokTypes } from 'acorn';
import { describe, expect, test } from 'vitest';
import { dis } from '../../../dist/src/formats/dis/index.js';
import { MNEMONICS } from '../../../dist/src/formats/dis/opcodes.js';
import { compile, InputError, interpret } from '../../../dist/src/index.js';
import { altered, ENGINES, fixture, run } from './support.ts';

const operand = (mode: string, value = 0) => ({ mode, value, field: 0 });

const beginningWith = (op: string, s = operand('none'), d = operand('none')) =>
  altered('fibonacci', ({ code }) => ({ code: code.with(0, { op, s, m: operand('none'), d }) }));

test('the opcodes have their numbers', () => {
  expect(MNEMONICS).toHaveLength(175);
  expect([0x8a, 0x8c, 0x9e, 0xae].map((opcode) => MNEMONICS[opcode])).toEqual(['cvtwl', 'cvtcl', 'raise', 'self']);
});

test('a listing has the code, the links and the handlers', () => {
  const listing = dis.disassemble(fixture('modules'), {});
  expect(listing).toMatch(/^module "Command"\n/);
  expect(listing).toMatch(/^ +\d+ {2}mulw {4}32\(fp\), 32\(fp\), 0\(16\(fp\)\)$/m);
  expect(listing).toContain('export "init" 0x4244b354');
  expect(listing).toMatch(/^import \d\.\d "print" 0xac849033$/m);
  expect(listing).toMatch(/^handler \d+ to \d+: slot \d+\n {2}"counter:\*": pc \d+$/m);
});

test.each([
  ['obsolete dis: its import tables have the old format', altered('fibonacci', () => ({ flags: 0x10 }))],
  ['obsolete dis: it loads modules but has no import tables', altered('fibonacci', () => ({ flags: 0 }))],
  ['the module holds native code', altered('fibonacci', () => ({ flags: 0x48 }))],
  ['pc 999 is out of range', beginningWith('jmp', undefined, operand('immediate', 999))],
  ['type 99 is out of range', beginningWith('new', operand('immediate', 99), operand('fp', 32))],
  ["400(mp) is outside the module's data", beginningWith('movw', operand('mp', 400), operand('fp', 32))],
  ["400(fp) is outside the function's frame", beginningWith('movw', operand('fp', 400), operand('fp', 32))],
  ['cannot be traced to where it was made', beginningWith('call', operand('fp', 32), operand('immediate'))],
  ['the data is out of bounds', altered('fibonacci', () => ({ data: [['words', 400, [1]]] }))],
])('%s', (reason, bytes) => {
  expect(() => compile(bytes)).toThrow(InputError);
  expect(() => compile(bytes)).toThrow(reason);
});

describe.each(ENGINES)('$engine', ({ build }) => {
  const [pointer, word] = [operand('fp', 32), operand('fp', 40)];

  test.each([
    ['out of bounds memory access', 1e8, { op: 'movb', s: word, d: operand('(fp)', 32) }],
    ['a pointer leads to no object of its type', 64, { op: 'send', s: word, d: pointer }],
    ['a pointer leads to no object of its type', 64, { op: 'mframe', s: pointer, m: operand('immediate'), d: word }],
  ])('a forged pointer is a trap: %s', (message, address, use) => {
    const instructions = [{ op: 'movw', s: operand('immediate', address), d: pointer }, use, { op: 'exit' }];
    const bytes = altered('fibonacci', ({ exports }) => ({
      code: instructions.map((given) => ({ s: operand('none'), m: operand('none'), d: operand('none'), ...given })),
      exports: [{ ...exports[0], pc: 0 }],
    }));
    const executable = build(dis.load([{ name: undefined, bytes }], {}));
    expect(() => run(executable)).toThrow(expect.objectContaining({ name: 'RuntimeError', message }));
  });
});

test('a file that is cut short is refused', () => {
  const bytes = altered('modules', () => ({ sourcePath: '' }));
  for (let length = 0; length < bytes.length - 1; length += 3) {
    expect(() => interpret(bytes.subarray(0, length), { format: 'dis' })).toThrow(InputError);
  }
});

test('hostile names and strings stay text', async () => {
  const hostile = `'"\`\${x}*/\\\n\r\u2028</script><!--\u001b[2J//# sourceMappingURL=x\n);globalThis.injected=1;(`;
  const bytes = altered('threads', ({ data, exports, imports, handlers }) => ({
    name: hostile,
    sourcePath: hostile,
    data: data.map((item) => (item[2] === 'no such scene' ? item.with(2, hostile) : item)),
    exports: [...exports, ...[hostile, '__proto__'].map((name) => ({ ...exports[0], name }))].reverse(),
    imports: [...imports, [{ name: hostile, signature: 0 }]],
    handlers: handlers.map((handler) => ({ ...handler, labels: [{ ...handler.labels[0], pattern: hostile }] })),
  }));
  const { code, declarations, map } = compile(bytes, { sourceMap: true, fileName: `${hostile}.dis` });

  const comments = [];
  parse(code, { ecmaVersion: 'latest', sourceType: 'module', onComment: comments });
  const tokens = [...tokenizer(code, { ecmaVersion: 'latest', sourceType: 'module' })];
  expect(tokens.filter(({ type, value }) => type === tokTypes.name && value === 'injected')).toEqual([]);
  expect(comments.filter(({ value }) => /injected|sourceMappingURL/.test(value))).toEqual([]);
  expect(code).not.toMatch(/<\/script|<!--/);
  expect(declarations).not.toContain('injected');
  expect(JSON.parse(map).sources).toEqual([`${hostile}.dis`]);
  for (const character of '\r\u2028\u001b') expect(dis.disassemble(bytes, {})).not.toContain(character);

  const executable = await import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(code)}`);
  expect(run(executable, ['other']).stderr).toBe(`[${hostile}] Broken: "${hostile}"\n`);
  expect(globalThis).not.toHaveProperty('injected');
});

import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { compile } from '../../../src/index.ts';

const OBJECT = readFileSync('fixtures/bpf/firewall.o', 'latin1');

// Each is as long in bytes as the name that it replaces, so the file's offsets hold.
test.each(['");x()("', '*/x();/*', '</script', '`+x()+ `', "a\u2028b\n\\'"])(
  'the program name %j stays text',
  (name) => {
    const renamed = OBJECT.replaceAll('careless', () => Buffer.from(name).toString('latin1'));
    const { code, declarations, map } = compile(Buffer.from(renamed, 'latin1'), { module: 'cjs', sourceMap: true });
    const exports = {};
    new Function('exports', code)(exports);
    const { programs } = exports.instantiate().exports;
    expect(Object.keys(programs)).toContain(name);
    expect(() => programs[name].run([])).toThrow(` in ${name}`);
    expect(code).not.toMatch(/<\/script|\u2028/);
    expect(transformSync(declarations, { loader: 'ts' }).code).toBe('');
    expect(JSON.parse(map).version).toBe(3);
  },
);

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../../src/index.ts';
import { node } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

const fromRuntime = (path: string, name: string) =>
  `import(${JSON.stringify(resolve(`dist/runtime/${path}.js`))}).${name}`;
const controls = (format: string, state: string) =>
  `${fromRuntime('machines/controls', 'MachineControls')}<${fromRuntime(`${format}/state`, state)}>`;

/** By the extension of each machine's text: the type that its exports really have. */
const MACHINES = {
  ssm: ['ssm', controls('ssm', 'SsmState')],
  cm: ['cmasm', controls('cm', 'CmState')],
  ckpm: ['ckasm', controls('ckpm', 'CkpmState')],
  stack: ['stack', controls('stack', 'StackState')],
  beetle: ['basm', fromRuntime('machines/calling-interface', 'CallingInterface')],
  smite: ['sasm', fromRuntime('smite/instance', 'Smite')],
  mit: ['masm', fromRuntime('mit/instance', 'Mit<number>')],
};

test("the machines' declarations agree with the runtime", () => {
  const files = {
    'nano.d.mts': compile('local.get 0', { format: 'nanowasm', settings: { local: ['i64'] } }).declarations,
    'main.mts': `(await import('./nano.mjs')).instantiate().exports.run(1n).stack satisfies [bigint];\nexport {};\n`,
  };
  for (const [format, [extension, type]] of Object.entries(MACHINES)) {
    const names = format === 'ckpm' ? ['collatz', 'print'] : ['collatz'];
    const source = names.map((name) => readFileSync(`fixtures/${format}/${name}.${extension}`));
    files[`${format}.d.mts`] = compile(source, { format }).declarations;
    files['main.mts'] += `
      import * as ${format} from './${format}.mjs';
      declare const ${format}Exports: ${type};
      ${format}Exports satisfies ${format}.Exports;
      ${format}.instantiate().exports.run() satisfies number;`;
  }
  const flags = '--noEmit --strict --module nodenext --target es2022 --lib es2022 main.mts'.split(' ');
  const checked = node([resolve('node_modules/typescript/bin/tsc'), ...flags], { cwd: scratchFolder(files) });
  expect(checked).toMatchObject({ status: 0, stdout: '' });
});

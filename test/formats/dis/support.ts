import { readFileSync } from 'node:fs';
import { loadDis } from '../../../dist/runtime/dis/index.js';
import { captureOutput } from '../../../dist/runtime/system/streams.js';
import { compileOnDemand } from '../../../dist/src/compiler.js';
import { decodeModule } from '../../../dist/src/formats/dis/decode.js';
import { encodeModule } from '../../../dist/src/formats/dis/generate/encode.js';
import { dis } from '../../../dist/src/formats/dis/index.js';

export const pathOf = (name: string) => `fixtures/dis/${name}.dis`;

export const fixture = (name: string) => readFileSync(pathOf(name));

/** A fixture with some of its parts replaced. */
export function altered(name: string, change: (module) => object) {
  const module = decodeModule(fixture(name));
  return encodeModule({ ...module, ...change(module) });
}

/** Quicker than `compile`, since it links no runtime and compiles only what runs. */
export function compiled(program) {
  const module = program.lift();
  const link = compileOnDemand(module, { verify: true });
  return { instantiate: (host) => loadDis(link, host, module.loader.description) };
}

export const ENGINES = [
  { engine: 'interpreter', build: (program) => program.interpret() },
  { engine: 'compiled', build: compiled },
];

export const load = (...names: string[]) =>
  dis.load(
    names.map((name) => ({ name: pathOf(name), bytes: fixture(name) })),
    {},
  );

export function run(executable, args: string[] = [], host: object = {}) {
  const [stdout, stderr] = [captureOutput(), captureOutput()];
  const status = executable.instantiate({ args: ['program', ...args], stdout, stderr, ...host }).exports.run();
  return { status, stdout: stdout.text(), stderr: stderr.text() };
}

export const printing = (...lines: string[]) => ({ status: 0, stdout: `${lines.join('\n')}\n`, stderr: '' });

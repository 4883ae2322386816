import type { CompiledUnit } from '../../../runtime/dis/compiled.ts';
import { createDisInstance, type DisHost } from '../../../runtime/dis/index.ts';
import { DIS_INIT } from '../../../runtime/dis/machine.ts';
import type { CodeUnit } from '../../../runtime/dis/modules.ts';
import { fingerprintOf } from '../../../runtime/precompiled/fingerprint.ts';
import { InputError, UsageError } from '../../support/errors.ts';
import type { Binary, Executable, Format, Launch, Program, RunRequest } from '../format.ts';
import { placedIn } from '../placement.ts';
import { decodeModule, hasMagic } from './decode.ts';
import { disassemble } from './disassemble.ts';
import { interpretedUnit } from './interpret/index.ts';
import { compileUnit, liftProgram } from './lift/index.ts';
import type { DisFile } from './module.ts';
import { validateModule } from './validate.ts';

/** A file with no name of its own is known by that of its source. */
function readFile(bytes: Uint8Array, name: string | undefined): DisFile {
  const module = decodeModule(bytes);
  validateModule(module);
  const path = name?.endsWith('.dis') ? name.replaceAll('\\', '/') : module.sourcePath.replace(/\.b$/, '.dis');
  return { module, path, fingerprint: fingerprintOf(bytes) };
}

/** A bad file that the program loads is no error of ours: the `load` fails, with the reason as its error string. */
function orReason<Unit>(make: () => Unit): Unit | string {
  try {
    return make();
  } catch (error) {
    if (error instanceof InputError) return error.reason;
    throw error;
  }
}

function interpret(files: readonly DisFile[], fuel: number | undefined): Executable {
  const makeUnit = (bytes: Uint8Array, path: string): CodeUnit | string =>
    orReason(() => interpretedUnit([readFile(bytes, path)]));
  return { instantiate: (host) => createDisInstance(host, interpretedUnit(files, fuel), makeUnit) };
}

function prepare(
  [{ module }]: readonly DisFile[],
  { system, invoke, translate }: RunRequest,
): (executable: Executable) => Launch {
  if (invoke !== undefined) throw new UsageError('--invoke does not apply to dis: a program starts at its init');
  if (!module.exports.some(({ name, signature }) => name === DIS_INIT.name && signature === DIS_INIT.signature)) {
    throw new InputError(
      'unsupported',
      'the module is no command: it exports no init(ref Draw->Context, list of string)',
    );
  }
  const compiled = new Map<string, CompiledUnit | string>();
  const compileModule =
    translate &&
    ((bytes: Uint8Array, path: string): CompiledUnit | string => {
      const key = fingerprintOf(bytes);
      if (!compiled.has(key))
        compiled.set(
          key,
          orReason(() => compileUnit(readFile(bytes, path), translate)),
        );
      return compiled.get(key) as CompiledUnit | string;
    });
  const host: DisHost = { ...system, compileModule };
  return (executable) => executable.instantiate(host).exports.run as Launch;
}

function load(binaries: readonly Binary[]): Program {
  const files = binaries.map((binary) => placedIn(binary, () => readFile(binary.bytes, binary.name)));
  return {
    interpret: (fuel) => interpret(files, fuel),
    lift: () => liftProgram(files),
    prepare: (request) => prepare(files, request),
  };
}

export const dis: Format = {
  name: 'dis',
  needsHostHeap: true,
  extensions: ['.dis'],
  recognise: hasMagic,
  linksFiles: true,
  disassemble,
  load,
  fuzzer: async () => (await import('./generate/index.ts')).fuzzer,
};

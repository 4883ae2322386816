// How a compiled module makes an instance.

import type { Instance } from '../instance.ts';
import { currentMachine, withMachine } from './current.ts';
import type { ProgramDescription } from './description.ts';
import { exposeClasses } from './handles.ts';
import { type DexHost, DexMachine } from './machine.ts';
import { expectMethod } from './missing.ts';
import type { DexCode, LibraryClass } from './types.ts';

/** The module's first global calls this, before the others load the classes that its code names. */
export function dexConnect(code: DexCode[], library: LibraryClass[]): null {
  Object.assign(currentMachine().engine, { code, library });
  return null;
}

export function loadDex(
  link: (imports: object) => Instance,
  host: DexHost | undefined,
  program: ProgramDescription,
): Instance {
  const classes = new Map(program.classes.map((description) => [description.name, description]));
  const machine = new DexMachine(host ?? {}, {
    describe: (descriptor) => classes.get(descriptor),
    isOmitted: (descriptor) => program.omitted.includes(descriptor),
    stackTraces: program.stackTraces,
    code: [],
    library: [],
  });
  for (const [key, ...method] of program.uncertain) expectMethod(machine, key, method);
  withMachine(machine, () => link({}));
  return { exports: exposeClasses(machine, classes.keys()) };
}

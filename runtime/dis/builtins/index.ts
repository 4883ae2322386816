import type { Builtin } from './builtin.ts';
import { DIS_DIGEST_FUNCTIONS } from './digests.ts';
import { DIS_MATH_FUNCTIONS } from './math.ts';
import { DIS_SYS_FUNCTIONS } from './sys.ts';
import { DIS_FILE_FUNCTIONS } from './sys-files.ts';

const moduleOf = (functions: Readonly<Record<string, Builtin>>): Map<string, Builtin> =>
  new Map(Object.entries(functions));

/** Those with no functions are here because programs that never call them still refuse to run without them. */
export const DIS_BUILTIN_MODULES: ReadonlyMap<string, ReadonlyMap<string, Builtin>> = new Map([
  ['$Sys', moduleOf({ ...DIS_SYS_FUNCTIONS, ...DIS_FILE_FUNCTIONS })],
  ['$Math', moduleOf(DIS_MATH_FUNCTIONS)],
  ['$Keyring', moduleOf(DIS_DIGEST_FUNCTIONS)],
  ['$Crypt', moduleOf(DIS_DIGEST_FUNCTIONS)],
  ['$Draw', moduleOf({})],
  ['$Tk', moduleOf({})],
  ['$IPints', moduleOf({})],
]);

// The imports that compile options supply: the `js-string` builtins, and string constants.

import { internalise } from '../references.ts';
import { trap } from '../traps.ts';
import { toDictionary, toSequence } from './conversions.ts';
import { CompileError, type TypedImport } from './engine.ts';

export interface CompileOptions {
  builtins?: Iterable<string>;
  importedStringConstants?: string | null;
}

export interface EnabledBuiltins {
  readonly sets: string[];
  readonly constantsModule: string | undefined;
}

type Builtin = [signature: string, implementation: (...args: never[]) => unknown];

/** The types of immutable global that a string fits. */
const STRING_CONSTANT_TYPES: string[] = ['?extern', '!extern'];

function castString(value: unknown): string {
  return typeof value === 'string' ? value : trap('illegal cast: expected a string');
}

function castStringOrNull(value: unknown): string | null {
  return value === null ? value : castString(value);
}

function indexInString(text: unknown, index: number): number {
  return index >>> 0 < castString(text).length ? index : trap('string index out of bounds');
}

/** The elements from `start` to `end` of a guest's array of i16. */
function codeUnits(array: unknown, start: number, end: number): Uint16Array {
  if (array === null) trap('null array reference');
  const { elements } = internalise(array) as { elements: Uint16Array };
  if (start > end || end > elements.length) trap('out of bounds array access');
  return elements.subarray(start, end);
}

function fromCharCodeArray(array: unknown, start: number, end: number): string {
  return codeUnits(array, start >>> 0, end >>> 0).reduce((text, unit) => text + String.fromCharCode(unit), '');
}

function intoCharCodeArray(value: unknown, array: unknown, start: number): number {
  const text = castString(value);
  const units = codeUnits(array, start >>> 0, (start >>> 0) + text.length);
  for (let index = 0; index < text.length; index++) units[index] = text.charCodeAt(index);
  return text.length;
}

function substringOf(value: unknown, start: number, end: number): string {
  return castString(value).slice(start >>> 0, end >>> 0);
}

function compareStrings(first: unknown, second: unknown): number {
  if (castString(first) < castString(second)) return -1;
  return first === second ? 0 : 1;
}

const STRING_BUILTINS: Map<string, Builtin> = new Map(
  Object.entries<Builtin>({
    cast: ['?extern:!extern', castString],
    test: ['?extern:i32', (value: unknown) => typeof value === 'string'],
    fromCharCodeArray: ['?[mut i16],i32,i32:!extern', fromCharCodeArray],
    intoCharCodeArray: ['?extern,?[mut i16],i32:i32', intoCharCodeArray],
    fromCharCode: ['i32:!extern', (unit: number) => String.fromCharCode(unit)],
    fromCodePoint: [
      'i32:!extern',
      (point: number) => (point >>> 0 > 0x10ffff ? trap('invalid code point') : String.fromCodePoint(point)),
    ],
    charCodeAt: [
      '?extern,i32:i32',
      (text: string, index: number) => castString(text).charCodeAt(indexInString(text, index)),
    ],
    codePointAt: [
      '?extern,i32:i32',
      (text: string, index: number) => castString(text).codePointAt(indexInString(text, index)),
    ],
    length: ['?extern:i32', (text: unknown) => castString(text).length],
    concat: ['?extern,?extern:!extern', (first: unknown, second: unknown) => castString(first) + castString(second)],
    substring: ['?extern,i32,i32:!extern', substringOf],
    equals: [
      '?extern,?extern:i32',
      (first: unknown, second: unknown) => castStringOrNull(first) === castStringOrNull(second),
    ],
    compare: ['?extern,?extern:i32', compareStrings],
  }),
);

export function readCompileOptions(options: CompileOptions | undefined): EnabledBuiltins {
  const { builtins = [], importedStringConstants: constants = null } = toDictionary(options);
  const sets = toSequence(builtins).map((name) => `${name}`);
  return { sets, constantsModule: constants === null ? undefined : `${constants}` };
}

/** The value of an import that the options supply. Throws if the module declares it with another type. */
export function builtinImport({ module, name, kind, type = '' }: TypedImport, enabled: EnabledBuiltins): unknown {
  const refuse = (expected: string): never => {
    throw new CompileError(`import ${JSON.stringify(module)} ${JSON.stringify(name)} must be ${expected}`);
  };
  if (module === enabled.constantsModule) {
    return kind === 'global' && STRING_CONSTANT_TYPES.includes(type) ? name : refuse('an immutable externref global');
  }
  const builtin = module === 'wasm:js-string' && enabled.sets.includes('js-string') && STRING_BUILTINS.get(name);
  if (!builtin) return undefined;
  return kind === 'function' && type === builtin[0] ? builtin[1] : refuse(`a function of the type ${builtin[0]}`);
}

export function checkBuiltinImports(imports: readonly TypedImport[], enabled: EnabledBuiltins): void {
  if (new Set(enabled.sets).size < enabled.sets.length) throw new CompileError('a set of builtins is named twice');
  for (const entry of imports) builtinImport(entry, enabled);
}

// The keywords of the text format.

import type { AbstractHeapType, ExternalKind, NumberType } from '../../../ir/types.ts';
import { INSTRUCTIONS, type Instruction } from '../../../wasm-binary/instructions/index.ts';
import { CATCH_KINDS, HEAP_TYPE_CODES, PLAIN_TYPE_CODES } from '../../../wasm-binary/type-codes.ts';

export const EXTERNAL_KINDS = {
  func: 'function',
  table: 'table',
  memory: 'memory',
  global: 'global',
  tag: 'tag',
} as const satisfies Record<string, ExternalKind>;

export type ExternalKeyword = keyof typeof EXTERNAL_KINDS;

/** Each stands for the nullable reference to a heap type. */
export const REFERENCE_SHORTHANDS: ReadonlyMap<string, AbstractHeapType> = new Map([
  ['anyref', 'any'],
  ['eqref', 'eq'],
  ['i31ref', 'i31'],
  ['structref', 'struct'],
  ['arrayref', 'array'],
  ['nullref', 'none'],
  ['funcref', 'func'],
  ['nullfuncref', 'nofunc'],
  ['externref', 'extern'],
  ['nullexternref', 'noextern'],
  ['exnref', 'exn'],
  ['nullexnref', 'noexn'],
]);

/** Where two opcodes share a keyword, this has the one that is named after it. */
export const INSTRUCTIONS_BY_KEYWORD: ReadonlyMap<string, Instruction> = new Map(
  INSTRUCTIONS.filter(({ name, text }) => name === text).map((instruction) => [instruction.text, instruction]),
);

const MODULE_FIELDS = new Set([
  'type',
  'rec',
  'import',
  'export',
  'start',
  'elem',
  'data',
  ...Object.keys(EXTERNAL_KINDS),
]);

const OTHER_KEYWORDS = new Set([
  ...['module', 'param', 'result', 'local', 'field', 'mut', 'sub', 'final', 'ref', 'null', 'shared'],
  ...['offset', 'item', 'declare', 'then', 'do', 'nan:canonical', 'nan:arithmetic'],
  ...CATCH_KINDS,
  ...Object.keys(PLAIN_TYPE_CODES),
  ...REFERENCE_SHORTHANDS.keys(),
  ...REFERENCE_SHORTHANDS.values(),
]);

export function isKeyword(word: string): boolean {
  return INSTRUCTIONS_BY_KEYWORD.has(word) || MODULE_FIELDS.has(word) || OTHER_KEYWORDS.has(word);
}

export function isModuleField(word: string): boolean {
  return MODULE_FIELDS.has(word);
}

export function isExternalKeyword(word: string): word is ExternalKeyword {
  return Object.hasOwn(EXTERNAL_KINDS, word);
}

export function isPlainValueType(word: string): word is NumberType | 'v128' {
  return word === 'i32' || word === 'i64' || word === 'f32' || word === 'f64' || word === 'v128';
}

export function isAbstractHeapType(word: string): word is AbstractHeapType {
  return Object.hasOwn(HEAP_TYPE_CODES, word);
}

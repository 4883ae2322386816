// CKLF object files: a header, code, data, symbols and their names.

import { Section } from '../../support/assembly/section.ts';
import { startsWith } from '../../support/bytes.ts';
import { InputError } from '../../support/errors.ts';
import { decodeUtf8, encodeUtf8 } from '../../support/text.ts';

const MAGIC = [0x7f, 0x43, 0x4b, 0x4c, 0x46];

const IDENT_BYTES = 8;

const VERSION = 1;

export const HEADER_BYTES = 32;

const SYMBOL_BYTES = 20;

const MAX_NAME_BYTES = 1024;

/** By their type's number: STT_NOTYPE, STT_OBJECT and STT_FUNC. */
const KINDS = ['import', 'data', 'code'] as const;

export interface ObjectSymbol {
  readonly name: string;
  readonly kind: (typeof KINDS)[number];
  readonly isGlobal: boolean;
  /** Within its segment. */
  readonly address: number;
  /** Where the code has an operand that is to hold the symbol's address: its fix-up chain. */
  readonly uses: readonly number[];
}

export interface ObjectFile {
  readonly code: Uint8Array;
  readonly data: Uint8Array;
  readonly symbols: readonly ObjectSymbol[];
}

export interface DecodedFile extends ObjectFile {
  readonly codeOffset: number;
  /** Where the entry of each symbol is in the file. */
  readonly symbolOffsets: readonly number[];
}

function fail(reason: string, offset: number): never {
  throw new InputError('malformed', reason, { offset });
}

export function hasMagic(bytes: Uint8Array): boolean {
  return startsWith(bytes, MAGIC);
}

function readName(strings: Uint8Array, index: number, offset: number): string {
  const rest = strings.subarray(index, index + MAX_NAME_BYTES + 1);
  const end = rest.indexOf(0);
  if (end < 0)
    fail(`the symbol's name does not end within the string table, or within ${MAX_NAME_BYTES} bytes`, offset);
  return decodeUtf8(rest.subarray(0, end)) ?? fail("the symbol's name is not UTF-8", offset);
}

/** `taken` marks the bytes of code that are on a chain already. */
function followChain(code: Uint8Array, first: number, taken: Uint8Array, name: string, offset: number): number[] {
  const view = new DataView(code.buffer, code.byteOffset, code.length);
  const chain = `the fix-up chain of ${JSON.stringify(name)}`;
  const uses: number[] = [];
  for (let link = first; link !== 0; link = view.getUint32(link)) {
    if (link + 4 > code.length) fail(`${chain} leaves the code`, offset);
    if (taken.subarray(link, link + 4).includes(1)) fail(`${chain} loops, or runs into another`, offset);
    taken.fill(1, link, link + 4);
    uses.push(link);
  }
  return uses;
}

export function decodeObjectFile(bytes: Uint8Array): DecodedFile {
  if (!hasMagic(bytes)) fail('this is no CKLF file: it does not start with "\\177CKLF"', 0);
  if (bytes.length < HEADER_BYTES) fail('the file ends within its header', bytes.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = view.getUint32(IDENT_BYTES, true) === VERSION;
  const fields = (offset: number, length: number): number[] =>
    Array.from({ length }, (_, index) => view.getUint32(offset + 4 * index, isLittleEndian));

  const [version, ...bounds] = fields(IDENT_BYTES, 6);
  if (version !== VERSION) throw new InputError('unsupported', `CKLF version ${version}`, { offset: IDENT_BYTES });
  bounds.forEach((bound, index) => {
    const offset = IDENT_BYTES + 4 + 4 * index;
    if (bound > bytes.length) fail(`the header names offset ${bound}, but the file has ${bytes.length} bytes`, offset);
    if (bound < (bounds[index - 1] ?? HEADER_BYTES)) fail('the sections are out of order', offset);
  });
  const [code, data, table, strings] = [0, 1, 2, 3].map((index) => bytes.subarray(bounds[index], bounds[index + 1]));
  if (table.length % SYMBOL_BYTES !== 0) fail(`the symbol table is no multiple of ${SYMBOL_BYTES} bytes`, bounds[2]);

  const taken = new Uint8Array(code.length);
  const symbolOffsets = Array.from({ length: table.length / SYMBOL_BYTES }, (_, i) => bounds[2] + i * SYMBOL_BYTES);
  const symbols = symbolOffsets.map((offset): ObjectSymbol => {
    const [nameIndex, address, firstUse, type, binding] = fields(offset, 5);
    const name = readName(strings, nameIndex, offset);
    const kind = KINDS[type] ?? fail(`unknown symbol type ${type}`, offset + 12);
    if (binding > 1) fail(`unknown symbol binding ${binding}`, offset + 16);
    if (kind !== 'import' && address > (kind === 'code' ? code : data).length) {
      fail(`the symbol ${JSON.stringify(name)} lies outside the ${kind}`, offset + 4);
    }
    return { name, kind, isGlobal: binding === 1, address, uses: followChain(code, firstUse, taken, name, offset + 8) };
  });
  return { code, data, symbols, codeOffset: bounds[0], symbolOffsets };
}

export function encodeObjectFile({ code, data, symbols }: ObjectFile): Uint8Array {
  const out = new Section('big', Number.POSITIVE_INFINITY);
  const noteBound = (index: number): void => out.patch(IDENT_BYTES + 4 + 4 * index, 4, out.length);
  out.bytes(MAGIC);
  out.zeros(HEADER_BYTES - MAGIC.length);
  out.patch(IDENT_BYTES, 4, VERSION);
  noteBound(0);
  out.bytes(code);
  noteBound(1);
  out.bytes(data);
  noteBound(2);
  const names = symbols.map(({ name }) => [...encodeUtf8(name), 0]);
  let nameIndex = 0;
  symbols.forEach(({ kind, isGlobal, address, uses }, index) => {
    for (const field of [nameIndex, address, uses[0] ?? 0, KINDS.indexOf(kind), Number(isGlobal)])
      out.integer(4, field);
    for (const [link, use] of uses.entries()) out.patch(HEADER_BYTES + use, 4, uses[link + 1] ?? 0);
    nameIndex += names[index].length;
  });
  noteBound(3);
  out.bytes(names.flat());
  noteBound(4);
  return out.finish();
}

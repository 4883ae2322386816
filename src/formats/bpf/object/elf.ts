// The container: sections, symbols and relocations of a relocatable ELF64 file.

import { quoted } from '../../../support/assembly/tokens.ts';
import { startsWith } from '../../../support/bytes.ts';
import { InputError } from '../../../support/errors.ts';
import { Extent } from './extent.ts';

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const CLASS_64 = 2;
const BIG_ENDIAN = 2;
const RELOCATABLE = 1;
const MACHINE_BPF = 247;

const SECTION_HEADER_SIZE = 64;
const SYMBOL_SIZE = 24;
const RELOCATION_SIZE = 16;

const SECTION_TYPE = { NULL: 0, PROGBITS: 1, SYMTAB: 2, RELA: 4, NOBITS: 8, REL: 9 };
const SECTION_FLAG = { WRITE: 1, ALLOC: 2, EXECINSTR: 4 };
const SYMBOL_KINDS = ['label', 'object', 'function', 'section'] as const;

export interface ElfSection {
  readonly name: string;
  readonly role: 'code' | 'data' | 'other';
  readonly writable: boolean;
  readonly size: number;
  /** Empty for a section of zeros. */
  readonly content: Extent;
  readonly symbols: ElfSymbol[];
  readonly relocations: ElfRelocation[];
}

export interface ElfSymbol {
  readonly name: string;
  readonly kind: (typeof SYMBOL_KINDS)[number] | undefined;
  readonly isGlobal: boolean;
  /** Absent for an extern. */
  readonly section: ElfSection | undefined;
  readonly value: number;
  readonly size: number;
}

export interface ElfRelocation {
  readonly offset: number;
  readonly symbol: ElfSymbol;
  readonly record: Extent;
}

export function isBpfElf(bytes: Uint8Array): boolean {
  const [low, high] = bytes[5] === BIG_ENDIAN ? [bytes[19], bytes[18]] : [bytes[18], bytes[19]];
  return startsWith(bytes, MAGIC) && low === MACHINE_BPF && high === 0;
}

function roleOf(type: number, flags: number): ElfSection['role'] {
  if (type === SECTION_TYPE.PROGBITS && flags & SECTION_FLAG.EXECINSTR) return 'code';
  const holdsData = type === SECTION_TYPE.PROGBITS || type === SECTION_TYPE.NOBITS;
  return holdsData && flags & SECTION_FLAG.ALLOC ? 'data' : 'other';
}

function readSections(file: Extent, headers: readonly Extent[]): ElfSection[] {
  const contentOf = (header: Extent, what: string): Extent => {
    const isEmpty = header.u32(4) === SECTION_TYPE.NOBITS || header.u32(4) === SECTION_TYPE.NULL;
    return isEmpty ? header.part(0, 0, what) : file.part(header.u64(24), header.u64(32), what);
  };
  const namesHeader = headers[file.u16(62)] ?? file.fail(62, 'the section of section names does not exist');
  const names = contentOf(namesHeader, 'the section names');
  return headers.map((header): ElfSection => {
    const name = names.string(header.u32(0));
    const flags = header.u64(8);
    return {
      name,
      role: roleOf(header.u32(4), flags),
      writable: (flags & SECTION_FLAG.WRITE) !== 0,
      size: header.u64(32),
      content: contentOf(header, `the section ${quoted(name)}`),
      symbols: [],
      relocations: [],
    };
  });
}

function refuseOverlap(sections: readonly ElfSection[]): void {
  const filled = sections.filter(({ content }) => content.length > 0);
  let end = 0;
  for (const { name, content } of filled.sort((first, second) => first.content.place - second.content.place)) {
    if (content.place < end) content.fail(0, `the section ${quoted(name)} overlaps another`);
    end = content.place + content.length;
  }
}

function readSymbols(sections: readonly ElfSection[], headers: readonly Extent[]): ElfSymbol[] {
  const index = headers.findIndex((header) => header.u32(4) === SECTION_TYPE.SYMTAB);
  if (index < 0) return [];
  const names =
    sections[headers[index].u32(40)] ?? headers[index].fail(40, 'the section of symbol names does not exist');
  return sections[index].content.records(SYMBOL_SIZE, 'a symbol').map((record) => {
    const symbol: ElfSymbol = {
      name: names.content.string(record.u32(0)),
      kind: SYMBOL_KINDS[record.u8(4) & 15],
      isGlobal: record.u8(4) >> 4 !== 0,
      section: record.u16(6) === 0 ? undefined : sections[record.u16(6)],
      value: record.u64(8),
      size: record.u64(16),
    };
    symbol.section?.symbols.push(symbol);
    return symbol;
  });
}

function readRelocations(sections: readonly ElfSection[], headers: readonly Extent[], symbols: ElfSymbol[]): void {
  for (const [index, header] of headers.entries()) {
    const type = header.u32(4);
    const patched = sections[header.u32(44)];
    if ((type !== SECTION_TYPE.REL && type !== SECTION_TYPE.RELA) || (patched?.role ?? 'other') === 'other') continue;
    if (type === SECTION_TYPE.RELA) {
      throw new InputError('unsupported', 'relocations with addends are not supported', { offset: header.place });
    }
    for (const record of sections[index].content.records(RELOCATION_SIZE, 'a relocation')) {
      const symbol = symbols[Number(record.big(8) >> 32n)] ?? record.fail(8, "a relocation's symbol does not exist");
      patched.relocations.push({ offset: record.u64(0), symbol, record });
    }
  }
}

export function readElf(bytes: Uint8Array): { littleEndian: boolean; sections: ElfSection[] } {
  const littleEndian = bytes[5] !== BIG_ENDIAN;
  const file = new Extent(bytes, 0, littleEndian, 'the file');
  if (file.u8(4) !== CLASS_64) file.fail(4, 'an eBPF object must be ELF64');
  if (file.u16(16) !== RELOCATABLE) {
    throw new InputError('unsupported', 'this ELF file has been linked; give the object that clang -c makes', {
      offset: 16,
    });
  }
  const table = file.part(file.u64(40), file.u16(60) * SECTION_HEADER_SIZE, 'the table of sections');
  const headers = table.records(SECTION_HEADER_SIZE, 'a section header');
  const sections = readSections(file, headers);
  refuseOverlap(sections);
  readRelocations(sections, headers, readSymbols(sections, headers));
  return { littleEndian, sections };
}

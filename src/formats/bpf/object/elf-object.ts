// What the sections and symbols of clang's objects mean, following libbpf's conventions.

import { quoted } from '../../../support/assembly/tokens.ts';
import { InputError } from '../../../support/errors.ts';
import { decodeInstructions } from '../decode.ts';
import { type Instruction, SLOT_SIZE } from '../instructions.ts';
import { Btf } from './btf.ts';
import { type ElfRelocation, type ElfSection, type ElfSymbol, readElf } from './elf.ts';
import { readSourceLines } from './lines.ts';
import { isMapSection, readMaps } from './maps.ts';
import { type BpfObject, type DataSection, type MapDefinition, type Reference, shapeOfSize } from './object.ts';

/** These describe the object to its loader. */
const NOT_DATA = /^(?:license|version|\.eh_frame|\.BTF.*)$/;

/** The compiler's labels, and the format strings of `bpf_printk`. */
const NOT_A_VARIABLE = /^$|^\.L|\._{3,4}fmt/;

function readData(section: ElfSection, btf: Btf | undefined): DataSection {
  const { name, size, writable, content } = section;
  const variables = section.symbols
    .filter((symbol) => symbol.kind === 'object' && !NOT_A_VARIABLE.test(symbol.name))
    .map((symbol) => {
      if (symbol.value + symbol.size > size) content.fail(0, `${quoted(symbol.name)} does not fit in its section`);
      const type = btf?.typeOfVariable(symbol.name);
      const shape = type && btf?.shapeOf(type);
      return {
        name: symbol.name,
        offset: symbol.value,
        shape: shape?.size === symbol.size ? shape : shapeOfSize(symbol.size),
      };
    });
  return { name, place: content.place, size, writable, content: content.bytes, pointers: new Map(), variables };
}

/** Programs are the global functions of named sections. An object with none of those has its programs in `.text`. */
function findPrograms(code: readonly ElfSection[], btf: Btf | undefined): BpfObject['programs'] {
  const named = code.filter(({ name }) => name !== '.text');
  return (named.length > 0 ? named : code).flatMap(({ name: section, content, symbols }) => {
    const entries = symbols.filter(({ kind, isGlobal }) => isGlobal && (kind === 'function' || kind === 'label'));
    if (entries.length === 0) return [{ name: section, section, place: content.place }];
    return entries
      .sort((first, second) => first.value - second.value)
      .map(({ name, value }) => ({ name, section, place: content.place + value, pointee: btf?.firstPointeeOf(name) }));
  });
}

class Resolver {
  private readonly btf: Btf | undefined;
  private readonly dataIndexes: Map<ElfSection, number>;
  private readonly mapIndexes: Map<number | undefined, number>;

  constructor(btf: Btf | undefined, data: readonly ElfSection[], maps: readonly MapDefinition[]) {
    this.btf = btf;
    this.dataIndexes = new Map(data.map((section, index) => [section, index]));
    this.mapIndexes = new Map(maps.map(({ place }, index) => [place, index]));
  }

  /** The addend is in the patched instruction: in bytes for `lddw`, and in slots less one for a call. */
  ofInstruction(relocation: ElfRelocation, instruction: Instruction | undefined): Reference {
    const form = instruction?.form;
    if (instruction !== undefined && form?.kind === 'immediate') return this.resolve(relocation, instruction.imm);
    if (instruction !== undefined && form?.kind === 'call') {
      const reference = this.resolve(relocation, (instruction.imm + 1) * SLOT_SIZE);
      if (reference.kind === 'code' || reference.kind === 'extern') return reference;
    }
    return relocation.record.fail(0, 'a relocation must apply to lddw, or to the call of a function');
  }

  resolve({ symbol, record }: ElfRelocation, addend: number): Reference {
    const { section } = symbol;
    if (section === undefined) return this.extern(symbol);
    const offset = symbol.value + addend;
    if (section.role === 'code') return { kind: 'code', place: section.content.place + offset };
    const dataIndex = this.dataIndexes.get(section);
    if (dataIndex !== undefined) return { kind: 'data', section: dataIndex, offset };
    const mapIndex = isMapSection(section) ? this.mapIndexes.get(section.content.place + offset) : undefined;
    if (mapIndex !== undefined) return { kind: 'map', index: mapIndex };
    const reason = `a relocation leads into the section ${quoted(section.name)}, but not to code, data or a map`;
    throw new InputError('unsupported', reason, { offset: record.place });
  }

  private extern({ name }: ElfSymbol): Reference {
    const type = this.btf?.typeOfVariable(name);
    const shape = type && this.btf?.shapeOf(type);
    return { kind: 'extern', name, shape: shape?.size ? shape : shapeOfSize(8) };
  }
}

export function readElfObject(bytes: Uint8Array): BpfObject {
  const { littleEndian, sections } = readElf(bytes);
  const named = (name: string): ElfSection | undefined => sections.find((section) => section.name === name);
  const [btfSection, extension] = [named('.BTF'), named('.BTF.ext')];
  const btf = btfSection && new Btf(btfSection.content);
  const codeSections = sections
    .filter(({ role, size }) => role === 'code' && size > 0)
    .sort((first, second) => first.content.place - second.content.place);
  if (codeSections.length === 0) throw new InputError('invalid', 'the object has no code', { offset: 0 });
  const dataSections = sections.filter(
    (section) => section.role === 'data' && !isMapSection(section) && !NOT_DATA.test(section.name),
  );

  const code = codeSections.map(({ name, content }) => ({
    name,
    place: content.place,
    instructions: decodeInstructions(content.bytes, content.place, littleEndian, true),
  }));
  const data = dataSections.map((section) => readData(section, btf));
  const maps = sections.filter(isMapSection).flatMap((section) => readMaps(section, btf));

  const resolver = new Resolver(btf, dataSections, maps);
  const references = new Map<number, Reference>();
  const functionNames = new Map<number, string>();
  for (const [index, { content, relocations, symbols }] of codeSections.entries()) {
    const instructionAt = new Map(code[index].instructions.map((instruction) => [instruction.place, instruction]));
    for (const relocation of relocations) {
      const place = content.place + relocation.offset;
      references.set(place, resolver.ofInstruction(relocation, instructionAt.get(place)));
    }
    for (const { kind, name, value } of symbols) {
      if (kind === 'function' && instructionAt.has(content.place + value))
        functionNames.set(content.place + value, name);
    }
  }
  for (const [index, { content, relocations }] of dataSections.entries()) {
    for (const relocation of relocations) {
      const addend = Number(BigInt.asIntN(64, content.big(relocation.offset)));
      data[index].pointers.set(relocation.offset, resolver.resolve(relocation, addend));
    }
  }
  return {
    littleEndian,
    isForLinux: named('license') !== undefined || maps.length > 0,
    code,
    functionNames,
    programs: findPrograms(codeSections, btf),
    references,
    data,
    maps,
    lines: btf && extension ? readSourceLines(extension.content, btf, code) : [],
  };
}

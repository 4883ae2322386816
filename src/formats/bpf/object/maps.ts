// Map definitions: in BTF for the section `.maps`, or as plain records in the older section `maps`.

import type { BpfShape } from '../../../../runtime/bpf/description.ts';
import { quoted } from '../../../support/assembly/tokens.ts';
import { mapTypeNumbered } from '../linux/types.ts';
import type { Btf } from './btf.ts';
import type { ElfSection, ElfSymbol } from './elf.ts';
import { type MapDefinition, shapeOfSize } from './object.ts';

const POINTER_SIZE = 8;

export function isMapSection({ name }: ElfSection): boolean {
  return name === '.maps' || name === 'maps' || name.startsWith('maps/');
}

function readLegacyMap({ content }: ElfSection, { name, value: at }: ElfSymbol): MapDefinition {
  return {
    name,
    type: mapTypeNumbered(content.u32(at)),
    key: shapeOfSize(content.u32(at + 4)),
    value: shapeOfSize(content.u32(at + 8)),
    maxEntries: content.u32(at + 12),
    initial: [],
    place: content.place + at,
  };
}

/** The member `values` is an array of pointers, which relocations fill in. */
function initialValues({ relocations, content }: ElfSection, start: number, end: number): MapDefinition['initial'] {
  return relocations.flatMap(({ offset, symbol: { section, value } }): MapDefinition['initial'] => {
    if (offset < start || offset >= end || section === undefined) return [];
    return [[Math.floor((offset - start) / POINTER_SIZE), section.content.place + value + content.u64(offset)]];
  });
}

/** A definition is a struct of pointers: a number is the length of the array pointed to, and a type is the pointee. */
function readBtfMap(section: ElfSection, { name, value: at, size }: ElfSymbol, btf: Btf | undefined): MapDefinition {
  const fail = (reason: string): never => section.content.fail(at, `the map ${quoted(name)} ${reason}`);
  const definition = btf?.typeOfVariable(name);
  if (btf === undefined || definition?.kind !== 'struct') return fail('has no definition in BTF; compile with -g');
  const members = new Map(btf.membersOf(definition).map((member) => [member.name, member]));
  const number = (property: string): number => {
    const type = members.get(property)?.type;
    if (type === undefined) return 0;
    const array = type.kind === 'pointer' ? btf.referent(type) : undefined;
    return array?.kind === 'array' ? btf.lengthOf(array) : fail(`must give ${property} with __uint`);
  };
  const shape = (property: 'key' | 'value'): BpfShape => {
    const type = members.get(property)?.type;
    if (type === undefined) return shapeOfSize(number(`${property}_size`));
    return type.kind === 'pointer' ? btf.shapeOf(btf.referent(type)) : fail(`must give ${property} with __type`);
  };
  const type = mapTypeNumbered(number('type'));
  const values = type.kind === 'programs' || type.kind === 'maps' ? members.get('values') : undefined;
  return {
    name,
    type,
    key: shape('key'),
    value: shape('value'),
    maxEntries: number('max_entries'),
    initial: values === undefined ? [] : initialValues(section, at + values.bitOffset / 8, at + size),
    place: section.content.place + at,
  };
}

export function readMaps(section: ElfSection, btf: Btf | undefined): MapDefinition[] {
  return section.symbols
    .filter(({ kind, name }) => kind !== 'section' && name !== '')
    .sort((first, second) => first.value - second.value)
    .map((symbol) => (section.name === '.maps' ? readBtfMap(section, symbol, btf) : readLegacyMap(section, symbol)));
}

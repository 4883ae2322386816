// From an object to a module: lays out data and maps, and resolves everything that instructions refer to.

import { type BpfRegion, bpfRegion } from '../../../runtime/bpf/address-space.ts';
import type {
  BpfDescription,
  BpfHelperDescription,
  BpfMapDescription,
  BpfSectionDescription,
  BpfShape,
} from '../../../runtime/bpf/description.ts';
import { BPF_FIRST_CODE_ADDRESS, BPF_FIRST_MAP_HANDLE } from '../../../runtime/bpf/layout.ts';
import { lowerHex } from '../../../runtime/hex.ts';
import { quoted } from '../../support/assembly/tokens.ts';
import { InputError } from '../../support/errors.ts';
import type { Settings } from '../format.ts';
import { type FunctionCode, functionNamedBy, refuse, splitFunctions } from './functions.ts';
import { type FormOf, type Instruction, immediate64, targetOf } from './instructions.ts';
import { Layout } from './layout.ts';
import { HELPER_NAMES, helperName, SIGNATURES } from './linux/helpers.ts';
import { contextOfSection, contextOfStruct } from './linux/types.ts';
import type { BpfModule, Link, Step } from './module.ts';
import { type BpfObject, type DataSection, type MapDefinition, type Reference, shapeOfSize } from './object/object.ts';
import { chosenContext, cpuCount, withMapSettings } from './settings.ts';

const NO_LINK: Link = { kind: 'none' };

/** A list in which each name comes once. */
class NamedList<Item extends { readonly name: string }> {
  readonly items: Item[] = [];
  private readonly indexes = new Map<string, number>();

  add(item: Item, key = item.name): number {
    if (!this.indexes.has(key)) this.indexes.set(key, this.items.push(item) - 1);
    return this.indexes.get(key) as number;
  }
}

/** For the messages of faults, which need neither folders nor columns. */
function describeLines({ lines, functionNames }: BpfObject): BpfDescription['lines'] {
  const texts = lines.map(({ origin }) => `${origin.source.slice(origin.source.lastIndexOf('/') + 1)}:${origin.line}`);
  return lines
    .map(({ place }, index) => [place, texts[index]] as const)
    .filter(([place, text], index) => text !== texts[index - 1] || functionNames.has(place));
}

class Linker {
  private readonly object: BpfObject;
  private readonly settings: Settings;
  private readonly isForLinux: boolean;
  private readonly layout = new Layout();
  private readonly functions: readonly FunctionCode[];
  private readonly functionAt: Map<number, number>;
  private readonly regions: readonly BpfRegion[];
  private readonly maps: readonly BpfMapDescription[];
  private readonly helpers = new NamedList<BpfHelperDescription>();
  private readonly externs = new NamedList<{ name: string; shape: BpfShape }>();
  private callsByRegister = false;

  constructor(object: BpfObject, settings: Settings) {
    const maps = withMapSettings(object.maps, settings);
    this.object = object;
    this.settings = settings;
    this.isForLinux = object.isForLinux || maps.length > 0;
    this.functions = splitFunctions(object);
    this.functionAt = new Map(this.functions.map(({ description }, index) => [description.place, index]));
    this.regions = object.data.map((section) => this.layout.placeSection(section));
    this.maps = maps.map((map) => this.describeMap(map));
  }

  link(): BpfModule {
    const { object, settings } = this;
    const code = this.functions.map(({ instructions }) => this.linkFunction(instructions));
    if (this.callsByRegister) for (const number of HELPER_NAMES.keys()) this.numberedHelper(number);
    const globals = new NamedList<BpfDescription['globals'][number]>();
    for (const [index, { variables }] of object.data.entries()) {
      for (const { name, offset, shape } of variables)
        globals.add({ name, address: this.regions[index].start + offset, shape });
    }
    const context = chosenContext(settings);
    const description: BpfDescription = {
      littleEndian: object.littleEndian,
      cpus: cpuCount(settings),
      heap: this.layout.next,
      functions: this.functions.map((fn) => fn.description),
      lines: describeLines(object),
      programs: object.programs.map(({ name, section, place, pointee }) => ({
        name,
        section,
        context: context ?? contextOfSection(section) ?? contextOfStruct(pointee) ?? 'memory',
        function: this.functionAt.get(place) as number,
      })),
      sections: object.data.map((section, index) => this.describeSection(section, this.regions[index].start)),
      globals: globals.items,
      maps: this.maps,
      helpers: this.helpers.items,
      externs: this.externs.items,
    };
    return { description, code };
  }

  private describeMap(map: MapDefinition): BpfMapDescription {
    const { name, type, key, value } = map;
    const cpus = cpuCount(this.settings);
    const initial = map.initial.map(([index, place]): [number, string] => {
      const candidates = type.kind === 'maps' ? this.object.maps : this.object.programs;
      const held = candidates.find((candidate) => candidate.place === place);
      return [index, held?.name ?? refuse(map.place ?? 0, `the map ${quoted(name)} can hold only ${type.kind}`)];
    });
    // libbpf gives a perf event array one entry for each CPU.
    const maxEntries = type.kind === 'perf' && map.maxEntries === 0 ? cpus : map.maxEntries;
    return {
      name,
      type: type.name,
      kind: type.kind,
      key,
      value,
      maxEntries,
      initial,
      ...this.layout.placeMap(map, cpus),
    };
  }

  private describeSection(section: DataSection, address: number): BpfSectionDescription {
    const { name, size, writable } = section;
    const bytes = Uint8Array.from(section.content);
    for (const [offset, reference] of section.pointers) {
      const link = this.resolve(reference);
      if (link.kind !== 'constant') {
        throw new InputError('unsupported', 'data cannot hold the address of an extern', {
          offset: section.place + offset,
        });
      }
      new DataView(bytes.buffer).setBigInt64(offset, link.value, this.object.littleEndian);
    }
    const used = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
    return {
      name,
      address,
      size,
      writable,
      content: Array.from(used, (byte) => lowerHex(byte, 2)).join(''),
    };
  }

  private linkFunction(instructions: readonly Instruction[]): Step[] {
    const indexAt = new Map(instructions.map(({ place }, index) => [place, index]));
    const linkOf = (instruction: Instruction): Link => {
      const { form, place } = instruction;
      if (form.kind === 'immediate') return this.linkImmediate(instruction, form);
      if (form.kind === 'call') return this.linkCall(instruction, form);
      const target = targetOf(instruction);
      if (target === undefined) return NO_LINK;
      const index =
        indexAt.get(target) ?? refuse(place, `${form.mnemonic} does not lead to an instruction of its function`);
      return { kind: 'instruction', index };
    };
    return instructions.map((instruction) => ({ ...instruction, link: linkOf(instruction) }));
  }

  private linkCall(instruction: Instruction, { of }: FormOf<'call'>): Link {
    const target = functionNamedBy(this.object, instruction);
    if (target !== undefined) return { kind: 'function', index: this.functionAt.get(target) as number };
    const reference = this.object.references.get(instruction.place);
    if (reference?.kind === 'extern' || of === 'btf') {
      const name = reference?.kind === 'extern' ? reference.name : `btf:${instruction.imm}`;
      return { kind: 'helper', index: this.helpers.add({ name, number: null, signature: null }, `extern ${name}`) };
    }
    if (of === 'helper') return { kind: 'helper', index: this.numberedHelper(instruction.imm) };
    this.callsByRegister = true;
    return NO_LINK;
  }

  private numberedHelper(number: number): number {
    const name = helperName(number);
    return this.helpers.add({ name, number, signature: (this.isForLinux && SIGNATURES[name]) || null });
  }

  private linkImmediate(instruction: Instruction, { of }: FormOf<'immediate'>): Link {
    const reference = this.object.references.get(instruction.place);
    if (reference !== undefined) return this.resolve(reference);
    switch (of) {
      case 'number':
        return { kind: 'constant', value: immediate64(instruction) };
      case 'mapByFd':
      case 'mapByIndex':
        return this.resolve({ kind: 'map', index: this.findMap(instruction, of === 'mapByFd') });
      case 'valueByFd':
      case 'valueByIndex':
        return this.firstValue(this.maps[this.findMap(instruction, of === 'valueByFd')], instruction);
      case 'variable':
        return this.resolve({ kind: 'extern', name: `${instruction.imm}`, shape: shapeOfSize(8) });
      case 'code':
        return this.resolve({ kind: 'code', place: targetOf(instruction) as number });
    }
  }

  /** A map whose name is a number has that file descriptor. Failing that, a descriptor is an index. */
  private findMap({ imm, place }: Instruction, isDescriptor: boolean): number {
    const named = isDescriptor ? this.maps.findIndex(({ name }) => name === `${imm}`) : -1;
    if (named >= 0) return named;
    return this.maps[imm] === undefined ? refuse(place, `there is no map ${imm}; declare it with --map`) : imm;
  }

  private firstValue(map: BpfMapDescription, { nextImm, place }: Instruction): Link {
    if (map.type !== 'array' || map.maxEntries === 0)
      refuse(place, `map_val needs an array, but ${map.name} is not one`);
    return {
      kind: 'constant',
      value: BigInt(map.entries + nextImm),
      region: bpfRegion(map.name, map.entries, map.value.size),
    };
  }

  private resolve(reference: Reference): Link {
    switch (reference.kind) {
      case 'data': {
        const region = this.regions[reference.section];
        return { kind: 'constant', value: BigInt.asIntN(64, BigInt(region.start + reference.offset)), region };
      }
      case 'map':
        return { kind: 'constant', value: BigInt(BPF_FIRST_MAP_HANDLE + reference.index) };
      case 'code':
        return {
          kind: 'constant',
          value: BigInt(BPF_FIRST_CODE_ADDRESS + (this.functionAt.get(reference.place) as number)),
        };
      case 'extern':
        return { kind: 'extern', index: this.externs.add({ name: reference.name, shape: reference.shape }) };
    }
  }
}

export function link(object: BpfObject, settings: Settings): BpfModule {
  return new Linker(object, settings).link();
}

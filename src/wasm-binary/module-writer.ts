// Writes a module in WebAssembly's binary format, for the assembler and the WebAssembly back end. It does not validate.

import { type Export, type ExternalKind, type Import, typeToString, type ValueType } from '../ir/types.ts';
import { ByteWriter } from '../support/byte-writer.ts';
import {
  type CustomSection,
  type DataImage,
  type ElementImage,
  type Expression,
  type FunctionImage,
  type GlobalImage,
  type ModuleImage,
  SECTION_IDS,
  type SectionName,
  type TableImage,
  type TagImage,
} from './module-image.ts';
import { encodeNames } from './name-section.ts';
import { EXTERNAL_KINDS } from './type-codes.ts';
import { writeLimits, writeMutableType, writeTableType, writeTypeDefinition, writeValueType } from './type-writer.ts';

export interface WrittenModule {
  readonly bytes: Uint8Array;
  /** Each entry and expression of the image, with the offset at which it starts, in the order of the bytes. */
  readonly layout: readonly { readonly part: object; readonly offset: number }[];
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

const CUSTOM_SECTION_ID = 0;
const TABLE_WITH_INITIAL = [0x40, 0x00];
const EXCEPTION_ATTRIBUTE = 0;
const FUNCTION_ELEMENT_KIND = 0;
const SEGMENT_FLAGS = { passive: 1, explicitTarget: 2, declarative: 3, expressions: 4 } as const;

export function writeModule(image: ModuleImage): WrittenModule {
  return new ModuleWriter(image).write();
}

class ModuleWriter {
  private readonly image: ModuleImage;
  private readonly out = new ByteWriter();
  private readonly layout: { part: object; offset: number }[] = [];

  constructor(image: ModuleImage) {
    this.image = image;
  }

  write(): WrittenModule {
    const { image, out } = this;
    const functions = this.defined('function', image.functions);
    out.bytes(HEADER);
    this.typeSection();
    this.listSection('import', image.imports, (entry) => this.import(entry));
    this.listSection('func', functions, (entry) => out.unsignedLeb(entry.type));
    this.listSection('table', this.defined('table', image.tables), (entry) => this.table(entry));
    this.listSection('memory', this.defined('memory', image.memories), (entry) => writeLimits(out, entry));
    this.listSection('tag', this.defined('tag', image.tags), (entry) => this.tag(entry));
    this.listSection('global', this.defined('global', image.globals), (entry) => this.global(entry));
    this.listSection('export', image.exports, (entry) => this.export(entry));
    this.startSection();
    this.listSection('elem', image.elements, (entry) => this.element(entry));
    this.section('datacount', image.codeUsesData, () => out.unsignedLeb(image.data.length));
    this.listSection('code', functions, (entry) => this.sized(() => this.code(entry)));
    this.listSection('data', image.data, (entry) => this.data(entry));
    const names = encodeNames(image.names);
    if (names.length > 0) this.customSection('name', names);
    this.customSectionsAt(undefined);
    return { bytes: out.toBytes(), layout: this.layout };
  }

  private defined<Entry>(kind: ExternalKind, space: readonly Entry[]): Entry[] {
    return space.slice(this.image.imports.filter((entry) => entry.kind === kind).length);
  }

  private mark(part: object): void {
    this.layout.push({ part, offset: this.out.length });
  }

  /** Puts the size of what `write` writes in front of it. */
  private sized(write: () => void): void {
    const start = this.out.length;
    const firstMark = this.layout.length;
    write();
    const content = this.out.takeFrom(start);
    this.out.sizedBytes(content);
    const shift = this.out.length - content.length - start;
    for (const mark of this.layout.slice(firstMark)) mark.offset += shift;
  }

  private section(name: SectionName, isNeeded: boolean, write: () => void): void {
    this.customSectionsAt(`before ${name}`);
    if (isNeeded) {
      this.out.u8(SECTION_IDS[name]);
      this.sized(write);
    }
    this.customSectionsAt(`after ${name}`);
  }

  private listSection<Entry extends object>(
    name: SectionName,
    entries: readonly Entry[],
    write: (entry: Entry) => void,
  ): void {
    this.section(name, entries.length > 0, () => {
      this.out.vector(entries, (entry) => {
        this.mark(entry);
        write(entry);
      });
    });
  }

  private typeSection(): void {
    const { types } = this.image;
    this.section('type', types.length > 0, () => {
      this.out.unsignedLeb(types.filter((type, index) => type.group.start === index).length);
      types.forEach((type, index) => {
        this.mark(type);
        writeTypeDefinition(this.out, type, index);
      });
    });
  }

  private startSection(): void {
    const { start } = this.image;
    this.section('start', start !== undefined, () => {
      if (start === undefined) return;
      this.mark(start);
      this.out.unsignedLeb(start.function);
    });
  }

  private customSectionsAt(place: CustomSection['place']): void {
    for (const section of this.image.customSections) {
      if (section.place === place) this.customSection(section.name, section.bytes);
    }
  }

  private customSection(name: string, bytes: Uint8Array): void {
    this.out.u8(CUSTOM_SECTION_ID);
    this.sized(() => {
      this.out.sizedText(name);
      this.out.bytes(bytes);
    });
  }

  private expression(expression: Expression): void {
    this.mark(expression);
    this.out.bytes(expression);
  }

  private import({ module, name, kind, index }: Import): void {
    const { image, out } = this;
    out.sizedText(module);
    out.sizedText(name);
    out.u8(EXTERNAL_KINDS.indexOf(kind));
    if (kind === 'function') out.unsignedLeb(image.functions[index].type);
    else if (kind === 'table') writeTableType(out, image.tables[index]);
    else if (kind === 'memory') writeLimits(out, image.memories[index]);
    else if (kind === 'global') writeMutableType(out, image.globals[index]);
    else this.tag(image.tags[index]);
  }

  private export({ name, kind, index }: Export): void {
    this.out.sizedText(name);
    this.out.u8(EXTERNAL_KINDS.indexOf(kind));
    this.out.unsignedLeb(index);
  }

  private table(table: TableImage): void {
    if (table.initial !== undefined) this.out.bytes(TABLE_WITH_INITIAL);
    writeTableType(this.out, table);
    if (table.initial !== undefined) this.expression(table.initial);
  }

  private tag(tag: TagImage): void {
    this.out.u8(EXCEPTION_ATTRIBUTE);
    this.out.unsignedLeb(tag.type);
  }

  private global(global: GlobalImage): void {
    if (global.initial === undefined) throw new Error('a global that is not imported needs an initial value');
    writeMutableType(this.out, global);
    this.expression(global.initial);
  }

  /** Uses the oldest encoding that can express the segment, which the most engines read. */
  private element({ mode, items }: ElementImage): void {
    const { out } = this;
    const kindFlag = 'functions' in items ? 0 : SEGMENT_FLAGS.expressions;
    const hasDefaultType = 'functions' in items || (items.type.nullable && items.type.heap === 'func');
    const isImplicit = typeof mode !== 'string' && mode.target === 0 && hasDefaultType;
    if (typeof mode === 'string') {
      out.u8(kindFlag | SEGMENT_FLAGS[mode]);
    } else {
      out.u8(isImplicit ? kindFlag : kindFlag | SEGMENT_FLAGS.explicitTarget);
      if (!isImplicit) out.unsignedLeb(mode.target);
      this.expression(mode.offset);
    }
    if ('functions' in items) {
      if (!isImplicit) out.u8(FUNCTION_ELEMENT_KIND);
      out.vector(items.functions, (index) => out.unsignedLeb(index));
    } else {
      if (!isImplicit) writeValueType(out, items.type);
      out.vector(items.expressions, (expression) => this.expression(expression));
    }
  }

  private code({ code }: FunctionImage): void {
    if (code === undefined) throw new Error('a function that is not imported needs code');
    const runs: { count: number; type: ValueType }[] = [];
    for (const type of code.locals) {
      const last = runs.at(-1);
      if (last !== undefined && typeToString(last.type) === typeToString(type)) last.count++;
      else runs.push({ count: 1, type });
    }
    this.out.vector(runs, ({ count, type }) => {
      this.out.unsignedLeb(count);
      writeValueType(this.out, type);
    });
    this.expression(code.body);
  }

  private data({ mode, bytes }: DataImage): void {
    if (mode === 'passive') {
      this.out.u8(SEGMENT_FLAGS.passive);
    } else {
      if (mode.target !== 0) this.out.u8(SEGMENT_FLAGS.explicitTarget);
      this.out.unsignedLeb(mode.target);
      this.expression(mode.offset);
    }
    this.out.sizedBytes(bytes);
  }
}

// Decodes the binary format. Function bodies are only delimited here; `validateModule` finds any faults inside them.

import type { Export, ExternalKind, Import } from '../../../ir/types.ts';
import { ByteReader } from '../../../support/byte-reader.ts';
import { InputError } from '../../../support/errors.ts';
import { EXTERNAL_KINDS } from '../../../wasm-binary/type-codes.ts';
import { checkLimit, type LimitName } from '../limits.ts';
import { type FunctionBody, type Memory, SECTION_IDS, type SectionName, type Tag, type WasmModule } from '../module.ts';
import {
  readDataSegment,
  readElementSegment,
  readFunctionBody,
  readGlobal,
  readTable,
  readZeroByte,
} from './entries.ts';
import { readFunctionNames } from './names.ts';
import { readGlobalType, readMemoryType, readTableType, readTypeGroup } from './types.ts';
import { readLength, readName, readVector } from './vectors.ts';

/** `\0asm`, little-endian. */
const MAGIC = 0x6d736100;
const VERSION = 1;
/** In the upper half of the version field. */
const COMPONENT_LAYER = 1;
const CUSTOM_SECTION = 0;

const SECTION_ORDER = Object.keys(SECTION_IDS) as SectionName[];

type Draft = {
  -readonly [Key in keyof WasmModule]: WasmModule[Key] extends readonly (infer Item)[] ? Item[] : WasmModule[Key];
};

export function decodeModule(bytes: Uint8Array): WasmModule {
  checkLimit('bytes in a module', bytes.length, 0);
  // Node's Buffer has a much slower `subarray`.
  return new ModuleDecoder(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)).decode();
}

function readHeader(reader: ByteReader): void {
  if (reader.u32() !== MAGIC) reader.fail('magic header not detected: a WebAssembly module begins with "\\0asm"', 0);
  const version = reader.u32();
  if (version >>> 16 === COMPONENT_LAYER && (version & 0xffff) !== 0) {
    throw new InputError('unsupported', 'this is a WebAssembly component; only core modules are supported', {
      offset: 4,
    });
  }
  if (version !== VERSION) reader.fail(`unknown binary version ${version}`, 4);
}

function readExternalKind(reader: ByteReader, what: string): ExternalKind {
  const code = reader.u8();
  return EXTERNAL_KINDS[code] ?? reader.fail(`malformed ${what} kind ${code}`, reader.offset - 1);
}

function readFunction(reader: ByteReader): WasmModule['functions'][number] {
  const offset = reader.offset;
  return { typeIndex: reader.varU32(), body: undefined, offset };
}

function readMemory(reader: ByteReader): Memory {
  const offset = reader.offset;
  return { ...readMemoryType(reader), offset };
}

function readTag(reader: ByteReader): Tag {
  const offset = reader.offset;
  readZeroByte(reader, 'tag attribute');
  return { typeIndex: reader.varU32(), offset };
}

function readExport(reader: ByteReader): Export & { offset: number } {
  const offset = reader.offset;
  return { name: readName(reader), kind: readExternalKind(reader, 'export'), index: reader.varU32(), offset };
}

class ModuleDecoder {
  private readonly reader: ByteReader;
  private readonly module: Draft = {
    types: [],
    imports: [],
    functions: [],
    tables: [],
    memories: [],
    globals: [],
    tags: [],
    exports: [],
    start: undefined,
    elements: [],
    data: [],
    hasDataCount: false,
    customSections: [],
    functionNames: new Map(),
  };
  private bodies: FunctionBody[] = [];
  private dataCount: number | undefined;
  private lastSection: SectionName | undefined;

  constructor(bytes: Uint8Array) {
    this.reader = new ByteReader(bytes);
  }

  decode(): WasmModule {
    const { reader, module } = this;
    readHeader(reader);
    while (reader.remaining > 0) this.readSection();
    this.attachBodies();
    if (this.dataCount !== undefined && this.dataCount !== module.data.length) {
      reader.fail(`data count and data section have inconsistent lengths: ${this.dataCount} and ${module.data.length}`);
    }
    module.hasDataCount = this.dataCount !== undefined;
    module.functionNames = readFunctionNames(module.customSections);
    return module;
  }

  private readSection(): void {
    const reader = this.reader;
    const start = reader.offset;
    const id = reader.u8();
    const name = SECTION_ORDER.find((section) => SECTION_IDS[section] === id);
    if (name === undefined && id !== CUSTOM_SECTION) reader.fail(`malformed section id ${id}`, start);
    reader.endReason = 'unexpected end of section or function';
    const size = reader.varU32();
    if (size > reader.remaining) {
      const cause = `the ${name ?? 'custom'} section has ${size} bytes, but the file ends after ${reader.remaining}`;
      reader.fail(`length out of bounds: unexpected end: ${cause}`, start);
    }
    if (name === undefined) {
      this.readCustomSection(size);
      return;
    }
    this.checkOrder(name, start);
    // The contents are read first and measured afterwards, which names the entry at fault where there is one.
    const first = reader.offset;
    this.readContents(name);
    const used = reader.offset - first;
    if (used !== size) reader.fail(`section size mismatch: the ${name} section uses ${used} bytes, not ${size}`, start);
  }

  private checkOrder(name: SectionName, offset: number): void {
    const last = this.lastSection;
    if (last !== undefined && SECTION_ORDER.indexOf(name) <= SECTION_ORDER.indexOf(last)) {
      this.reader.fail(
        `unexpected content after last section: the ${name} section follows the ${last} section`,
        offset,
      );
    }
    this.lastSection = name;
  }

  private readCustomSection(size: number): void {
    const offset = this.reader.offset;
    const contents = new ByteReader(this.reader.take(size), offset);
    const name = readName(contents);
    this.module.customSections.push({ name, bytes: contents.take(contents.remaining), after: this.lastSection });
  }

  private readContents(section: SectionName): void {
    const { reader, module } = this;
    switch (section) {
      case 'type':
        readVector(reader, () => readTypeGroup(reader, module.types), 'recursive groups');
        break;
      case 'import':
        module.imports = readVector(reader, () => this.readImport(), 'imports');
        checkLimit('tables', module.tables.length, reader.offset);
        checkLimit('memories', module.memories.length, reader.offset);
        break;
      case 'function':
        this.extend(module.functions, readFunction, 'functions');
        break;
      case 'table':
        this.extend(module.tables, readTable, 'tables');
        break;
      case 'memory':
        this.extend(module.memories, readMemory, 'memories');
        break;
      case 'tag':
        this.extend(module.tags, readTag, 'tags');
        break;
      case 'global':
        this.extend(module.globals, readGlobal, 'globals');
        break;
      case 'export':
        module.exports = readVector(reader, readExport, 'exports');
        break;
      case 'start':
        module.startOffset = reader.offset;
        module.start = reader.varU32();
        break;
      case 'element':
        module.elements = readVector(reader, readElementSegment, 'element segments');
        break;
      case 'dataCount':
        this.dataCount = reader.varU32();
        break;
      case 'code':
        this.bodies = readVector(reader, readFunctionBody, 'functions');
        break;
      case 'data':
        module.data = readVector(reader, readDataSegment, 'data segments');
        break;
    }
  }

  /** Adds a section's entries to an index space, after the imports. */
  private extend<Entry>(space: Entry[], readEntry: (reader: ByteReader) => Entry, limit: LimitName): void {
    const offset = this.reader.offset;
    const count = readLength(this.reader);
    checkLimit(limit, space.length + count, offset);
    for (let i = 0; i < count; i++) space.push(readEntry(this.reader));
  }

  private readImport(): Import {
    const module = readName(this.reader);
    const name = readName(this.reader);
    const kind = readExternalKind(this.reader, 'import');
    return { module, name, kind, index: this.declareImport(kind) - 1 };
  }

  /** Returns the new size of the index space. */
  private declareImport(kind: ExternalKind): number {
    const { reader, module } = this;
    const offset = reader.offset;
    switch (kind) {
      case 'function':
        return module.functions.push(readFunction(reader));
      case 'table':
        return module.tables.push({ ...readTableType(reader), init: undefined, offset });
      case 'memory':
        return module.memories.push(readMemory(reader));
      case 'global':
        return module.globals.push({ ...readGlobalType(reader), init: undefined, offset });
      case 'tag':
        return module.tags.push(readTag(reader));
    }
  }

  private attachBodies(): void {
    const { functions, imports } = this.module;
    const first = imports.filter(({ kind }) => kind === 'function').length;
    const count = functions.length - first;
    if (count !== this.bodies.length) {
      this.reader.fail(`function and code section have inconsistent lengths: ${count} and ${this.bodies.length}`);
    }
    this.bodies.forEach((body, position) => {
      const { typeIndex, offset } = functions[first + position];
      functions[first + position] = { typeIndex, body, offset };
    });
  }
}

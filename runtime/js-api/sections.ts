// Just enough of the binary format to walk a module's sections where there is no decoder.

import { decodeUtf8 } from '../utf8.ts';
import { CompileError } from './engine.ts';

export const WASM_HEADER: number[] = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

const CUSTOM_SECTION_ID = 0;

export class SectionReader {
  /** What has not been read yet. */
  rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.rest = bytes;
  }

  take(length: number): Uint8Array {
    if (length > this.rest.length) throw new CompileError('unexpected end');
    const taken = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return taken;
  }

  byte(): number {
    return this.take(1)[0];
  }

  unsigned(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 32; weight *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new CompileError('integer representation too long');
  }

  name(): string {
    const name = decodeUtf8(this.take(this.unsigned()));
    if (name === undefined) throw new CompileError('malformed UTF-8 encoding');
    return name;
  }

  vector<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    for (let count = this.unsigned(); count > 0; count--) items.push(readItem());
    return items;
  }
}

export function listSections(module: Uint8Array): { id: number; reader: SectionReader }[] {
  const file = new SectionReader(module.subarray(WASM_HEADER.length));
  const sections = [];
  while (file.rest.length > 0)
    sections.push({ id: file.byte(), reader: new SectionReader(file.take(file.unsigned())) });
  return sections;
}

/** A copy of the content of each custom section that has the name. */
export function copyCustomSections(module: Uint8Array, name: string): ArrayBuffer[] {
  return listSections(module)
    .filter(({ id, reader }) => id === CUSTOM_SECTION_ID && reader.name() === name)
    .map(({ reader }) => reader.rest.slice().buffer);
}

// Makes identifiers from the name section.

import { ByteReader } from '../../../../support/byte-reader.ts';
import { InputError } from '../../../../support/errors.ts';
import type { NameMap, Names } from '../../../../wasm-binary/module-image.ts';
import { MODULE_NAME_SUBSECTION, NAME_SUBSECTIONS } from '../../../../wasm-binary/name-section.ts';
import { readLength, readName, readVector } from '../../decode/vectors.ts';
import { PLAIN_ID } from '../lexer.ts';
import { quoteText } from './strings.ts';

/** An identifier is repeated at every use, so a longer name is given once, in an annotation. */
const LONGEST_ID = 120;

function readMap<Entry>(reader: ByteReader, readEntry: (reader: ByteReader) => Entry): Map<number, Entry> {
  return new Map(readVector(reader, (): [number, Entry] => [reader.varU32(), readEntry(reader)]));
}

/** Gives `undefined` if the section is damaged, which does not make the module malformed. */
export function readNames(section: Uint8Array): Names | undefined {
  const names: Names = {};
  try {
    for (const reader = new ByteReader(section); reader.remaining > 0; ) {
      const id = reader.u8();
      const contents = new ByteReader(reader.take(readLength(reader)));
      const key = NAME_SUBSECTIONS.find(([known]) => known === id)?.[1];
      if (id === MODULE_NAME_SUBSECTION) names.module = readName(contents);
      else if (key === 'locals' || key === 'fields') names[key] = readMap(contents, () => readMap(contents, readName));
      else if (key !== undefined) names[key] = readMap(contents, readName);
    }
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  return names;
}

/** The identifiers of one index space. Names need not be distinct, but identifiers must. */
export class Identifiers {
  private readonly ids = new Map<number, string>();
  private readonly annotations = new Map<number, string>();

  constructor(names: NameMap | undefined, count: number) {
    const taken = new Set(['']);
    for (const [index, name] of names ?? []) {
      if (index >= count) continue;
      let id = name.length > LONGEST_ID ? name.slice(0, LONGEST_ID).replace(/\p{Surrogate}$/u, '') : name;
      while (taken.has(id)) id += `#${index}`;
      taken.add(id);
      this.ids.set(index, `$${PLAIN_ID.test(id) ? id : quoteText(id)}`);
      if (id !== name) this.annotations.set(index, ` (@name ${quoteText(name)})`);
    }
  }

  has(index: number): boolean {
    return this.ids.has(index);
  }

  /** What follows the keyword of a definition: its identifier, or else its index in a comment. */
  binding(index: number): string {
    return (this.ids.get(index) ?? `(;${index};)`) + (this.annotations.get(index) ?? '');
  }

  use(index: number): string {
    return this.ids.get(index) ?? `${index}`;
  }
}

// Reads function names from the name section.

import { ByteReader } from '../../../support/byte-reader.ts';
import { InputError } from '../../../support/errors.ts';
import type { CustomSection } from '../module.ts';
import { readLength, readName, readVector } from './vectors.ts';

const FUNCTION_NAMES = 1;

function readNaming(reader: ByteReader): [index: number, name: string] {
  return [reader.varU32(), readName(reader)];
}

/** A fault in a custom section does not make a module malformed, so a damaged section gives no names. */
export function readFunctionNames(sections: readonly CustomSection[]): Map<number, string> {
  const section = sections.find(({ name }) => name === 'name');
  if (section === undefined) return new Map();
  try {
    const reader = new ByteReader(section.bytes);
    while (reader.remaining > 0) {
      const id = reader.u8();
      const subsection = reader.take(readLength(reader));
      if (id === FUNCTION_NAMES) return new Map(readVector(new ByteReader(subsection), readNaming));
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return new Map();
}

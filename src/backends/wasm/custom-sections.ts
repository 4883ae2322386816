// Carries the input's custom sections over. Every index in the module is unchanged, but its code is new.

import { type IrModule, signatureOfFunction } from '../../ir/module.ts';
import { ByteReader } from '../../support/byte-reader.ts';
import { ByteWriter } from '../../support/byte-writer.ts';
import { InputError } from '../../support/errors.ts';
import { type CustomSection, SECTION_IDS, type SectionName } from '../../wasm-binary/module-image.ts';

/** Debugging information, relocations with their symbols, and hints: all point into the old code. */
const HOLDS_CODE_OFFSETS = /^(\.debug_|reloc\.|metadata\.code\.|(linking|sourceMappingURL|external_debug_info)$)/;

const LOCAL_NAMES = 2;
const LABEL_NAMES = 3;

const SECTION_NAMES = new Map<number, string>(Object.entries(SECTION_IDS).map(([name, id]) => [id, name]));

function readList<Item>(reader: ByteReader, read: () => Item): Item[] {
  const items: Item[] = [];
  for (let left = reader.varU32(); left > 0; left--) items.push(read());
  return items;
}

/** Of a function's locals, only the parameters are still what they were. */
function keepParameterNames(reader: ByteReader, module: IrModule): Uint8Array {
  const out = new ByteWriter();
  const readNaming = (): [number, Uint8Array] => [reader.varU32(), reader.take(reader.varU32())];
  const functions = readList(reader, () => ({ index: reader.varU32(), names: readList(reader, readNaming) }));
  out.vector(functions, ({ index, names }) => {
    const count = index < module.functions.length ? signatureOfFunction(module, index).params.length : 0;
    const kept = names.filter(([local]) => local < count);
    out.unsignedLeb(index);
    out.vector(kept, ([local, name]) => {
      out.unsignedLeb(local);
      out.sizedBytes(name);
    });
  });
  return out.toBytes();
}

/** A damaged section does not make a module malformed, and is passed on as it is. */
function reviseNames(bytes: Uint8Array, module: IrModule): Uint8Array {
  const out = new ByteWriter();
  try {
    for (const reader = new ByteReader(bytes); reader.remaining > 0; ) {
      const id = reader.u8();
      const content = reader.take(reader.varU32());
      if (id === LABEL_NAMES) continue;
      out.u8(id);
      out.sizedBytes(id === LOCAL_NAMES ? keepParameterNames(new ByteReader(content), module) : content);
    }
  } catch (error) {
    if (error instanceof InputError) return bytes;
    throw error;
  }
  return out.toBytes();
}

export function survivingSections(module: IrModule): CustomSection[] {
  return (module.customSections ?? [])
    .filter(({ name }) => !HOLDS_CODE_OFFSETS.test(name))
    .map(({ name, bytes, after }) => ({
      name,
      bytes: name === 'name' ? reviseNames(bytes, module) : bytes,
      place: after === undefined ? 'before type' : `after ${SECTION_NAMES.get(after) as SectionName}`,
    }));
}

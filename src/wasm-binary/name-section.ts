import { ByteWriter } from '../support/byte-writer.ts';
import type { NameMap, Names } from './module-image.ts';

/** The id of each subsection that holds a map, in the order in which they must appear. */
export const NAME_SUBSECTIONS = [
  [1, 'functions'],
  [2, 'locals'],
  [4, 'types'],
  [5, 'tables'],
  [6, 'memories'],
  [7, 'globals'],
  [8, 'elements'],
  [9, 'data'],
  [10, 'fields'],
  [11, 'tags'],
] as const;

export const MODULE_NAME_SUBSECTION = 0;

/** The contents of the custom section `name`: no bytes at all if there are no names. */
export function encodeNames(names: Names): Uint8Array {
  const out = new ByteWriter();
  const subsection = (id: number, write: (content: ByteWriter) => void): void => {
    const content = new ByteWriter();
    write(content);
    out.u8(id);
    out.sizedBytes(content.toBytes());
  };
  const { module } = names;
  if (module !== undefined) subsection(MODULE_NAME_SUBSECTION, (content) => content.sizedText(module));
  for (const [id, key] of NAME_SUBSECTIONS) {
    const map = names[key];
    if (map !== undefined && map.size > 0) subsection(id, (content) => writeMap(content, map));
  }
  return out.toBytes();
}

function writeMap(out: ByteWriter, map: ReadonlyMap<number, string | NameMap>): void {
  const entries = [...map].sort(([first], [second]) => first - second);
  out.vector(entries, ([index, entry]) => {
    out.unsignedLeb(index);
    if (typeof entry === 'string') out.sizedText(entry);
    else writeMap(out, entry);
  });
}

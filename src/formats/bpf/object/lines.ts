// The line information in `.BTF.ext`.

import { type Btf, btfPart } from './btf.ts';
import type { Extent } from './extent.ts';
import type { BpfObject, CodeSection } from './object.ts';

const LINE_INFO_FIELD = 16;
const LEAST_RECORD_SIZE = 16;
const COLUMN_BITS = 10;

export function readSourceLines(extension: Extent, btf: Btf, code: readonly CodeSection[]): BpfObject['lines'] {
  const info = btfPart(extension, LINE_INFO_FIELD, 'the line information');
  if (info.length === 0) return [];
  const recordSize = info.u32(0);
  if (recordSize < LEAST_RECORD_SIZE) info.fail(0, `a line's record cannot be ${recordSize} bytes`);
  const placeOfSection = new Map(code.map(({ name, place }) => [name, place]));
  const lines: BpfObject['lines'][number][] = [];
  for (let at = 4; at < info.length; ) {
    const start = placeOfSection.get(btf.strings.string(info.u32(at)));
    const table = info.part(at + 8, info.u32(at + 4) * recordSize, "a section's lines");
    for (const record of table.records(recordSize, 'a line')) {
      const line = record.u32(12) >>> COLUMN_BITS;
      const column = Math.max((record.u32(12) % 2 ** COLUMN_BITS) - 1, 0);
      // Line 0 marks code that belongs to no line.
      if (start === undefined || line === 0) continue;
      lines.push({ place: start + record.u32(0), origin: { source: btf.strings.string(record.u32(4)), line, column } });
    }
    at += 8 + table.length;
  }
  return lines.sort((first, second) => first.place - second.place);
}

// Writes an object file: the inverse of `decodeModule`.

import type { DataItem, Handler, TypeDescriptor } from '../../../../runtime/dis/image.ts';
import { ByteWriter } from '../../../support/byte-writer.ts';
import { encodeUtf8 } from '../../../support/text.ts';
import {
  DATA_KINDS,
  type DisModule,
  FLAG_HANDLERS,
  FLAG_IMPORTS,
  type Instruction,
  MAGIC,
  MIDDLE_MODES,
  MODES,
  NO_OPERAND,
  type Operand,
} from '../module.ts';
import { MNEMONICS } from '../opcodes.ts';

class ObjectWriter extends ByteWriter {
  numbers(...values: number[]): void {
    for (const value of values) {
      if (value >= -0x40 && value < 0x40) this.u8(value & 0x7f);
      else if (value >= -0x2000 && value < 0x2000) this.bytes([((value >> 8) & 0x3f) | 0x80, value]);
      else this.word(value | 0xc0000000);
    }
  }

  word(value: number): void {
    for (let shift = 24; shift >= 0; shift -= 8) this.u8(value >> shift);
  }

  name(text: string): void {
    this.bytes(encodeUtf8(text));
    this.u8(0);
  }
}

function writeInstruction(out: ObjectWriter, { op, s, m, d }: Instruction): void {
  const middle = m === d ? NO_OPERAND : m;
  const middleMode = (MIDDLE_MODES as readonly Operand['mode'][]).indexOf(middle.mode);
  out.u8(MNEMONICS.indexOf(op));
  out.u8((middleMode << 6) | (MODES.indexOf(s.mode) << 3) | MODES.indexOf(d.mode));
  for (const { mode, value, field } of [middle, s, d]) {
    if (mode !== 'none') out.numbers(value);
    if (mode === '(mp)' || mode === '(fp)') out.numbers(field);
  }
}

function writeType(out: ObjectWriter, { size, pointers }: TypeDescriptor, id: number): void {
  const map = new Uint8Array(Math.ceil(size / 32));
  for (const pointer of pointers) map[pointer >> 5] |= 0x80 >> ((pointer >> 2) & 7);
  out.numbers(id, size, map.length);
  out.bytes(map);
}

function writeDataItem(out: ObjectWriter, item: DataItem): void {
  const begin = (count: number): void => {
    out.u8(DATA_KINDS.indexOf(item[0]) << 4);
    out.numbers(count, item[1]);
  };
  if (item[0] === 'bytes' || item[0] === 'string') {
    const bytes = item[0] === 'string' ? encodeUtf8(item[2]) : item[2];
    begin(bytes.length);
    out.bytes(bytes);
  } else if (item[0] === 'bigs' || item[0] === 'reals') {
    begin(item[2].length / 2);
    for (const index of item[2].keys()) out.word(item[2][index ^ 1]);
  } else {
    const words = item[0] === 'words' ? item[2] : (item.slice(2) as number[]);
    begin(item[0] === 'words' ? words.length : 1);
    for (const word of words) out.word(word);
  }
}

function writeHandler(out: ObjectWriter, { slot, start, end, clears, declared, labels, otherwise }: Handler): void {
  out.numbers(slot, start, end, clears, (declared << 16) | labels.length);
  for (const { pattern, pc } of labels) {
    out.name(pattern);
    out.numbers(pc);
  }
  out.numbers(otherwise);
}

export function encodeModule(module: DisModule): Uint8Array {
  const { flags, code, types, exports, entry, imports, handlers } = module;
  const out = new ObjectWriter();
  out.numbers(MAGIC, flags, 0, code.length, module.dataSize, types.length, exports.length, entry.pc, entry.type);
  for (const instruction of code) writeInstruction(out, instruction);
  for (const [id, type] of types.entries()) writeType(out, type, id);
  for (const item of module.data) writeDataItem(out, item);
  out.u8(0);
  out.name(module.name);
  for (const { pc, type, signature, name } of exports) {
    out.numbers(pc, type);
    out.word(signature);
    out.name(name);
  }
  if (flags & FLAG_IMPORTS) {
    out.numbers(imports.length);
    for (const table of imports) {
      out.numbers(table.length);
      for (const { signature, name } of table) {
        out.word(signature);
        out.name(name);
      }
    }
    out.u8(0);
  }
  if (flags & FLAG_HANDLERS) {
    out.numbers(handlers.length);
    for (const handler of handlers) writeHandler(out, handler);
    out.u8(0);
  }
  out.name(module.sourcePath);
  return out.toBytes();
}

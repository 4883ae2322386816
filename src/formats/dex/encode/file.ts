// Writes classes as a dex file, for the fuzzer. Android would refuse the file, whose tables are not sorted. Call sites,
// annotations, line numbers and the first values of static fields are not written.

import { ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import { ByteWriter } from '../../../support/byte-writer.ts';
import { encodeUtf8 } from '../../../support/text.ts';
import { NO_INDEX } from '../decode/classes.ts';
import { HANDLE_ACTIONS } from '../decode/file.ts';
import { adler32, CHECKSUM_END, ENDIAN_TAG, HEADER_SIZE, METHOD_HANDLE_ITEM } from '../decode/header.ts';
import { isVirtual } from '../link/classes.ts';
import { argumentTypes, type ClassDefinition, type Method, type Prototype, widthOf } from '../model.ts';
import { alignToWord, writeCode } from './code.ts';
import { type Pool, Pools } from './pools.ts';

const MAGIC = encodeUtf8('dex\n039\0');
const SIGNATURE_SIZE = 20;

type Section = [count: number, offset: number];

/** One letter for each type, from the result on. */
function shortFormOf({ params, result }: Prototype): string {
  return [result, ...params].map((type) => (type.length > 1 ? 'L' : type)).join('');
}

class FileWriter {
  private readonly out = new ByteWriter();
  private readonly pools = new Pools();

  /** Each table is written after all that can add to it. */
  write(classes: readonly ClassDefinition[]): Uint8Array {
    const { out, pools } = this;
    const { string, type, prototype } = pools;
    out.bytes(new Uint8Array(HEADER_SIZE));
    const definitions = this.table(classes.map((definition) => this.classEntry(definition)));
    const handles = this.table(
      pools.handle.entries.map((handle) => [
        HANDLE_ACTIONS.indexOf(handle.action),
        'field' in handle ? pools.field.indexOf(handle.field) : pools.method.indexOf(handle.method),
      ]),
    );
    const memberEntry = (owner: string, kind: number, name: string): number[] => [
      type.indexOf(owner) | (kind << 16),
      string.indexOf(name),
    ];
    const methods = this.table(
      pools.method.entries.map((method) => memberEntry(method.owner, prototype.indexOf(method), method.name)),
    );
    const fields = this.table(
      pools.field.entries.map((field) => memberEntry(field.owner, type.indexOf(field.type), field.name)),
    );
    const prototypes = this.table(
      prototype.entries.map((each) => [
        string.indexOf(shortFormOf(each)),
        type.indexOf(each.result),
        this.typeList(each.params),
      ]),
    );
    const types = this.table(type.entries.map((descriptor) => [string.indexOf(descriptor)]));
    const strings = this.table(string.entries.map((text) => [this.stringData(text)]));
    const [, map] = this.table([[1, METHOD_HANDLE_ITEM, ...handles]]);
    return this.withHeader(map, [strings, types, prototypes, fields, methods, definitions]);
  }

  private withHeader(map: number, sections: readonly Section[]): Uint8Array {
    const bytes = this.out.toBytes();
    const view = new DataView(bytes.buffer);
    const noLinks = [0, 0];
    const words = [bytes.length, HEADER_SIZE, ENDIAN_TAG, ...noLinks, map, ...sections.flat()];
    bytes.set(MAGIC);
    for (const [index, word] of words.entries()) view.setUint32(CHECKSUM_END + SIGNATURE_SIZE + 4 * index, word, true);
    view.setUint32(MAGIC.length, adler32(bytes.subarray(CHECKSUM_END)), true);
    return bytes;
  }

  private startAligned(): number {
    alignToWord(this.out);
    return this.out.length;
  }

  /** Each entry is a few 32-bit words. */
  private table(entries: readonly (readonly number[])[]): Section {
    const offset = this.startAligned();
    for (const entry of entries) for (const word of entry) this.out.u32(word);
    return [entries.length, offset];
  }

  private typeList(types: readonly string[]): number {
    if (types.length === 0) return 0;
    const offset = this.startAligned();
    this.out.u32(types.length);
    for (const type of types) this.out.u16(this.pools.type.indexOf(type));
    return offset;
  }

  private stringData(text: string): number {
    const { out } = this;
    const offset = out.length;
    out.unsignedLeb(text.length);
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0 && unit < 0x80) out.u8(unit);
      else if (unit < 0x800) out.bytes([0xc0 | (unit >> 6), 0x80 | (unit & 0x3f)]);
      else out.bytes([0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)]);
    }
    out.u8(0);
    return offset;
  }

  private code(method: Method): number {
    if (method.readCode === undefined) return 0;
    const offset = this.startAligned();
    const widths = argumentTypes(method, Boolean(method.flags & ACCESS_STATIC)).map(widthOf);
    const parameterWidth = widths.reduce((sum, width) => sum + width, 0);
    writeCode(this.out, this.pools, method.readCode(), parameterWidth);
    return offset;
  }

  private classData({ fields, methods }: ClassDefinition): number {
    const { out, pools } = this;
    const listOf = <Ref, Member extends Ref>(pool: Pool<Ref>, members: Member[], rest: (member: Member) => number[]) =>
      members.map((member) => [pool.indexOf(member), ...rest(member)]).sort(([first], [second]) => first - second);
    const fieldList = (isStatic: boolean): number[][] =>
      listOf(
        pools.field,
        fields.filter(({ flags }) => Boolean(flags & ACCESS_STATIC) === isStatic),
        ({ flags }) => [flags],
      );
    const methodList = (isDirect: boolean): number[][] =>
      listOf(
        pools.method,
        methods.filter((method) => isVirtual(method) !== isDirect),
        (method) => [method.flags, this.code(method)],
      );
    const lists = [fieldList(true), fieldList(false), methodList(true), methodList(false)];
    const offset = out.length;
    for (const list of lists) out.unsignedLeb(list.length);
    for (const list of lists) {
      for (const [position, [index, ...rest]] of list.entries()) {
        for (const number of [index - (list[position - 1]?.[0] ?? 0), ...rest]) out.unsignedLeb(number);
      }
    }
    return offset;
  }

  private classEntry(definition: ClassDefinition): number[] {
    const { name, flags, parent, interfaces, sourceFile } = definition;
    const { type, string } = this.pools;
    const [annotations, staticValues] = [0, 0];
    return [
      type.indexOf(name),
      flags,
      parent === undefined ? NO_INDEX : type.indexOf(parent),
      this.typeList(interfaces),
      sourceFile === undefined ? NO_INDEX : string.indexOf(sourceFile),
      annotations,
      this.classData(definition),
      staticValues,
    ];
  }
}

export function encodeDex(classes: readonly ClassDefinition[]): Uint8Array {
  return new FileWriter().write(classes);
}

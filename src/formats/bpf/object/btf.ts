// BTF, the C types that clang records with -g.

import type { BpfMember, BpfShape } from '../../../../runtime/bpf/description.ts';
import type { Extent } from './extent.ts';

const MAGIC = 0xeb9f;
const TYPE_HEADER_SIZE = 12;

/** By number: the kind, and how many bytes follow the header, once and for each item. */
const KINDS = [
  ['void', 0, 0],
  ['int', 4, 0],
  ['pointer', 0, 0],
  ['array', 12, 0],
  ['struct', 0, 12],
  ['union', 0, 12],
  ['enum', 0, 8],
  ['forward', 0, 0],
  ['typedef', 0, 0],
  ['volatile', 0, 0],
  ['const', 0, 0],
  ['restrict', 0, 0],
  ['function', 0, 0],
  ['prototype', 0, 8],
  ['variable', 4, 0],
  ['section', 0, 12],
  ['float', 0, 0],
  ['declarationTag', 4, 0],
  ['typeTag', 0, 0],
  ['enum64', 0, 12],
] as const;

type Kind = (typeof KINDS)[number][0];

const TRANSPARENT: readonly Kind[] = ['typedef', 'volatile', 'const', 'restrict', 'typeTag'];

/** Types may be cyclic or may expand exponentially. Past these limits a value is plain bytes to the host. */
const MAX_DEPTH = 32;
const MAX_SHAPE_NODES = 512;

export interface BtfType {
  readonly kind: Kind;
  /** The header, and what follows it. */
  readonly record: Extent;
  readonly count: number;
  /** For a struct, whether it has bit fields; for an enum, whether it is signed. */
  readonly flag: boolean;
}

export interface BtfMember {
  readonly name: string;
  readonly type: BtfType;
  readonly bitOffset: number;
  readonly bitWidth: number;
}

/** The header of `.BTF` and of `.BTF.ext` lists parts by offset and length. This gives the one listed at `at`. */
export function btfPart(section: Extent, at: number, what: string): Extent {
  if (section.u16(0) !== MAGIC) section.fail(0, 'BTF must begin with the number 0xeb9f');
  return section.part(section.u32(4) + section.u32(at), section.u32(at + 4), what);
}

export class Btf {
  readonly strings: Extent;
  private readonly types: BtfType[];
  private readonly variables = new Map<string, BtfType>();
  private readonly functions = new Map<string, BtfType>();
  private nodesLeft = 0;

  constructor(section: Extent) {
    const table = btfPart(section, 8, 'the BTF types');
    this.strings = btfPart(section, 16, 'the BTF strings');
    this.types = [{ kind: 'void', record: table.part(0, 0, 'the type void'), count: 0, flag: false }];
    for (let at = 0; at < table.length; ) {
      const info = table.u32(at + 4);
      const number = (info >> 24) & 31;
      const [kind, once, each] = KINDS[number] ?? table.fail(at, `unknown kind of BTF type ${number}`);
      const count = info & 0xffff;
      const record = table.part(at, TYPE_HEADER_SIZE + once + each * count, 'a BTF type');
      const type = { kind, record, count, flag: info >>> 31 === 1 };
      this.types.push(type);
      if (kind === 'variable') this.variables.set(this.strings.string(record.u32(0)), type);
      if (kind === 'function') this.functions.set(this.strings.string(record.u32(0)), type);
      at += record.length;
    }
  }

  typeOfVariable(name: string): BtfType | undefined {
    const variable = this.variables.get(name);
    return variable && this.referent(variable);
  }

  /** The name of the type that a function's first parameter points to. */
  firstPointeeOf(name: string): string | undefined {
    const declaration = this.functions.get(name);
    const prototype = declaration && this.referent(declaration);
    if (prototype?.kind !== 'prototype' || prototype.count === 0) return undefined;
    const parameter = this.typeAt(prototype.record, TYPE_HEADER_SIZE + 4);
    const pointee = parameter.kind === 'pointer' ? this.referent(parameter) : undefined;
    return pointee?.kind === 'struct' ? this.strings.string(pointee.record.u32(0)) : undefined;
  }

  /** What a pointer points to, or an array or a variable holds. */
  referent({ kind, record }: BtfType): BtfType {
    return this.typeAt(record, kind === 'array' ? TYPE_HEADER_SIZE : 8);
  }

  lengthOf(array: BtfType): number {
    return array.record.u32(TYPE_HEADER_SIZE + 8);
  }

  membersOf({ record, count, flag }: BtfType): BtfMember[] {
    return Array.from({ length: count }, (_, index) => {
      const at = TYPE_HEADER_SIZE + index * 12;
      const position = record.u32(at + 8);
      return {
        name: this.strings.string(record.u32(at)),
        type: this.typeAt(record, at + 4),
        bitOffset: flag ? position & 0xffffff : position,
        bitWidth: flag ? position >>> 24 : 0,
      };
    });
  }

  shapeOf(type: BtfType): BpfShape {
    this.nodesLeft = MAX_SHAPE_NODES;
    return this.expand(type, 0);
  }

  private sizeOf(type: BtfType, depth: number): number {
    if (type.kind === 'pointer') return 8;
    if (type.kind !== 'array') return ['void', 'forward', 'prototype'].includes(type.kind) ? 0 : type.record.u32(8);
    if (depth > MAX_DEPTH) type.record.fail(0, `arrays nest over ${MAX_DEPTH} deep`);
    return this.lengthOf(type) * this.sizeOf(this.referent(type), depth + 1);
  }

  private expand(type: BtfType, depth: number): BpfShape {
    const size = this.sizeOf(type, 0);
    const bytes: BpfShape = { kind: 'bytes', size };
    if (depth > MAX_DEPTH || this.nodesLeft-- <= 0) return bytes;
    switch (type.kind) {
      case 'int':
      case 'enum':
      case 'enum64':
      case 'pointer': {
        const signed = type.kind === 'int' ? ((type.record.u32(TYPE_HEADER_SIZE) >> 24) & 1) === 1 : type.flag;
        return size > 16 ? bytes : { kind: 'integer', size, signed };
      }
      case 'array': {
        const element = this.expand(this.referent(type), depth + 1);
        return element.size <= 1 ? bytes : { kind: 'array', size, element, count: this.lengthOf(type) };
      }
      case 'struct':
      case 'union': {
        if (type.count > this.nodesLeft) return bytes;
        const members = this.membersOf(type).flatMap((member) => this.expandMember(member, depth + 1));
        const fits = ({ bitOffset, bitWidth, shape }: BpfMember): boolean =>
          bitOffset + (bitWidth || shape.size * 8) <= size * 8 && (shape.kind === 'integer' || bitOffset % 8 === 0);
        return members.every(fits) ? { kind: 'record', size, members } : bytes;
      }
      default:
        return bytes;
    }
  }

  /** The members of an anonymous struct or union count as those of the one around it. */
  private expandMember({ name, type, bitOffset, bitWidth }: BtfMember, depth: number): BpfMember[] {
    const shape = this.expand(type, depth);
    if (name !== '') return [{ name, bitOffset, bitWidth: shape.kind === 'integer' ? bitWidth : 0, shape }];
    return shape.kind === 'record'
      ? shape.members.map((inner) => ({ ...inner, bitOffset: bitOffset + inner.bitOffset }))
      : [];
  }

  /** Reads a type's number, and looks through typedefs and qualifiers. */
  private typeAt(record: Extent, at: number): BtfType {
    let number = record.u32(at);
    for (let depth = 0; depth <= MAX_DEPTH; depth++) {
      const type = this.types[number] ?? record.fail(at, `there is no BTF type ${number}`);
      if (!TRANSPARENT.includes(type.kind)) return type;
      number = type.record.u32(8);
    }
    record.fail(at, 'typedefs are nested too deeply');
  }
}

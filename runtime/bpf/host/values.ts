// Converts between the host's values and the bytes of C types.

import { objectOfEntries } from '../../collections.ts';
import { encodeUtf8 } from '../../utf8.ts';
import type { BpfMember, BpfShape } from '../description.ts';
import type { BpfValue } from './api.ts';

export function bpfBytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

/** For what has no C type: any view or buffer, or an array of bytes. */
export function requireBpfBytes(value: unknown, what: string): Uint8Array {
  const isByte = (item: unknown): boolean => typeof item === 'number' && item === (item & 0xff);
  const bytes = Array.isArray(value) && value.every(isByte) ? Uint8Array.from(value) : bpfBytesOf(value);
  if (bytes === undefined) throw new TypeError(`${what} must be a typed array, or an array of numbers from 0 to 255`);
  return bytes;
}

/** The bytes that hold an integer, least significant first, and how far up in them it lies. */
function locateInteger(bitOffset: number, width: number, littleEndian: boolean): { places: number[]; shift: bigint } {
  const places: number[] = [];
  for (let at = Math.floor(bitOffset / 8); at * 8 < bitOffset + width; at++) places.push(at);
  if (littleEndian) return { places, shift: BigInt(bitOffset % 8) };
  return { places: places.reverse(), shift: BigInt(places.length * 8 - width - (bitOffset % 8)) };
}

function joinBytes(bytes: Uint8Array, places: readonly number[]): bigint {
  return places.reduceRight((sum, at) => (sum << BigInt(8)) | BigInt(bytes[at]), BigInt(0));
}

type Field = Omit<BpfMember, 'name'>;

function whole(shape: BpfShape, bitOffset = 0): Field {
  return { shape, bitOffset, bitWidth: 0 };
}

function within(outer: Field, member: BpfMember): Field {
  return { ...member, bitOffset: outer.bitOffset + member.bitOffset };
}

function readField(field: Field, bytes: Uint8Array, littleEndian: boolean): BpfValue {
  const { shape, bitOffset } = field;
  switch (shape.kind) {
    case 'integer': {
      const width = field.bitWidth || shape.size * 8;
      const { places, shift } = locateInteger(bitOffset, width, littleEndian);
      const integer = (shape.signed ? BigInt.asIntN : BigInt.asUintN)(width, joinBytes(bytes, places) >> shift);
      return shape.size > 4 ? integer : Number(integer);
    }
    case 'bytes':
      return bytes.slice(bitOffset / 8, bitOffset / 8 + shape.size);
    case 'array':
      return Array.from({ length: shape.count }, (_, index) =>
        readField(whole(shape.element, bitOffset + index * shape.element.size * 8), bytes, littleEndian),
      );
    case 'record':
      return objectOfEntries(
        shape.members.map((member) => [member.name, readField(within(field, member), bytes, littleEndian)]),
      );
  }
}

export function decodeBpfValue(shape: BpfShape, bytes: Uint8Array, littleEndian: boolean): BpfValue {
  return readField(whole(shape), bytes, littleEndian);
}

class Encoder {
  readonly bytes: Uint8Array;
  private readonly littleEndian: boolean;

  constructor(size: number, littleEndian: boolean) {
    this.bytes = new Uint8Array(size);
    this.littleEndian = littleEndian;
  }

  write(field: Field, value: unknown, path: string): void {
    const { shape, bitOffset } = field;
    const isText = typeof value === 'string' && shape.kind === 'bytes';
    if (Array.isArray(value) && shape.kind === 'integer' && field.bitWidth === 0) {
      this.write(field, requireBpfBytes(value, path), path);
      return;
    }
    const raw = isText ? encodeUtf8(value) : bpfBytesOf(value);
    if (raw !== undefined && field.bitWidth === 0) {
      const fits = shape.kind === 'bytes' ? raw.length <= shape.size : raw.length === shape.size;
      if (!fits) throw new RangeError(`${path} has ${shape.size} bytes, but got ${raw.length}`);
      this.bytes.set(raw, bitOffset / 8);
    } else if (typeof value === 'bigint' || typeof value === 'boolean' || Number.isSafeInteger(value)) {
      this.writeInteger(field, BigInt(value as number), path);
    } else if (Array.isArray(value) && shape.kind !== 'integer' && shape.kind !== 'record') {
      const element: BpfShape = shape.kind === 'array' ? shape.element : { kind: 'integer', size: 1, signed: false };
      if (value.length * element.size > shape.size)
        throw new RangeError(`${path} has no room for ${value.length} items`);
      for (const [index, item] of value.entries()) {
        this.write(whole(element, bitOffset + index * element.size * 8), item, `${path}[${index}]`);
      }
    } else if (shape.kind === 'record' && typeof value === 'object' && value !== null && !Array.isArray(value)) {
      for (const [name, item] of Object.entries(value)) {
        const member = shape.members.find((candidate) => candidate.name === name);
        if (member === undefined) throw new TypeError(`${path} has no member ${JSON.stringify(name)}`);
        this.write(within(field, member), item, `${path}.${name}`);
      }
    } else {
      const wanted = { integer: 'an integer', bytes: 'text', array: 'an array', record: 'an object' }[shape.kind];
      throw new TypeError(`${path} takes ${wanted} or bytes, but got ${String(value)}`);
    }
  }

  private writeInteger({ shape, bitOffset, bitWidth }: Field, value: bigint, path: string): void {
    if (shape.kind !== 'integer') throw new TypeError(`${path} is not an integer`);
    const width = bitWidth || shape.size * 8;
    if (value !== BigInt.asIntN(width, value) && value !== BigInt.asUintN(width, value)) {
      throw new RangeError(`${path} has ${width} bits, which cannot hold ${value}`);
    }
    const { places, shift } = locateInteger(bitOffset, width, this.littleEndian);
    const old = joinBytes(this.bytes, places);
    const merged = old ^ (BigInt.asUintN(width, (old >> shift) ^ value) << shift);
    for (const [index, at] of places.entries()) this.bytes[at] = Number(BigInt.asUintN(8, merged >> BigInt(index * 8)));
  }
}

/** `path` names the value in errors. */
export function encodeBpfValue(shape: BpfShape, value: BpfValue, littleEndian: boolean, path: string): Uint8Array {
  const encoder = new Encoder(shape.size, littleEndian);
  encoder.write(whole(shape), value, path);
  return encoder.bytes;
}

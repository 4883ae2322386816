// Web IDL's conversions of the arguments that the classes take.

import type { AddressType, Lane } from '../records.ts';
import type { ValueType } from '../types.ts';
import { lanesFromHost } from '../values.ts';

/** A size or an index: a BigInt where the addresses are 64 bits wide. */
export type AddressValue = number | bigint;

export interface LimitsDescriptor {
  initial: AddressValue;
  maximum?: AddressValue;
  address?: AddressType;
}

export type ValueTypeName = 'i32' | 'i64' | 'f32' | 'f64' | 'v128' | 'externref' | 'anyfunc';

export function toEnumerated<Name extends string>(value: unknown, names: readonly Name[]): Name {
  const name = `${value}` as Name;
  if (!names.includes(name)) throw new TypeError(`expected one of ${names.join(', ')}, not "${name}"`);
  return name;
}

/** A missing dictionary is an empty one. */
export function toDictionary<Dictionary extends object>(value: Dictionary | null | undefined): Partial<Dictionary> {
  if (value === undefined || value === null) return {};
  if (Object(value) !== value) throw new TypeError('expected an object');
  return value;
}

export function toSequence(value: unknown): unknown[] {
  if (Object(value) !== value) throw new TypeError('expected an iterable object');
  return [...(value as Iterable<unknown>)];
}

export function toUnsigned(value: unknown, address: AddressType): number {
  // ToBigInt has no function of its own, but `asIntN` applies it, and with this width changes nothing that is in range.
  const whole = address === 'i64' ? BigInt.asIntN(1024, value as bigint) : Math.trunc(value as number);
  if (whole >= 0 && whole < 2 ** (address === 'i64' ? 64 : 32)) return Number(whole);
  throw new TypeError(`expected an unsigned ${address}, not ${whole}`);
}

export function toAddressValue(value: number, address: AddressType): AddressValue {
  return address === 'i64' ? BigInt(value) : value;
}

export function readAddressType({ address = 'i32' }: Partial<LimitsDescriptor>): AddressType {
  return toEnumerated(address, ['i32', 'i64']);
}

export function readLimits(descriptor: Partial<LimitsDescriptor>, address: AddressType): [number, number | undefined] {
  const initial = toUnsigned(descriptor.initial, address);
  const bound = descriptor.maximum;
  const maximum = bound === undefined ? bound : toUnsigned(bound, address);
  if (initial > (maximum ?? initial)) throw new RangeError('the initial size is above the maximum');
  return [initial, maximum];
}

export function toValueType(value: unknown): ValueType {
  const name = toEnumerated<ValueTypeName>(value, ['i32', 'i64', 'f32', 'f64', 'v128', 'externref', 'anyfunc']);
  if (name === 'anyfunc') return { nullable: true, heap: 'func' };
  return name === 'externref' ? { nullable: true, heap: 'extern' } : name;
}

/** The lanes of an optional argument, or of its type's default. */
export function lanesOrDefault(type: ValueType, value: unknown, isGiven: boolean): Lane[] {
  if (isGiven) return lanesFromHost(type, value);
  if (typeof type === 'string') return lanesFromHost(type, '0');
  return lanesFromHost(type, type.heap === 'extern' && type.nullable ? undefined : null);
}

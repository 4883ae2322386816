// Conversions between the host's values and lanes, as the WebAssembly JS API defines them.

import { exposeFunction } from './functions.ts';
import { type FunctionRecord, type Lane, recordOf } from './records.ts';
import { externalise, hasRefType, internalise } from './references.ts';
import { intResults } from './results.ts';
import { type RefType, topOf, type ValueType } from './types.ts';

export function joinBigInt(low: number, high: number): bigint {
  return (BigInt(high) << BigInt(32)) | BigInt(low >>> 0);
}

/** Returns an i64 in the raw convention: the low half, with the high half in `intResults[0]`. */
export function splitBigInt(value: unknown): number {
  const whole = BigInt.asIntN(64, value as bigint);
  intResults[0] = Number(whole >> BigInt(32));
  return Number(BigInt.asIntN(32, whole));
}

export function refuseType(name: string): never {
  throw new TypeError(`a value of type ${name} cannot pass to or from JavaScript`);
}

export function refFromHost(type: RefType, value: unknown): Lane {
  const top = topOf(type.heap);
  if (top === 'exn') refuseType('exnref');
  let reference: Lane = value;
  if (top === 'any') reference = internalise(value);
  if (top === 'func' && value !== null) {
    reference = recordOf(value, 'function');
    if (!reference) throw new TypeError('expected null or an exported WebAssembly function');
  }
  if (!hasRefType(reference, type)) throw new TypeError('the value does not have the expected reference type');
  return reference;
}

export function refToHost(type: RefType, reference: Lane): unknown {
  const top = topOf(type.heap);
  if (top === 'exn') refuseType('exnref');
  if (top === 'any') return externalise(reference);
  return top === 'func' && reference !== null ? exposeFunction(reference as FunctionRecord) : reference;
}

export function laneCount(type: ValueType): number {
  if (type === 'v128') return 4;
  return type === 'i64' ? 2 : 1;
}

export function lanesFromHost(type: ValueType, value: unknown): Lane[] {
  if (typeof type !== 'string') return [refFromHost(type, value)];
  if (type === 'i32') return [(value as number) | 0];
  if (type === 'i64') return [splitBigInt(value), intResults[0]];
  if (type === 'f32') return [Math.fround(value as number)];
  return type === 'f64' ? [+(value as number)] : refuseType(type);
}

/** The value whose first lane is `lanes[start]`. */
export function lanesToHost(type: ValueType, lanes: Lane[], start = 0): unknown {
  if (typeof type !== 'string') return refToHost(type, lanes[start]);
  if (type === 'i64') return joinBigInt(lanes[start] as number, lanes[start + 1] as number);
  return type === 'v128' ? refuseType(type) : +(lanes[start] as number);
}

/** The results of a host function that must return several. */
export function listResults(returned: unknown, count: number): unknown[] {
  const values = [...(returned as Iterable<unknown>)];
  if (values.length !== count) throw new TypeError(`expected ${count} results, but the host returned ${values.length}`);
  return values;
}

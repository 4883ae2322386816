// Passes values in the raw calling convention (docs/linking.md). The JS API cannot carry vectors or NaN payloads.

import { codeOf } from '../../../../runtime/functions.ts';
import {
  type ExactFloat,
  exactF32Bits,
  exactF32FromBits,
  exactF64Bits,
  exactF64FromBits,
} from '../../../../runtime/nan.ts';
import { type FunctionRecord, type GlobalRecord, type Lane, recordOf } from '../../../../runtime/records.ts';
import { externalise, hasHeapType, internalise } from '../../../../runtime/references.ts';
import { intResults, otherResults } from '../../../../runtime/results.ts';
import { toHost } from '../../../../runtime/traps.ts';
import { laneCount } from '../../../../runtime/values.ts';
import { isRefType, type TypeDefinition, type ValueType } from '../../../ir/types.ts';
import type { NumberValue, Value } from './patterns.ts';
import type { Argument } from './script.ts';
import { describeReference, HostValues, hierarchyOf, type Target, type ValuePassing } from './value-passing.ts';

const scratch = new DataView(new ArrayBuffer(8));

function splitWords(bits: bigint, count: number): number[] {
  return Array.from({ length: count }, (_, index) => Number(BigInt.asIntN(32, bits >> BigInt(32 * index))));
}

function joinWords(words: readonly Lane[]): bigint {
  return words.reduceRight<bigint>((bits, word) => {
    // A lane that is right only modulo 2^32 would mislead the guest's next instruction.
    if (!Object.is(word, (word as number) | 0)) throw new Error(`an integer result is held as ${String(word)}`);
    return (bits << 32n) | BigInt((word as number) >>> 0);
  }, 0n);
}

export class RawValues implements ValuePassing {
  private readonly exactNan: boolean;
  private readonly hostValues = new HostValues();

  /** Without `exactNan`, every float is a plain number, with whatever bits the host leaves it. */
  constructor(exactNan: boolean) {
    this.exactNan = exactNan;
  }

  perform({ module, kind, signature: { results }, exported }: Target, args: readonly Argument[]): Value[] {
    if (kind === 'function') return this.call(recordOf(exported, kind) as FunctionRecord, args, results, module.types);
    return [this.valueOf(results[0], (recordOf(exported, kind) as GlobalRecord).lanes, module.types)];
  }

  private call(
    record: FunctionRecord,
    args: readonly Argument[],
    results: readonly ValueType[],
    types: readonly TypeDefinition[],
  ): Value[] {
    const argumentLanes = args.flatMap((argument) => this.lanesOf(argument));
    let first: Lane;
    try {
      first = codeOf(record)(...argumentLanes);
    } catch (error) {
      throw toHost(error);
    }
    // Take every lane before converting any, since conversions use the same places.
    let position = 0;
    const lanes = results.map((type) => {
      const places = type === 'i32' || type === 'i64' || type === 'v128' ? intResults : otherResults;
      const length = isRefType(type) ? 1 : laneCount(type);
      return Array.from({ length }, () => (position++ === 0 ? first : places[position - 2]));
    });
    return results.map((type, index) => this.valueOf(type, lanes[index], types));
  }

  private valueOf(type: ValueType, lanes: readonly Lane[], types: readonly TypeDefinition[]): Value {
    if (isRefType(type)) {
      const [reference] = lanes;
      const top = hierarchyOf(type, types);
      const seen = top === 'any' ? externalise(reference) : reference;
      return describeReference(top, seen, (heap) => hasHeapType(reference, heap));
    }
    if (type === 'f32') return { type, bits: this.f32Bits(lanes[0] as ExactFloat) };
    return { type, bits: type === 'f64' ? this.f64Bits(lanes[0] as ExactFloat) : joinWords(lanes) };
  }

  private f32Bits(value: ExactFloat): bigint {
    if (!Object.is(Math.fround(+value), +value)) throw new Error(`an f32 result is held as ${value}`);
    if (this.exactNan) return joinWords([exactF32Bits(value)]);
    scratch.setFloat32(0, +value);
    return BigInt(scratch.getUint32(0));
  }

  private f64Bits(value: ExactFloat): bigint {
    if (this.exactNan) return joinWords([exactF64Bits(value), intResults[0]]);
    scratch.setFloat64(0, +value);
    return scratch.getBigUint64(0);
  }

  private lanesOf(argument: Argument): Lane[] {
    if (!('kind' in argument)) return this.numberLanes(argument);
    if (argument.host === undefined) return [null];
    const value = this.hostValues.get(argument.host);
    return [argument.sort === 'host' ? internalise(value) : value];
  }

  private numberLanes({ type, bits }: NumberValue): Lane[] {
    if (type !== 'f32' && type !== 'f64') return splitWords(bits, laneCount(type));
    const [low, high] = splitWords(bits, 2);
    if (this.exactNan) return [type === 'f32' ? exactF32FromBits(low) : exactF64FromBits(low, high)];
    scratch.setBigUint64(0, bits, true);
    return [type === 'f32' ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true)];
  }
}

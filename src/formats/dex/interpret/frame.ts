// A method's registers. As in Dalvik, each holds 32 untyped bits or a reference, and null is zero.

import type { JavaRef } from '../../../../runtime/dex/object.ts';
import type { DexLane } from '../../../../runtime/dex/types.ts';
import { widthOf } from '../model.ts';
import type { Numeric } from './arithmetic.ts';

const bits = new DataView(new ArrayBuffer(8));

export class Frame {
  readonly registers: (number | object)[];

  constructor(count: number) {
    this.registers = new Array(count).fill(0);
  }

  int(register: number): number {
    return this.registers[register] as number;
  }

  reference<Expected = JavaRef>(register: number): Expected {
    return (this.registers[register] || null) as Expected;
  }

  /** A type is named by the first letter of its descriptor. */
  number(register: number, type: string): Numeric {
    if (type !== 'F' && type !== 'J' && type !== 'D') return this.int(register);
    bits.setInt32(0, this.int(register), true);
    if (type === 'F') return bits.getFloat32(0, true);
    bits.setInt32(4, this.int(register + 1), true);
    return type === 'J' ? bits.getBigInt64(0, true) : bits.getFloat64(0, true);
  }

  setNumber(register: number, type: string, value: Numeric): void {
    if (type !== 'F' && type !== 'J' && type !== 'D') {
      this.registers[register] = (value as number) | 0;
      return;
    }
    if (type === 'J') bits.setBigInt64(0, value as bigint, true);
    else if (type === 'D') bits.setFloat64(0, value as number, true);
    else bits.setFloat32(0, value as number, true);
    this.registers[register] = bits.getInt32(0, true);
    if (widthOf(type) === 2) this.registers[register + 1] = bits.getInt32(4, true);
  }

  /** A value as the runtime holds it. For a long, this is the lower half, and the next register is the upper. */
  lane(register: number, type: string): DexLane {
    if (type.length > 1 || type === 'L') return this.reference(register);
    return type === 'J' ? this.int(register) : this.number(register, type);
  }

  setLanes(register: number, type: string, lane: DexLane, high?: DexLane): void {
    if (type.length > 1 || type === 'L') this.registers[register] = (lane as JavaRef) ?? 0;
    else this.setNumber(register, type === 'J' ? 'I' : type, lane as number);
    if (type === 'J') this.registers[register + 1] = high as number;
  }

  /** The arguments of a call. */
  lanesOf(registers: readonly number[], types: readonly string[]): DexLane[] {
    const lanes: DexLane[] = [];
    let position = 0;
    for (const type of types) {
      lanes.push(this.lane(registers[position], type));
      if (type === 'J') lanes.push(this.int(registers[position + 1]));
      position += widthOf(type);
    }
    return lanes;
  }
}
